//! Which terminal a name or a literal stands for.

use rustc_hash::FxHashMap;

use super::scan::{Kind, Word};
use crate::grammar::{Draft, TermId, Terminal};
use crate::source::{Code, Diagnostic, quoted};

/// A literal's text, in lower case if it matches in any case, and whether it does.
type Key = (String, bool);

fn key(literal: &Word) -> Key {
    let caseless = literal.is_caseless();
    (if caseless { literal.text.to_lowercase() } else { literal.text.to_string() }, caseless)
}

#[derive(Default)]
pub(super) struct Terminals {
    names: FxHashMap<String, TermId>,
    literals: FxHashMap<Key, TermId>,
    /// Holds a second token if two share the alias.
    aliases: FxHashMap<Key, (TermId, Option<TermId>)>,
    /// Literals that no `%token` declares, and whether each matches in any case.
    pub(super) undeclared: Vec<(TermId, bool)>,
}

impl Terminals {
    /// Those of a grammar that is already read, for a lexer to name.
    pub(super) fn of(draft: &Draft, end_names: &[String]) -> Self {
        let mut known = Terminals::default();
        for (index, terminal) in draft.terminals.iter().enumerate().skip(TermId::RESERVED) {
            let id = TermId::new(index);
            if terminal.literal {
                known.literals.entry((terminal.name.clone(), false)).or_insert(id);
                // A plain grammar's `id` is a literal until a lexer says otherwise.
                known.names.entry(terminal.spelling.clone()).or_insert(id);
            } else {
                known.names.insert(terminal.name.clone(), id);
            }
            if let Some(alias) = &terminal.alias {
                known.add_alias((alias.clone(), false), id);
            }
        }
        known.names.extend(end_names.iter().map(|name| (name.clone(), TermId::END)));
        known
    }

    pub(super) fn named(&self, name: &str) -> Option<TermId> {
        self.names.get(name).copied()
    }

    /// The terminal of a `%token` entry, made if it is new.
    pub(super) fn declare(
        &mut self,
        draft: &mut Draft,
        word: &Word,
        alias: Option<&Word>,
    ) -> TermId {
        let id = match word.kind {
            Kind::InputEnd => TermId::END,
            Kind::Name | Kind::Set => *(self.names.entry(word.text.to_string()))
                .or_insert_with_key(|name| draft.add_terminal(Terminal::named(name, word.span))),
            _ => *self.literals.entry(key(word)).or_insert_with(|| {
                let spelling = quoted(&word.text) + if word.is_caseless() { "i" } else { "" };
                draft.add_terminal(Terminal::literal(&*word.text, spelling, word.span))
            }),
        };
        if let Some(alias) = alias {
            draft.terminals[id].alias.get_or_insert_with(|| alias.text.to_string());
            self.add_alias(key(alias), id);
        }
        id
    }

    fn add_alias(&mut self, key: Key, id: TermId) {
        let (first, second) = self.aliases.entry(key).or_insert((id, None));
        if *first != id {
            second.get_or_insert(id);
        }
    }

    /// The terminal that a rule or a precedence means by `word`, made if it is new.
    pub(super) fn mention(&mut self, draft: &mut Draft, word: &Word) -> Result<TermId, Diagnostic> {
        if word.kind == Kind::Set && !draft.lexicon.by_characters {
            let help = "an option is `x?`, and a class belongs in a pattern, as in `%token D /[0-9]/`; \
                        or declare `%characters`, and write the whole grammar over characters";
            let fault = Code::Malformed.error("a set of characters stands in a grammar of tokens");
            return Err(fault.at(draft.place(word.span)).with_help(help));
        } else if !matches!(word.kind, Kind::Literal { .. }) {
            return Ok(self.declare(draft, word, None));
        }
        if let Some(id) = self.literal(draft, word, &key(word))? {
            return Ok(id);
        }
        // `%token "select"i` lets rules write "select". Without the declaration, these are two terminals.
        let is_declared = |id: &TermId| self.undeclared.first().is_none_or(|(first, _)| id < first);
        let in_any_case = self.literal(draft, word, &(word.text.to_lowercase(), true))?;
        if let Some(id) = in_any_case.filter(is_declared) {
            return Ok(id);
        }
        let id = self.declare(draft, word, None);
        self.undeclared.push((id, word.is_caseless()));
        Ok(id)
    }

    fn literal(&self, draft: &Draft, word: &Word, key: &Key) -> Result<Option<TermId>, Diagnostic> {
        match (self.literals.get(key), self.aliases.get(key)) {
            (Some(&id), _) | (None, Some(&(id, None))) => Ok(Some(id)),
            (None, Some(&(first, Some(second)))) => {
                let [first, second] = [first, second].map(|id| &draft.terminals[id].name);
                let message =
                    format!("{} stands for both `{first}` and `{second}`", quoted(&word.text));
                Err(Code::Malformed
                    .error(message)
                    .at(draft.place(word.span))
                    .with_help("write the token's name"))
            }
            (None, None) => Ok(None),
        }
    }

    /// The terminal that a declaration means by `word`. A name must be a token's already.
    pub(super) fn listed(&mut self, draft: &mut Draft, word: &Word) -> Result<TermId, Diagnostic> {
        match word.kind {
            Kind::Name => self.find(draft, word),
            _ => self.mention(draft, word),
        }
    }

    /// The terminal that a lexer means by `word`, which the grammar must have.
    pub(super) fn find(&self, draft: &Draft, word: &Word) -> Result<TermId, Diagnostic> {
        let found = match word.kind {
            Kind::InputEnd => Some(TermId::END),
            Kind::Name => self.named(&word.text),
            _ => self.literal(draft, word, &(word.text.to_string(), false))?,
        };
        found.ok_or_else(|| {
            let known = draft.terminals[TermId::RESERVED..].iter().map(|it| it.spelling.as_str());
            let fault =
                Code::UndefinedSymbol.error(format!("the grammar has no token `{}`", word.text));
            let help = "name a token of the grammar, or drop this text with `%skip`";
            fault.at(draft.place(word.span)).suggesting(&word.text, known, help)
        })
    }

    /// Warns of each literal that takes text from one that matches in any case.
    pub(super) fn warn_of_overlaps(&self, draft: &mut Draft) {
        for &(id, _) in self.undeclared.iter().filter(|(_, caseless)| !caseless) {
            let exact = &draft.terminals[id];
            let Some(&other) = self.literals.get(&(exact.name.to_lowercase(), true)) else {
                continue;
            };
            let other = &draft.terminals[other].spelling;
            let message = format!(
                "{} and {other} are two terminals, and the first wins where both match",
                exact.spelling
            );
            let warning = Code::OverlappingTokens.warning(message).at(draft.place(exact.span));
            draft
                .warnings
                .push(warning.with_help(format!("declare `%token {other}` to make them one")));
        }
    }
}
