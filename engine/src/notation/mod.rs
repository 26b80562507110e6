//! From a grammar's text to its productions.
//!
//! A notation's reader builds a document and the lexicon. [`expand`] resolves the document's names and
//! expands its templates, and [`lower`] makes productions of that.

#[cfg(feature = "antlr")]
mod antlr;
mod assumptions;
#[cfg(feature = "bison")]
mod bison;
pub(crate) mod characters;
mod cursor;
mod detect;
pub(crate) mod escape;
mod expand;
#[cfg(feature = "bison")]
mod flex;
pub(crate) mod foreign;
mod heads;
mod imports;
pub(crate) mod keywords;
#[cfg(feature = "lark")]
mod lark;
mod lexers;
mod lower;
#[cfg(feature = "menhir")]
mod menhir;
mod native;
#[cfg(feature = "menhir")]
mod ocamllex;
pub(crate) mod plain;
mod predicates;
#[cfg(feature = "ebnf")]
mod spec;
mod spelled;
mod unread;
mod write;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use crate::error::Error;
use crate::grammar::ebnf::{Alternative, Expr};
use crate::grammar::lexicon::LexRule;
use crate::grammar::{Dialect, Draft, Grammar, Notation, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::source::{Source, Span};
use foreign::single_byte::SingleByte;
use foreign::{Foreign, left_out};
pub use native::GrammarBuilder;
#[cfg(feature = "workbench")]
pub(crate) use write::orders::start_alike;
pub(crate) use write::{refuse_lowered, write_grammar};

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
    pub(crate) notation: Option<Notation>,
    pub(crate) limits: Limits,
    token_names: bool,
    ignore_case: bool,
    encoding: Option<SingleByte>,
    dialect: Option<Dialect>,
    by_characters: Option<bool>,
    bytes: bool,
    split_letters: bool,
    imports: imports::Imports,
    predicates: Vec<(String, bool)>,
}

impl ReadOptions {
    /// The defaults: no separate lexer, and the grammar's own start symbol.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a lexer: a flex or ocamllex file, or token declarations in the native notation. The
    /// latter replace the rules of the tokens that they declare, and win ties with all others,
    /// except that a keyword still beats a pattern.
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

    /// Says whether a predicate of an ANTLR or bison grammar `holds`. `which` is its code, a call or
    /// name in it such as `isStrict`, or `FILE:LINE`. Reading fails if there is no such predicate.
    #[must_use]
    pub fn predicate(mut self, which: &str, holds: bool) -> Self {
        self.predicates.push((which.to_owned(), holds));
        self
    }

    /// Reads this notation, whatever the source's name and content suggest.
    #[must_use]
    pub fn notation(mut self, notation: Notation) -> Self {
        self.notation = Some(notation);
        self
    }

    /// How to get a file that an ANTLR or Lark grammar names. `open` is given its path, in the folder
    /// that the name of the importing [`Source`] has, and gives `None` if there is no such file.
    #[must_use]
    pub fn imports(
        mut self,
        open: impl Fn(&str) -> Result<Option<Source>, Error>
        + Send
        + Sync
        + RefUnwindSafe
        + UnwindSafe
        + 'static,
    ) -> Self {
        self.imports = imports::Imports(Some(std::sync::Arc::new(open)));
        self
    }

    /// Reads EBNF in this dialect, whatever its content suggests.
    #[must_use]
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.dialect = Some(dialect);
        self.notation.get_or_insert(Notation::Ebnf);
        self
    }

    /// Whether EBNF or ABNF is read character by character, or else as tokens with blanks between them.
    #[must_use]
    pub fn character_level(mut self, enabled: bool) -> Self {
        self.by_characters = Some(enabled);
        self
    }

    /// In the plain notation, reads `au` as `a u`. Heads and quoted words stay whole.
    #[must_use]
    pub fn split_letters(mut self) -> Self {
        self.split_letters = true;
        self
    }

    /// Says that each character of an input stands for one byte, from U+0000 to U+00FF.
    #[must_use]
    pub fn bytes(mut self) -> Self {
        self.bytes = true;
        self.single_byte_encoding(std::array::from_fn(|index| char::from(0x80 | index as u8)))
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

    /// Whether keywords match in any case. A token that a flex or ocamllex lexer never returns is
    /// then taken for a keyword too, and matches its alias or name.
    #[must_use]
    pub fn ignore_case(mut self, enabled: bool) -> Self {
        self.ignore_case = enabled;
        self
    }

    /// Says that inputs are decoded from an encoding with one byte a character, such as Latin-1.
    /// `high` has the characters of the bytes from 128 on, which is what those bytes then match in a
    /// flex or ocamllex lexer.
    #[must_use]
    pub fn single_byte_encoding(mut self, high: [char; 128]) -> Self {
        self.encoding = Some(SingleByte(high));
        self
    }

    /// The options that read another version of the file of `cfg` as that was read.
    #[cfg(feature = "explain")]
    pub(crate) fn like(cfg: &crate::grammar::Cfg) -> Self {
        let others = cfg.sources[1..].to_vec();
        // A yacc grammar declares all its tokens, and its lexer is slow to read.
        let needs_lexers = cfg.notation.defines_tokens() || cfg.notation.is_lexer();
        ReadOptions {
            lexers: if needs_lexers { cfg.document.lexers.clone() } else { Vec::new() },
            notation: (!cfg.sources[0].text().is_empty()).then_some(cfg.notation),
            dialect: cfg.directives.dialect,
            predicates: cfg.document.predicates.clone(),
            by_characters: Some(cfg.lexicon.by_characters),
            ..ReadOptions::new()
        }
        .imports(move |path| Ok(others.iter().find(|source| source.name() == path).cloned()))
    }

    pub(crate) fn read_text(&self, source: Source) -> Result<Grammar, Error> {
        for file in std::iter::once(&source).chain(&self.lexers) {
            self.limits.check(Limit::GrammarBytes, file.text().len(), "the grammar file")?;
            detect::refuse_binary(file)?;
        }
        let notation = self.notation.map_or_else(|| detect::notation(&source), Ok)?;
        let read = self.read_as(notation, source.clone());
        // Rules that were pasted from a yacc file look native until an action or a bare token comes.
        #[cfg(feature = "bison")]
        if matches!(read, Err(Error::Invalid(_)))
            && self.notation.is_none()
            && detect::is_native_by_content(&source, notation)
            && let Ok(grammar) = self.read_as(Notation::Bison, source)
            && grammar.cfg.terminals.iter().all(|it| {
                it.literal || it.name == "error" || it.name.starts_with(|c: char| !c.is_lowercase())
            })
        {
            return Ok(grammar);
        }
        read.map_err(|error| match error {
            Error::Invalid(faults) => {
                Error::Invalid(faults.into_iter().map(cursor::naming_curly_quotes).collect())
            }
            other => other,
        })
    }

    fn read_as(&self, notation: Notation, source: Source) -> Result<Grammar, Error> {
        #[allow(unused_mut, reason = "changed only with a default feature")]
        let mut start = self.start.clone();
        let predicates = predicates::Predicates::new(&self.predicates);
        let grammar = match notation {
            Notation::Plain => Foreign::new(plain::read(source, self.split_letters, &self.limits)?),
            Notation::Native if cfg!(feature = "native") => {
                Foreign::new(native::read(source, &self.limits)?)
            }
            #[cfg(feature = "bison")]
            Notation::Bison => {
                bison::read(source, self.encoding.is_some(), &predicates, &self.limits)?
            }
            #[cfg(feature = "menhir")]
            Notation::Menhir => {
                Foreign::new(menhir::read(source, self.start.as_deref(), &self.limits)?)
            }
            #[cfg(feature = "ebnf")]
            Notation::Ebnf | Notation::Abnf => {
                let settings = spec::Settings {
                    by_characters: self.by_characters,
                    asks_for_tokens: self.token_names || !self.lexers.is_empty(),
                    bytes: self.bytes,
                    start: self.start.as_deref(),
                    overridden: self.overridden_names()?,
                    limits: &self.limits,
                };
                let draft = spec::read(source, notation, self.dialect, &settings)?;
                // ABNF's names ignore case.
                start.take_if(|name| {
                    draft.nonterminals[draft.starts[0]].name.eq_ignore_ascii_case(name)
                });
                Foreign::new(draft)
            }
            #[cfg(feature = "antlr")]
            Notation::Antlr => {
                let lexer = self
                    .lexers
                    .iter()
                    .find(|lexer| detect::lexer_notation(lexer) == Notation::Antlr);
                let (start, needs_lexer) = (self.start.as_deref(), !self.token_names);
                let settings = antlr::Settings {
                    start,
                    lexer,
                    needs_lexer,
                    predicates: &predicates,
                    imports: &self.imports,
                    limits: &self.limits,
                };
                Foreign::new(antlr::read(source, &settings)?)
            }
            #[cfg(feature = "lark")]
            Notation::Lark | Notation::LarkLalr | Notation::LarkEarley => Foreign::new(lark::read(
                source,
                notation,
                self.start.as_deref(),
                &self.imports,
                &self.limits,
            )?),
            Notation::Flex | Notation::Ocamllex => {
                let mut grammar = Foreign::new(Draft::new(notation, source));
                self.read_foreign_lexer(&mut grammar, notation, 0)?;
                grammar
            }
            _ => return Err(left_out(notation, &source)),
        };
        predicates.finish()?;
        self.compile(grammar, start.as_deref())
    }

    /// The passes that follow every reader.
    fn compile(&self, mut grammar: Foreign, start: Option<&str>) -> Result<Grammar, Error> {
        let notation = grammar.draft.notation;
        grammar.draft.document.lexers.clone_from(&self.lexers);
        grammar.draft.document.predicates.clone_from(&self.predicates);
        lower::lower(&mut grammar.draft, &self.limits)?;
        self.read_lexers(&mut grammar)?;
        let Draft { lexicon, sources, warnings, .. } = &mut grammar.draft;
        let curly = |it: &LexRule| cursor::curly_pattern(&it.pattern()?.hir, it.span, sources);
        warnings.extend(lexicon.rules.iter().filter_map(curly));
        let is_lexer = notation == Notation::Antlr
            && grammar.draft.rules.is_empty()
            && grammar.draft.terminals.len() > TermId::RESERVED;
        if is_lexer || notation.is_lexer() {
            grammar.draft.directives.keeps_loops = false;
            accept_any_tokens(&mut grammar.draft, &self.limits)?;
        }
        lower::finish(&mut grammar.draft, &self.limits)?;
        Ok(Grammar::from_cfg(grammar.draft.finish(start, &self.limits)?))
    }
}

/// The grammar of a lexer alone is any sequence of its tokens, as one flat node.
fn accept_any_tokens(draft: &mut Draft, limits: &Limits) -> Result<(), Halt> {
    let nowhere = Span::default();
    let head = draft.add_nonterminal("tokens", nowhere);
    let tokens = (draft.terminals.iter().enumerate().skip(TermId::RESERVED))
        .map(|(index, terminal)| Expr::leaf(Symbol::Term(TermId::new(index)), terminal.span));
    let body = Expr::choice(tokens.collect(), nowhere).repeat(0, None, nowhere);
    draft.alternatives.push(Alternative::new(head, body));
    lower::lower(draft, limits)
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
