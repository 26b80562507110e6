//! The public face of the lexer.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

use super::{TokenSource, TokenSpan, Tokenizer};
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, TermId};
use crate::limits::Limits;
use crate::source::{Diagnostic, Place, quoted};

/// Cuts texts into the tokens of one grammar, without parsing them. Cheap to clone.
///
/// ```
/// use glrdbg_engine::{Grammar, Lexer};
///
/// let grammar: Grammar = "E -> E + E | n".parse()?;
/// let lexer = Lexer::new(&grammar)?;
/// let tokens = lexer.tokens("n + n")?.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!((tokens[1].kind(), tokens[1].offset()), ("+", 2));
///
/// let fault = lexer.tokens("n ? n")?.find_map(Result::err).expect("no token matches `?`");
/// assert_eq!(fault.place().column(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Lexer {
    grammar: Grammar,
    tokenizer: Arc<Tokenizer>,
}

impl Lexer {
    /// A lexer under the default limits.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the tokens' automaton is too large.
    pub fn new(grammar: &Grammar) -> Result<Self, Error> {
        Self::with_limits(grammar, &Limits::default())
    }

    /// A lexer under `limits`.
    ///
    /// # Errors
    ///
    /// As [`Lexer::new`], and [`Error::Cancelled`].
    pub fn with_limits(grammar: &Grammar, limits: &Limits) -> Result<Self, Error> {
        let tokenizer = Arc::new(Tokenizer::build(&grammar.cfg, limits)?);
        Ok(Lexer { grammar: grammar.clone(), tokenizer })
    }

    /// The tokens of `text`, found as they are asked for. What is skipped is not among them, nor
    /// is the end of the input. They end at the first text that is no token.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if `text` is too long.
    pub fn tokens<'a>(&'a self, text: &'a str) -> Result<Tokens<'a>, Error> {
        let source = self.tokenizer.source(text)?;
        Ok(Tokens {
            cfg: &self.grammar.cfg,
            text,
            tokenizer: &self.tokenizer,
            source,
            has_failed: false,
        })
    }
}

impl fmt::Debug for Lexer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lexer")
            .field("states", &self.tokenizer.dfa.state_count())
            .finish_non_exhaustive()
    }
}

/// The iterator of [`Lexer::tokens`].
#[derive(Clone)]
pub struct Tokens<'a> {
    cfg: &'a Cfg,
    text: &'a str,
    tokenizer: &'a Tokenizer,
    source: TokenSource<'a>,
    has_failed: bool,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Result<Token<'a>, TokenError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (kind, span) = self.source.advance();
        if kind == TermId::END || self.has_failed {
            return None;
        }
        if kind == TermId::INVALID {
            self.has_failed = true;
            let opener =
                span.range().is_empty().then(|| self.tokenizer.last_opener(self.text)).flatten();
            let place = Place::new(self.text, span.range());
            return Some(Err(TokenError(Box::new(place), opener.map(Box::new))));
        }
        Some(Ok(Token { cfg: self.cfg, input: self.text, kind, span }))
    }
}

impl FusedIterator for Tokens<'_> {}

impl fmt::Debug for Tokens<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tokens").finish_non_exhaustive()
    }
}

/// One token of a text.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    cfg: &'a Cfg,
    input: &'a str,
    kind: TermId,
    span: TokenSpan,
}

impl<'a> Token<'a> {
    /// Its terminal, as the grammar's rules spell it: `NAME`, `"+"` or `'+'`.
    pub fn kind(&self) -> &'a str {
        &self.cfg.terminals[self.kind].spelling
    }

    /// The text that it matched.
    pub fn text(&self) -> &'a str {
        &self.input[self.range()]
    }

    /// The byte at which it starts.
    pub fn offset(&self) -> usize {
        self.range().start
    }

    /// The bytes that it covers.
    pub fn range(&self) -> Range<usize> {
        self.span.range()
    }
}

impl fmt::Debug for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?} at {}", self.kind(), self.text(), self.offset())
    }
}

/// Text that is no token: no rule matches it, or the rule that does reports an error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.to_diagnostic())]
pub struct TokenError(Box<Place>, Option<Box<Place>>);

impl TokenError {
    /// Where the text is. For a comment or string that is never closed, that is its opener.
    pub fn place(&self) -> &Place {
        &self.0
    }

    /// The error as a message with a place.
    pub fn to_diagnostic(&self) -> Diagnostic {
        let text = &self.0.excerpt().marked;
        let fault = Diagnostic::error(match &text[..] {
            _ if self.0.range().is_empty() => "unexpected end of input".to_owned(),
            "" => "no token matches this line end".to_owned(),
            _ => format!("no token matches {}", quoted(text)),
        });
        let fault = fault.at(Place::clone(&self.0));
        let may_open = text.starts_with(['"', '\'', '`']) || text.chars().nth(1).is_some();
        if let Some(opener) = &self.1 {
            fault.with_help(format!("what opens at {opener} is never closed"))
        } else if may_open {
            fault.with_help("if it opens a string or a comment, see how that ends")
        } else {
            fault
        }
    }
}
