//! The plain notation: whatever is pasted from a textbook.
//!
//! Heads are collected first, because they decide how the right sides are cut into symbols.

mod alternatives;
pub(crate) mod characters;
mod doubts;
mod lines;
mod words;
mod write;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::lower;
use crate::error::Error;
use crate::grammar::ebnf::{self, Expr, Prec};
use crate::grammar::{
    Associativity, Draft, NontermId, Notation, Precedence, Symbol, TermId, Terminal,
};
use crate::limits::{Limit, Limits};
use crate::source::{Code, Diagnostic, Source, Span, did_you_mean, quoted};
use alternatives::Alternative;
use lines::RuleLines;
pub(super) use lines::is_rule;
use words::{Heads, Kind, Word};
pub(super) use write::write;

/// More warnings of one kind than this tell the reader nothing new.
const MOST_WARNINGS: usize = 20;

pub(super) fn read(source: Source, split_letters: bool, limits: &Limits) -> Result<Draft, Error> {
    let outline = lines::outline(&source)?;
    let mut reader = Reader {
        draft: Draft::new(Notation::Plain, source.clone()),
        source: &source,
        heads: Heads::default(),
        nonterminals: FxHashMap::default(),
        terminals: FxHashMap::default(),
    };
    let heads: Vec<NontermId> =
        outline.rules.iter().map(|rule| reader.head(rule.head.clone())).collect();
    let notes = &mut reader.draft.warnings;
    let alternatives =
        alternatives::read(&source, &outline.rules, &reader.heads, split_letters, notes)?;
    let mut written = Vec::new();
    for alternative in &alternatives {
        limits.check(Limit::Rules, written.len(), "the grammar")?;
        let RuleLines { head, body, .. } = &outline.rules[alternative.rule];
        let definition = Span::new(0, head.start..body[body.len() - 1].end);
        written.push(reader.resolve(heads[alternative.rule], alternative, definition)?);
    }
    lower(&mut reader.draft, written, limits)?;
    for (line, level) in outline.declarations.into_iter().zip(1..) {
        reader.declare(line, level)?;
    }
    reader.check_prec_marks(&alternatives)?;
    let used: FxHashSet<NontermId> = reader
        .draft
        .rules
        .iter()
        .flat_map(|rule| rule.nonterminals())
        .chain(heads.first().copied())
        .collect();
    let named = reader.draft.nonterminals.iter().enumerate().skip(1);
    let named: Vec<_> = named
        .map(|(index, head)| (head.name.as_str(), used.contains(&NontermId::new(index))))
        .collect();
    let doubts = doubts::doubts(&source, &alternatives, &named);
    reader.draft.warnings.extend(doubts.into_iter().take(MOST_WARNINGS));
    Ok(reader.draft)
}

/// Whether rules with arrows quote their terminals and use EBNF's marks too, or have a class or a `#xN`.
pub(super) fn is_surely_ebnf(text: &str) -> bool {
    let source = Source::new("grammar", text);
    let read = || {
        let (outline, mut heads) = (lines::outline(&source).ok()?, Heads::default());
        outline.rules.iter().for_each(|rule| heads.insert(&text[rule.head.clone()]));
        alternatives::read(&source, &outline.rules, &heads, false, &mut Vec::new()).ok()
    };
    let Some(alternatives) = read() else {
        return text.contains("::=") && text.contains(['"', '\'']);
    };
    let signs = doubts::ebnf_signs(text, &alternatives);
    let quotes_terminals =
        alternatives.iter().flat_map(|it| &it.words).any(|word| word.kind == Kind::Quoted);
    let is_class = |sign: &Range<usize>| matches!(text[sign.clone()].as_bytes(), [b'[', first, b'-', last, ..] if first.is_ascii_alphanumeric() && last.is_ascii_alphanumeric());
    !signs.is_empty() && (quotes_terminals || text.contains("#x")) || signs.iter().any(is_class)
}

struct Reader<'s> {
    source: &'s Source,
    draft: Draft,
    heads: Heads,
    nonterminals: FxHashMap<String, NontermId>,
    terminals: FxHashMap<String, TermId>,
}

impl Reader<'_> {
    fn head(&mut self, range: Range<usize>) -> NontermId {
        let written = &self.source.text()[range.clone()];
        let name = match characters::angled(written) {
            Some((name, length)) if length == written.len() => name,
            _ => characters::normalised(written),
        };
        self.heads.insert(&name);
        *self
            .nonterminals
            .entry(name)
            .or_insert_with_key(|name| self.draft.add_nonterminal(name, Span::new(0, range)))
    }

    fn resolve(
        &mut self,
        head: NontermId,
        alternative: &Alternative,
        definition: Span,
    ) -> Result<ebnf::Alternative, Diagnostic> {
        let words = alternative.words.iter().filter(|word| word.kind != Kind::Empty);
        let symbols = words.map(|it| Expr::leaf(self.symbol(it), Span::new(0, it.range.clone())));
        let span = Span::new(0, alternative.range.clone());
        let body = Expr::sequence(symbols.collect(), span);
        let precedence = match &alternative.precedence {
            Some(word) => Prec::Of(self.ranked_terminal(word)?),
            None => Prec::Implied,
        };
        Ok(ebnf::Alternative { span, precedence, ..ebnf::Alternative::new(head, body, definition) })
    }

    fn symbol(&mut self, word: &Word) -> Symbol {
        if let Some(&id) = self.nonterminals.get(&word.text).filter(|_| word.kind != Kind::Quoted) {
            return Symbol::Nonterm(id);
        }
        if let Some(&id) = self.terminals.get(&word.text) {
            return Symbol::Term(id);
        }
        if word.kind == Kind::Angled && self.draft.warnings.len() < MOST_WARNINGS {
            let heads = self.draft.nonterminals.iter().skip(1).map(|head| head.name.as_str());
            let help = match did_you_mean(&word.text, heads) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "write a rule for it, or quote it".to_owned(),
            };
            let message = format!(
                "`{}` heads no rule, so it is a terminal that matches that very text",
                word.text
            );
            let warning =
                Code::GuessedReading.warning(message).at(self.source.place(word.range.clone()));
            self.draft.warnings.push(warning.with_help(help));
        }
        let bare = words::needs_no_quotes(&word.text, &self.heads);
        let spelling = if bare { word.text.clone() } else { quoted(&word.text) };
        let id = self.draft.add_terminal(Terminal::literal(
            &word.text,
            spelling,
            Span::new(0, word.range.clone()),
        ));
        // An input may be pasted from the same page.
        let written = &self.source.text()[word.range.clone()];
        if word.kind != Kind::Quoted
            && written != word.text
            && written.chars().map(characters::plain_form).eq(word.text.chars())
        {
            self.draft.terminals[id].alias = Some(written.to_owned());
        }
        self.terminals.insert(word.text.clone(), id);
        Symbol::Term(id)
    }

    fn ranked_terminal(&mut self, word: &Word) -> Result<TermId, Diagnostic> {
        match self.symbol(word) {
            Symbol::Term(id) => Ok(id),
            Symbol::Nonterm(_) => Err(self.fault(
                word.range.clone(),
                format!("`{}` heads a rule, and only terminals have a precedence", word.text),
                "name the operators, as in `%left + -`",
            )),
        }
    }

    fn declare(&mut self, line: Range<usize>, level: u32) -> Result<(), Diagnostic> {
        let text = &self.source.text()[line.clone()];
        let length =
            1 + text[1..].find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len() - 1);
        let (keyword, at) = (&text[..length], line.start..line.start + length);
        let mut words = Vec::new();
        words::cut(self.source, at.end..line.end, &self.heads, &mut words)?;
        let associativity = match Associativity::from_keyword(keyword) {
            Some(associativity) => associativity,
            None if keyword == "%start" => return self.declare_start(&words, line),
            None => {
                let help = "it has `%left`, `%right`, `%nonassoc`, `%precedence` and `%start`; \
                            for token patterns, use the native notation (`.glr`)";
                return Err(self.fault(at, format!("the plain notation has no `{keyword}`"), help));
            }
        };
        if words.is_empty() {
            return Err(self.fault(
                at,
                format!("`{keyword}` names no terminal"),
                "write it as in `%left + -`",
            ));
        }
        words.iter().try_for_each(|word| self.rank(word, level, associativity))
    }

    fn rank(
        &mut self,
        word: &Word,
        level: u32,
        associativity: Associativity,
    ) -> Result<(), Diagnostic> {
        let span = Span::new(0, word.range.clone());
        if !self.terminals.contains_key(&word.text) && !self.heads.contains(&word.text) {
            let warning = Code::UnusedPrecedence
                .warning(format!("{} has a precedence, but is in no rule", quoted(&word.text)));
            self.draft.warnings.push(
                warning
                    .at(self.draft.place(span))
                    .with_help("put only spaces between terminals, as in `%left + -`"),
            );
        }
        let id = self.ranked_terminal(word)?;
        self.draft.set_precedence(id, Precedence { level, associativity, span })
    }

    fn declare_start(&mut self, words: &[Word], line: Range<usize>) -> Result<(), Diagnostic> {
        match (words, words.first().and_then(|word| self.nonterminals.get(&word.text))) {
            ([_], Some(&start)) if self.draft.starts.is_empty() => self.draft.starts.push(start),
            _ => {
                return Err(self
                    .fault(
                        line,
                        "`%start` stands once, and names the head of a rule",
                        "write it as in `%start S`",
                    )
                    .with_code(Code::StartSymbol));
            }
        }
        Ok(())
    }

    fn check_prec_marks(&self, alternatives: &[Alternative]) -> Result<(), Diagnostic> {
        let mut marks =
            alternatives.iter().filter_map(|alternative| alternative.precedence.as_ref());
        match marks
            .find(|word| self.draft.terminals[self.terminals[&word.text]].precedence.is_none())
        {
            Some(Word { text, range, .. }) => Err(self.fault(
                range.clone(),
                format!("`{text}` has no precedence"),
                format!("add a line such as `%right {text}`"),
            )),
            None => Ok(()),
        }
    }

    fn fault(
        &self,
        range: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        Code::Malformed.error(message).at(self.source.place(range)).with_help(help)
    }
}
