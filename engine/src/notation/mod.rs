//! Readers that lower each notation to a grammar.

mod bison;
mod detect;
mod escape;
mod flex;
mod foreign;
mod menhir;
mod ocamllex;
mod plain;
mod spelled;

use std::str::FromStr;

use crate::error::Error;
use crate::grammar::{Draft, Grammar, Notation, Precedence, Production, Symbol, TermId};
use crate::limits::{Limit, Limits};
use crate::source::{Diagnostic, Source, Span};
use foreign::Foreign;

/// How to read a grammar: its lexers, its start symbol and its limits.
///
/// ```
/// use glrdbg_engine::{ReadOptions, Source};
///
/// let source = Source::new("sums.cfg", "E -> E + T | T\nT -> n");
/// let grammar = ReadOptions::new().start("T").read(source)?;
/// assert_eq!(grammar.start(), "T");
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    lexers: Vec<Source>,
    start: Option<String>,
    notation: Option<Notation>,
    limits: Limits,
    token_names: bool,
    ignore_case: bool,
}

impl ReadOptions {
    /// The defaults: no separate lexer, and the grammar's own start symbol.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a lexer: a flex or ocamllex file, or token declarations in the native notation. The
    /// latter outrank all other lexical rules, and replace those of the tokens that they declare.
    #[must_use]
    pub fn lexer(mut self, lexer: Source) -> Self {
        self.lexers.push(lexer);
        self
    }

    /// Parses from the rule called `name`.
    #[must_use]
    pub fn start(mut self, name: &str) -> Self {
        self.start = Some(name.to_owned());
        self
    }

    /// Reads this notation, whatever the source's name and content suggest.
    #[must_use]
    pub fn notation(mut self, notation: Notation) -> Self {
        self.notation = Some(notation);
        self
    }

    /// Bounds the work of reading.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Whether input is written as the names of its tokens, with white space between them. The
    /// grammar's own lexical rules are then not used.
    #[must_use]
    pub fn token_names(mut self, enabled: bool) -> Self {
        self.token_names = enabled;
        self
    }

    /// Whether keywords match in any case.
    #[must_use]
    pub fn ignore_case(mut self, enabled: bool) -> Self {
        self.ignore_case = enabled;
        self
    }

    /// Reads a grammar. The extension of the source's name tells its notation; without a known
    /// one, the content does.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a fault in the grammar or a lexer, and [`Error::Limit`] if either is too large.
    pub fn read(&self, source: Source) -> Result<Grammar, Error> {
        for file in std::iter::once(&source).chain(&self.lexers) {
            self.limits.check(Limit::GrammarBytes, file.text().len(), "the grammar file")?;
            detect::refuse_binary(file)?;
        }
        let notation = self.notation.unwrap_or_else(|| detect::notation(&source));
        let mut grammar = match notation {
            Notation::Plain => without_token_zero(plain::read(source, &self.limits)?),
            Notation::Native => {
                return Err(Diagnostic::error("native grammars cannot be read yet").into());
            }
            Notation::Bison => bison::read(source, &self.limits)?,
            Notation::Menhir => menhir::read(source, &self.limits)?,
            Notation::Flex | Notation::Ocamllex => self.read_lexer_alone(notation, source)?,
        };
        self.read_lexers(&mut grammar)?;
        Ok(Grammar::from_cfg(grammar.draft.finish(self.start.as_deref(), &self.limits)?))
    }

    fn read_lexers(&self, grammar: &mut Foreign) -> Result<(), Error> {
        for lexer in &self.lexers {
            let source = grammar.draft.add_source(lexer.clone());
            self.read_foreign_lexer(grammar, detect::notation(lexer), source)?;
        }
        if grammar.draft.lexicon.rules.is_empty() {
            spelled::match_own_text(&mut grammar.draft, |_| true);
        }
        Ok(())
    }

    fn read_foreign_lexer(
        &self,
        grammar: &mut Foreign,
        notation: Notation,
        source: u32,
    ) -> Result<(), Error> {
        match notation {
            Notation::Ocamllex => ocamllex::read_into(grammar, source, &self.limits),
            _ => flex::read_into(grammar, source, &self.limits),
        }
    }

    /// The grammar of a lexer alone is any sequence of its tokens, as one flat node.
    fn read_lexer_alone(&self, notation: Notation, source: Source) -> Result<Foreign, Error> {
        let mut grammar = without_token_zero(Draft::new(notation, source));
        self.read_foreign_lexer(&mut grammar, notation, 0)?;
        let draft = &mut grammar.draft;
        let tokens = draft.add_nonterminal("tokens", Span::default());
        draft.rules.push(Production::new(tokens, Vec::new(), Span::default()));
        for (index, terminal) in draft.terminals.iter().enumerate().skip(2) {
            let rhs = vec![Symbol::Nonterm(tokens), Symbol::Term(TermId::new(index))];
            let rule = Production::new(tokens, rhs, terminal.span);
            draft.rules.push(Production { spliced: Some(0), ..rule });
        }
        Ok(grammar)
    }
}

fn without_token_zero(draft: Draft) -> Foreign {
    Foreign { draft, token_prefix: String::new(), end_names: Vec::new() }
}

/// Gives `terminal` its precedence, which may be declared only once.
fn set_precedence(
    draft: &mut Draft,
    terminal: TermId,
    precedence: Precedence,
) -> Result<(), Diagnostic> {
    let Some(earlier) = draft.terminals[terminal].precedence.replace(precedence) else {
        return Ok(());
    };
    Err(Diagnostic::error(format!(
        "`{}` already has a precedence",
        draft.terminals[terminal].spelling
    ))
    .at(draft.place(precedence.span))
    .with_help(format!(
        "it is declared on line {}; to give one rule another, end that rule with `%prec NAME`",
        draft.place(earlier.span).line()
    )))
}

impl Grammar {
    /// Reads a grammar with the default [`ReadOptions`].
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read`].
    pub fn read(source: Source) -> Result<Grammar, Error> {
        ReadOptions::new().read(source)
    }
}

/// Reads a grammar in whichever notation its content shows.
impl FromStr for Grammar {
    type Err = Error;

    fn from_str(text: &str) -> Result<Grammar, Error> {
        Grammar::read(Source::new("grammar", text))
    }
}
