//! The comments of an input, each attached to a token.

use std::ops::Range;

use super::Parser;
use crate::error::Error;
use crate::forest::{Forest, Node};
use crate::lexer::{TokenSpan, surviving_spans};

/// Skipped text that is more than white space.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comment<'f> {
    text: &'f str,
    offset: usize,
    /// The index of the token that it belongs to, and whether it comes after that.
    owner: (usize, bool),
}

impl<'f> Comment<'f> {
    /// Its text, with its markers and without white space around.
    pub fn text(&self) -> &'f str {
        self.text
    }

    /// The bytes that it covers.
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.text.len()
    }
}

/// A comment *trails* the token before it if no line ends between them. Any other *leads* the next token.
///
/// ```
/// let grammar = r#"%skip /\s+|#.*/  %token WORD /\w+/  words : WORD* ;"#.parse()?;
/// let parser = glrdbg_engine::Parser::new(&grammar)?;
/// let forest = parser.parse("# first\na # same line\n# last")?;
/// let comments = parser.comments(&forest)?;
/// assert_eq!(comments.leading(forest.root())[0].text(), "# first");
/// assert_eq!(comments.trailing(forest.root())[0].text(), "# same line");
/// assert_eq!(comments.at_end()[0].text(), "# last");
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comments<'f> {
    all: Vec<Comment<'f>>,
    tokens: usize,
}

impl<'f> Comments<'f> {
    /// Every comment, in order.
    pub fn all(&self) -> &[Comment<'f>] {
        &self.all
    }

    /// Those that lead the first token of `node`.
    pub fn leading(&self, node: Node) -> &[Comment<'f>] {
        node.tokens().next().map_or(&[], |first| self.of((first, false)))
    }

    /// Those that trail the last token of `node`.
    pub fn trailing(&self, node: Node) -> &[Comment<'f>] {
        node.tokens().next_back().map_or(&[], |last| self.of((last, true)))
    }

    /// Those that lead no token, since none follows.
    pub fn at_end(&self) -> &[Comment<'f>] {
        self.of((self.tokens, false))
    }

    fn of(&self, owner: (usize, bool)) -> &[Comment<'f>] {
        let rest = &self.all[self.all.partition_point(|it| it.owner < owner)..];
        &rest[..rest.partition_point(|it| it.owner == owner)]
    }
}

impl Parser {
    /// The comments of a forest that this parser made. They are found between its tokens, so a
    /// parse that wants none pays nothing.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn comments<'f>(&self, forest: &'f Forest) -> Result<Comments<'f>, Error> {
        let (text, tokens) = (forest.text(), forest.root().tokens().end);
        self.limits().poll()?;
        let spans = surviving_spans(&forest.arena().spans[..tokens], &forest.arena().cuts);
        let mut matches: Vec<TokenSpan> = Vec::new();
        for skipped in self.tokenizer().skipped(text, spans.iter().map(|it| it.0)) {
            match matches.last_mut() {
                Some(last) if skipped.is_inner && last.end == skipped.span.start => {
                    last.end = skipped.span.end
                }
                _ => matches.push(skipped.span),
            }
        }
        // Tokens with no text, such as those of indentation, own no comment.
        let mut owners =
            spans.iter().filter(|(span, _)| !text[span.range()].trim().is_empty()).peekable();
        let (mut all, mut before) = (Vec::new(), None);
        for found in matches {
            let comment = text[found.range()].trim_start();
            let (offset, comment) = (found.range().end - comment.len(), comment.trim_end());
            while let Some((span, covered)) = owners.next_if(|(span, _)| span.start < found.start) {
                before = Some((covered.end - 1, span.range().end));
            }
            before.take_if(|(_, end)| text[(*end).min(offset)..offset].contains(['\n', '\r']));
            if let Some((_, end)) = &mut before {
                *end = offset;
            }
            let next = owners.peek().map_or(tokens, |(_, covered)| covered.start);
            let owner = before.map_or((next, false), |(index, _)| (index, true));
            if !comment.is_empty() {
                all.push(Comment { text: comment, offset, owner });
            }
        }
        Ok(Comments { all, tokens })
    }
}
