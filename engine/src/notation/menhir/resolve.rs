//! Finds what each name in a menhir file stands for, and gives each anonymous rule a definition.

use rustc_hash::FxHashMap;

use super::scan::{Kind, Word};
use super::syntax::{Actual, Branch, File, Rule};
use crate::grammar::{Draft, Precedence, TermId, Terminal};
use crate::ids::index_type;
use crate::notation::foreign::ocaml_code::literal_bytes;
use crate::source::{Code, Diagnostic, Span, did_you_mean};

index_type!(DefinitionId => Definition);

#[derive(Debug, Default)]
pub(super) struct Definition {
    /// `None` for an anonymous rule.
    pub(super) name: Option<String>,
    pub(super) arity: usize,
    pub(super) inline: bool,
    pub(super) alternatives: Vec<Alternative>,
    /// `None` in the standard library.
    pub(super) span: Option<Span>,
}

#[derive(Debug)]
pub(super) struct Alternative {
    pub(super) uses: Vec<Use>,
    pub(super) precedence: Option<(Head, Span)>,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) struct Use {
    pub(super) head: Head,
    pub(super) arguments: Vec<Use>,
    pub(super) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Token(TermId),
    Rule(DefinitionId),
    Parameter(usize),
}

pub(super) struct Resolver<'d, 's> {
    draft: &'d mut Draft,
    pub(super) definitions: Vec<Definition>,
    /// Tokens by name and by alias, and rules.
    names: FxHashMap<&'s str, Head>,
    /// The names that are no tokens, and only mark a level for `%prec`.
    level_marks: FxHashMap<&'s str, TermId>,
    /// Whether the tokens are declared in another file of the grammar.
    tokens_are_elsewhere: bool,
}

impl<'d, 's> Resolver<'d, 's> {
    /// The file's own names hide those of the library, but not within the library.
    pub(super) fn new(
        draft: &'d mut Draft,
        library: &File<'s>,
        file: &File<'s>,
    ) -> Result<Self, Diagnostic> {
        let mut resolver = Resolver {
            draft,
            definitions: Vec::new(),
            names: FxHashMap::default(),
            level_marks: FxHashMap::default(),
            tokens_are_elsewhere: file.tokens.is_empty(),
        };
        resolver.declare_rules(&library.rules, false)?;
        resolver.define_rules(&library.rules)?;
        resolver.declare_tokens(file)?;
        resolver.declare_rules(&file.rules, true)?;
        resolver.declare_levels(file)?;
        resolver.define_rules(&file.rules)?;
        Ok(resolver)
    }

    pub(super) fn rule(&self, name: &str) -> Option<DefinitionId> {
        match self.names.get(name) {
            Some(&Head::Rule(id)) => Some(id),
            _ => None,
        }
    }

    /// The rule that `%start` names.
    pub(super) fn start(&self, word: Word<'s>) -> Result<DefinitionId, Diagnostic> {
        let message = match self.rule(word.text) {
            Some(id) if self.definitions[id].arity == 0 => return Ok(id),
            Some(_) => format!("the start symbol `{}` has parameters", word.text),
            None if !self.names.contains_key(word.text) => return Err(self.undefined(word)),
            None => format!("the start symbol `{}` is a token", word.text),
        };
        Err(self
            .fault(word, message, "name a rule that has no parameters".into())
            .with_code(Code::StartSymbol))
    }

    fn declare_tokens(&mut self, file: &File<'s>) -> Result<(), Diagnostic> {
        for &(name, alias) in &file.tokens {
            // ocamlyacc lets a token be declared again.
            if alias.is_none() && matches!(self.names.get(name.text), Some(Head::Token(_))) {
                continue;
            }
            let id = self.draft.add_terminal(Terminal::named(name.text, name.span));
            self.draft.terminals[id].alias =
                alias.map(|alias| String::from_utf8_lossy(&literal_bytes(alias.text)).into_owned());
            self.declare(name, Head::Token(id))?;
            alias.map_or(Ok(()), |alias| self.declare(alias, Head::Token(id)))?;
        }
        Ok(())
    }

    /// As in yacc, a rule may have its alternatives in several places.
    fn declare_rules(&mut self, rules: &[Rule<'s>], own: bool) -> Result<(), Diagnostic> {
        for rule in rules {
            // As in menhir, a public rule adds to the library's of that name.
            if let Some(id) = self.rule(rule.name.text).filter(|_| own && rule.public)
                && (self.definitions[id].arity, self.definitions[id].inline)
                    == (rule.parameters.len(), rule.inline)
            {
                self.definitions[id].span.get_or_insert(rule.name.span);
            }
            if let Some(id) = self.rule(rule.name.text)
                && let Some(earlier) = self.definitions[id].span
            {
                let Definition { arity, inline, .. } = self.definitions[id];
                if (arity, inline) == (rule.parameters.len(), rule.inline) {
                    continue;
                }
                let message = format!("`{}` is defined again in another way", rule.name.text);
                let line = self.draft.place(earlier).line();
                let help =
                    format!("give it the parameters and `%inline` that it has on line {line}");
                return Err(self.fault(rule.name, message, help).with_code(Code::RedefinedSymbol));
            }
            self.definitions.push(Definition {
                name: Some(rule.name.text.to_owned()),
                arity: rule.parameters.len(),
                inline: rule.inline,
                alternatives: Vec::new(),
                span: own.then_some(rule.name.span),
            });
            self.declare(rule.name, Head::Rule(DefinitionId::new(self.definitions.len() - 1)))?;
        }
        Ok(())
    }

    fn declare(&mut self, word: Word<'s>, head: Head) -> Result<(), Diagnostic> {
        let earlier = match self.names.insert(word.text, head) {
            Some(Head::Token(id)) => Some(self.draft.terminals[id].span),
            Some(Head::Rule(id)) => self.definitions[id].span,
            _ => None,
        };
        let Some(earlier) = earlier else { return Ok(()) };
        let fault = self.fault(
            word,
            format!("`{}` is defined twice", word.text),
            "rename one of the two".into(),
        );
        Err(fault
            .with_code(Code::RedefinedSymbol)
            .with_related(self.draft.place(earlier), "it first stands here"))
    }

    fn declare_levels(&mut self, file: &File<'s>) -> Result<(), Diagnostic> {
        for (&(associativity, ref words), level) in file.levels.iter().zip(1..) {
            for &word in words {
                let id = match self.token(word) {
                    Some(id) => id,
                    None if word.kind == Kind::Alias => return Err(self.undefined(word)),
                    None => *self.level_marks.entry(word.text).or_insert_with(|| {
                        self.draft.add_terminal(Terminal::named(word.text, word.span))
                    }),
                };
                self.draft
                    .set_precedence(id, Precedence { level, associativity, span: word.span })?;
            }
        }
        Ok(())
    }

    fn token(&mut self, word: Word<'s>) -> Option<TermId> {
        if let Some(&head) = self.names.get(word.text) {
            return if let Head::Token(id) = head { Some(id) } else { None };
        }
        let is_error = word.text == "error";
        if !(is_error || self.tokens_are_elsewhere && word.text.starts_with(char::is_uppercase)) {
            return None;
        }
        let id = self.draft.add_terminal(Terminal::named(word.text, word.span));
        self.names.insert(word.text, Head::Token(id));
        self.draft.error_token = self.draft.error_token.or(is_error.then_some(id));
        Some(id)
    }

    fn define_rules(&mut self, rules: &[Rule<'s>]) -> Result<(), Diagnostic> {
        for rule in rules {
            let Some(id) = self.rule(rule.name.text) else { continue };
            let parameters: Vec<&str> = rule.parameters.iter().map(|word| word.text).collect();
            let alternatives = self.alternatives(&rule.branches, &parameters)?;
            self.definitions[id].alternatives.extend(alternatives);
        }
        Ok(())
    }

    fn alternatives(
        &mut self,
        branches: &[Branch<'s>],
        parameters: &[&str],
    ) -> Result<Vec<Alternative>, Diagnostic> {
        let mut alternatives = Vec::new();
        for branch in branches {
            let precedence =
                branch.precedence.map(|word| self.level(word, parameters)).transpose()?;
            let uses = self.uses(&branch.symbols, parameters)?;
            alternatives.push(Alternative { uses, precedence, span: branch.span });
        }
        Ok(alternatives)
    }

    fn level(&mut self, word: Word<'s>, parameters: &[&str]) -> Result<(Head, Span), Diagnostic> {
        if let Some(position) = parameters.iter().position(|&name| name == word.text) {
            return Ok((Head::Parameter(position), word.span));
        }
        let id = self.level_marks.get(word.text).copied().or_else(|| self.token(word));
        id.map(|id| (Head::Token(id), word.span)).ok_or_else(|| {
            let help = "name it in `%left`, `%right` or `%nonassoc`".into();
            self.fault(word, format!("`{}` is no token or precedence level", word.text), help)
                .with_code(Code::UndefinedSymbol)
        })
    }

    fn uses(
        &mut self,
        actuals: &[Actual<'s>],
        parameters: &[&str],
    ) -> Result<Vec<Use>, Diagnostic> {
        let resolved = actuals.iter().map(|actual| match *actual {
            Actual::Applied(name, ref arguments) => Ok(Use {
                head: self.head(name, parameters)?,
                arguments: self.uses(arguments, parameters)?,
                span: name.span,
            }),
            Actual::Anonymous(ref branches, span) => self.anonymous(branches, span, parameters),
        });
        resolved.collect()
    }

    fn head(&mut self, name: Word<'s>, parameters: &[&str]) -> Result<Head, Diagnostic> {
        let parameter = parameters.iter().position(|&parameter| parameter == name.text);
        (parameter.map(Head::Parameter))
            .or_else(|| self.names.get(name.text).copied())
            .or_else(|| self.token(name).map(Head::Token))
            // To ocamlyacc, a name with a precedence is a token.
            .or_else(|| self.level_marks.get(name.text).copied().map(Head::Token))
            .ok_or_else(|| self.undefined(name))
    }

    /// As in menhir, it takes only the parameters that it uses, so that its instances are few.
    fn anonymous(
        &mut self,
        branches: &[Branch<'s>],
        span: Span,
        parameters: &[&str],
    ) -> Result<Use, Diagnostic> {
        let used = parameters.iter().enumerate().filter(|(_, name)| mentions(branches, name));
        let (positions, own): (Vec<usize>, Vec<&str>) = used.unzip();
        let alternatives = self.alternatives(branches, &own)?;
        let (name, arity, inline) = (None, own.len(), true);
        self.definitions.push(Definition { name, arity, inline, alternatives, span: Some(span) });
        let forward = |position| Use { head: Head::Parameter(position), arguments: vec![], span };
        let head = Head::Rule(DefinitionId::new(self.definitions.len() - 1));
        Ok(Use { head, arguments: positions.into_iter().map(forward).collect(), span })
    }

    fn undefined(&self, word: Word<'s>) -> Diagnostic {
        let mut known: Vec<&str> = self.names.keys().copied().collect();
        known.sort_unstable();
        let help = match did_you_mean(word.text, known) {
            _ if word.kind == Kind::Alias => format!("declare it: `%token NAME {}`", word.text),
            Some(near) => format!("did you mean `{near}`?"),
            None => "write a rule for it, or declare it with `%token`".to_owned(),
        };
        self.fault(word, format!("`{}` is not defined", word.text), help)
            .with_code(Code::UndefinedSymbol)
    }

    fn fault(&self, word: Word<'s>, message: String, help: String) -> Diagnostic {
        Code::Malformed.error(message).at(self.draft.place(word.span)).with_help(help)
    }
}

fn mentions(branches: &[Branch<'_>], name: &str) -> bool {
    fn within(actual: &Actual<'_>, name: &str) -> bool {
        match actual {
            Actual::Applied(head, arguments) => {
                head.text == name || arguments.iter().any(|argument| within(argument, name))
            }
            Actual::Anonymous(branches, _) => mentions(branches, name),
        }
    }
    branches.iter().any(|branch| {
        branch.precedence.is_some_and(|word| word.text == name)
            || branch.symbols.iter().any(|actual| within(actual, name))
    })
}
