//! What every reader moves along: a [`Cursor`] in the text, and then the [`Words`] that it cut.

use std::fmt::Display;
use std::ops::Range;

use regex_syntax::hir::{Hir, HirKind};

use crate::grammar::document::Declaration;
use crate::limits::{Halt, Limit, Limits};
use crate::source::{Code, Diagnostic, Excerpt, Source, Span};

/// The quotes that a word processor puts in the place of straight ones.
pub(super) fn is_curly(c: char) -> bool {
    matches!(c, '‘'..='‟')
}

/// `fault`, with a word on the curly quote that it points to, if it does.
pub(super) fn naming_curly_quotes(fault: Diagnostic) -> Diagnostic {
    let Some(place) = fault.place() else { return fault };
    let Excerpt { marked, after, .. } = place.excerpt();
    let is_name = fault.code() == Code::UndefinedSymbol && marked.contains(is_curly);
    if is_name || marked.parse().is_ok_and(is_curly) {
        return Code::Malformed.error(CURLY).at(place.clone()).with_help(STRAIGHTEN);
    }
    // A straight quote is never closed if a curly one was meant to do that.
    let lacks_closer = marked.starts_with(['"', '\'']) && after.contains(is_curly);
    if fault.code() != Code::Malformed || !lacks_closer && !marked.contains(is_curly) {
        return fault;
    }
    let advice = format!("some quotes here are curly: {STRAIGHTEN}");
    let help = Vec::from_iter(fault.help().into_iter().chain([&*advice])).join("\n");
    fault.with_help(help)
}

/// A warning if the curly quotes around the pattern at `span` became part of it, as they do in flex.
pub(super) fn curly_pattern(hir: &Hir, span: Span, sources: &[Source]) -> Option<Diagnostic> {
    let written = sources.get(span.source as usize)?.text().get(span.range())?;
    written.strip_prefix(is_curly)?.strip_suffix(is_curly)?;
    let first = std::iter::successors(Some(hir), |it| it.kind().subs().first()).last()?;
    // A repetition may have taken the quote's last byte.
    let is_part =
        matches!(first.kind(), HirKind::Literal(it) if it.0.starts_with(&written.as_bytes()[..2]));
    let warning = Code::GuessedReading.warning(format!("{CURLY}, so the input must hold them too"));
    is_part.then(|| warning.at(span.place(sources)).with_help(STRAIGHTEN))
}

const CURLY: &str = "these quotes are curly";
const STRAIGHTEN: &str = "write a literal in straight quotes";

/// A position in a source. Copy it to look ahead.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor<'s> {
    pub(crate) source: &'s Source,
    /// The number that the source has in spans.
    index: u32,
    pub(crate) at: usize,
}

impl<'s> Cursor<'s> {
    pub(crate) fn new(source: &'s Source, index: u32) -> Self {
        Cursor { source, index, at: 0 }
    }

    /// The whole source.
    pub(crate) fn text(&self) -> &'s str {
        self.source.text()
    }

    pub(crate) fn bytes(&self) -> &'s [u8] {
        self.text().as_bytes()
    }

    pub(crate) fn rest(&self) -> &'s str {
        &self.text()[self.at..]
    }

    /// Unlike [`Self::rest`], this may start inside a character.
    pub(crate) fn rest_bytes(&self) -> &'s [u8] {
        &self.bytes()[self.at..]
    }

    /// Passes over `text`, if it is next.
    pub(crate) fn eat(&mut self, text: &str) -> bool {
        let found = self.rest_bytes().starts_with(text.as_bytes());
        if found {
            self.at += text.len();
        }
        found
    }

    pub(crate) fn take(&mut self, length: usize) -> &'s str {
        self.at += length;
        &self.text()[self.at - length..self.at]
    }

    pub(crate) fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'s str {
        self.take(self.rest().find(|c| !wanted(c)).unwrap_or(self.rest().len()))
    }

    /// The offset of the next line end, or else of the source's end.
    pub(crate) fn line_end(&self) -> usize {
        let length = memchr::memchr2(b'\n', b'\r', self.rest_bytes());
        length.map_or(self.text().len(), |length| self.at + length)
    }

    /// Passes over the comment that starts here with `opener`.
    pub(crate) fn skip_comment(&mut self, opener: &str, closer: &str) -> Result<(), Diagnostic> {
        let inside = self.at + opener.len();
        let length = memchr::memmem::find(&self.bytes()[inside..], closer.as_bytes());
        let end = length.map(|length| inside + length + closer.len());
        self.at = self.closed(end, "comment", closer)?;
        Ok(())
    }

    /// `end`, or the fault that the `what` which starts here is never closed.
    pub(crate) fn closed(
        &self,
        end: Option<usize>,
        what: &str,
        closer: &str,
    ) -> Result<usize, Diagnostic> {
        end.ok_or_else(|| {
            let message = format!("this {what} is never closed");
            self.fault(self.next_character(), message, format!("end it with `{closer}`"))
        })
    }

    /// Where the next character is; empty at the end of the source.
    pub(crate) fn next_character(&self) -> Range<usize> {
        self.at..self.text().ceil_char_boundary(self.at + 1)
    }

    /// Takes the text up to the offset `end` as one word.
    pub(crate) fn word<K>(&mut self, kind: K, end: usize) -> Word<'s, K> {
        let span = self.span(self.at..end);
        Word { kind, text: self.take(end - self.at), span }
    }

    pub(crate) fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.index, range)
    }

    pub(crate) fn fault(
        &self,
        range: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        Code::Malformed.error(message).at(self.source.place(range)).with_help(help)
    }
}

/// A token of a grammar file. `K` is the reader's own list of kinds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'s, K> {
    pub(crate) kind: K,
    /// As written, with any quotes and brackets.
    pub(crate) text: &'s str,
    pub(crate) span: Span,
}

/// A position among words. The last word stands for the end, and is never passed.
#[derive(Debug)]
pub(crate) struct Words<'s, K> {
    source: &'s Source,
    words: Vec<Word<'s, K>>,
    next: usize,
}

impl<'s, K: Copy + PartialEq> Words<'s, K> {
    pub(crate) fn new(source: &'s Source, words: Vec<Word<'s, K>>) -> Self {
        debug_assert!(!words.is_empty());
        Words { source, words, next: 0 }
    }

    pub(crate) fn peek(&self) -> Word<'s, K> {
        self.words[self.next]
    }

    /// The next word and all after it.
    pub(crate) fn rest(&self) -> &[Word<'s, K>] {
        &self.words[self.next..]
    }

    /// How many words were passed.
    pub(crate) fn position(&self) -> usize {
        self.next
    }

    /// The words that were passed since `position`, as a declaration.
    pub(crate) fn declaration(&self, position: usize) -> Option<Declaration> {
        Declaration::of(self.words[position..self.next].iter().map(|word| word.span))
    }

    /// The word that was passed last, or else the first.
    pub(crate) fn previous(&self) -> Word<'s, K> {
        self.words[self.next.saturating_sub(1)]
    }

    pub(crate) fn advance(&mut self) -> Word<'s, K> {
        let word = self.peek();
        self.skip(1);
        word
    }

    pub(crate) fn skip(&mut self, count: usize) {
        self.next = (self.next + count).min(self.words.len() - 1);
    }

    /// The next word, if it is of this kind.
    pub(crate) fn take(&mut self, kind: K) -> Option<Word<'s, K>> {
        (self.peek().kind == kind).then(|| self.advance())
    }

    /// The next word, which must be of this kind; `what` describes it.
    pub(crate) fn require(&mut self, kind: K, what: &str) -> Result<Word<'s, K>, Diagnostic> {
        self.take(kind).ok_or_else(|| self.expected(what))
    }

    /// Passes over the next word, if it is written so.
    pub(crate) fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.skip(usize::from(found));
        found
    }

    pub(crate) fn expect(&mut self, text: &str) -> Result<(), Diagnostic> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(format_args!("`{text}`"))) }
    }

    /// From the start of `first` to the end of the word that was passed last.
    pub(crate) fn span_from(&self, first: Span) -> Span {
        Span { end: self.previous().span.end.max(first.start), ..first }
    }

    pub(crate) fn expected(&self, what: impl Display) -> Diagnostic {
        let place = self.source.place(self.peek().span.range());
        Code::Malformed.error(format!("expected {what}")).at(place)
    }

    pub(crate) fn fault(
        &self,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        Code::Malformed.error(message).at(self.source.place(span.range())).with_help(help)
    }
}

/// The depth of the deepest part of the operand that is being read. An operator after an operand puts
/// all of it one level deeper, which a reader's own recursion does not show.
#[derive(Default)]
pub(super) struct Nesting(usize);

impl Nesting {
    /// Starts an operand at `depth`. What this gives goes to [`leave`](Self::leave) after the operand.
    pub(super) fn enter(&mut self, depth: usize) -> Nesting {
        std::mem::replace(self, Nesting(depth))
    }

    pub(super) fn leave(&mut self, outer: Nesting) {
        self.0 = self.0.max(outer.0);
    }

    /// Notes an operator after the operand.
    pub(super) fn wrap(&mut self, limits: &Limits) -> Result<(), Halt> {
        self.0 += 1;
        limits.check(Limit::Nesting, self.0, "a rule")
    }
}
