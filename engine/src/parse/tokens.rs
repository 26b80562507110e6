//! The public face of the lexer.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::Arc;

use super::parser::Parser;
use crate::error::{Closest, Error};
use crate::grammar::{Cfg, Grammar, TermId};
use crate::lexer::{TokenList, TokenSource, TokenSpan, Tokenizer};
use crate::source::{Code, Diagnostic, Place, quoted};

/// Cuts texts into the tokens of one grammar. It parses them only if the grammar lexes in context. Cheap to clone.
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
    pub(super) grammar: Grammar,
    pub(super) tokenizer: Arc<Tokenizer>,
    /// Says what can come next, if the grammar asks that.
    pub(super) parser: Option<Parser>,
}

impl Lexer {
    /// The tokens of `text`, found as they are asked for. What is skipped is not among them, nor
    /// is the end of the input. They end at the first text that is no token. Where readings cut
    /// the text in several ways, the [rivals](Token::has_rival) come in the order of their starts.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if `text` is too long.
    pub fn tokens<'a>(&'a self, text: &'a str) -> Result<Tokens<'a>, Error> {
        self.tokens_of(text, false)
    }

    /// The tokens of `text`, with the [skipped](Token::is_skipped) text between them.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if `text` is too long.
    pub fn tokens_and_skipped<'a>(&'a self, text: &'a str) -> Result<Tokens<'a>, Error> {
        self.tokens_of(text, true)
    }

    fn tokens_of<'a>(&'a self, text: &'a str, with_skipped: bool) -> Result<Tokens<'a>, Error> {
        let list = match &self.parser {
            Some(parser) => Some(parser.tokens(text, parser.method())?),
            None => with_skipped.then(|| self.tokenizer.usual_tokens(text)).transpose()?,
        };
        let source = list.is_none().then(|| self.tokenizer.source(text, 0)).transpose()?;
        let batch = list.unwrap_or_default().flattened();
        let skipped = with_skipped.then(|| {
            let all = self.tokenizer.skipped(text, batch.spans.iter().copied());
            all.iter().rev().flat_map(|it| [it.span.end, it.span.start]).collect()
        });
        Ok(Tokens {
            cfg: &self.grammar.cfg,
            text,
            tokenizer: &self.tokenizer,
            source,
            batch,
            taken: 0,
            skipped,
            covered: 0,
            has_ended: false,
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
    /// Unless `batch` holds all tokens.
    source: Option<TokenSource<'a>>,
    batch: TokenList,
    taken: usize,
    /// If skipped text is listed, the bounds of its matches that are still to come, the last first.
    skipped: Option<Vec<u32>>,
    /// The end of what has been given out.
    covered: u32,
    has_ended: bool,
}

impl Tokens<'_> {
    #[inline]
    fn peek(&mut self) -> Option<(TermId, TokenSpan)> {
        let TokenList { kinds, spans, .. } = &mut self.batch;
        while self.taken == kinds.len() {
            self.taken = 0;
            kinds.clear();
            spans.clear();
            self.source.as_mut()?.fill(kinds, spans, usize::MAX);
        }
        Some((kinds[self.taken], spans[self.taken]))
    }

    /// The next match of skipped text, or dropped token, before the offset `next`.
    fn skipped(&mut self, next: u32) -> Option<TokenSpan> {
        let (bounds, start) = (self.skipped.as_mut()?, self.covered);
        while bounds.pop_if(|bound| *bound <= start).is_some() {}
        (start < next)
            .then(|| TokenSpan { start, end: bounds.last().map_or(next, |&it| it.min(next)) })
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Result<Token<'a>, TokenError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (kind, span) = (!self.has_ended).then(|| self.peek())??;
        let (cfg, input) = (self.cfg, self.text);
        if let Some(span) = self.skipped(span.start) {
            self.covered = span.end;
            return Some(Ok(Token { cfg, input, kind: None, span, has_rival: false }));
        }
        self.taken += 1;
        let overlaps_next =
            || self.batch.spans.get(self.taken).is_some_and(|it| it.start < span.end);
        let has_rival = self.tokenizer.dfa.has_rivals
            && span.start < span.end
            && (span.start < self.covered || overlaps_next());
        self.covered = self.covered.max(span.end);
        self.has_ended = kind.index() < TermId::RESERVED;
        if kind == TermId::END {
            return None;
        }
        if kind == TermId::INVALID {
            let opener =
                span.range().is_empty().then(|| self.tokenizer.last_opener(self.text)).flatten();
            let place = Place::new(self.text, span.range());
            let cause = self.tokenizer.cause(self.cfg, self.text, span.range());
            let closest = (cause.is_none() && !span.range().is_empty())
                .then(|| self.tokenizer.closest(cfg, input, span.range().start, &[]));
            return Some(Err(TokenError {
                closest: closest.flatten().map(Box::new),
                place: Box::new(place),
                opener: opener.map(Box::new),
                cause,
            }));
        }
        Some(Ok(Token { cfg, input, kind: Some(kind), span, has_rival }))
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
    kind: Option<TermId>,
    span: TokenSpan,
    has_rival: bool,
}

impl<'a> Token<'a> {
    /// Its terminal, as the grammar's rules spell it: `NAME`, `"+"` or `'+'`. Skipped text is `%skip`.
    pub fn kind(&self) -> &'a str {
        self.kind.map_or("%skip", |kind| &self.cfg.terminals[kind].spelling)
    }

    /// Whether it is text between tokens, such as a comment, which the parser does not get.
    pub fn is_skipped(&self) -> bool {
        self.kind.is_none()
    }

    /// Whether another reading cuts some of its text into another token.
    pub fn has_rival(&self) -> bool {
        self.has_rival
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
pub struct TokenError {
    place: Box<Place>,
    opener: Option<Box<Place>>,
    cause: Option<String>,
    closest: Option<Box<Closest>>,
}

impl TokenError {
    /// Where the text is. For a comment or string that is never closed, that is its opener.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The rule that gets furthest there.
    pub fn closest(&self) -> Option<&Closest> {
        self.closest.as_deref()
    }

    /// The error as a message with a place.
    pub fn to_diagnostic(&self) -> Diagnostic {
        if let Some(cause) = &self.cause {
            return Code::UnexpectedToken.error(cause).at(Place::clone(&self.place));
        }
        let text = &self.place.excerpt().marked;
        let fault = Code::UnexpectedToken.error(match &text[..] {
            _ if self.place.range().is_empty() => "unexpected end of input".to_owned(),
            "" => "no token matches this line end".to_owned(),
            _ => format!("no token matches {}", quoted(text)),
        });
        let fault = fault.at(Place::clone(&self.place));
        let may_open = text.starts_with(['"', '\'', '`']) || text.chars().nth(1).is_some();
        if let Some(opener) = &self.opener {
            fault.with_help(format!("what opens at {opener} is never closed"))
        } else if let Some(closest) = &self.closest {
            closest.add_to(fault)
        } else if may_open {
            fault.with_help("if it opens a string or a comment, see how that ends")
        } else {
            fault
        }
    }
}
