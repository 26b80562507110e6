//! Cuts native text into words.

use std::borrow::Cow;

use crate::grammar::document::{Element, Item};
use crate::notation::cursor::Cursor;
use crate::notation::escape;
use crate::notation::plain::characters::{is_blank, is_in_name};
use crate::source::{Diagnostic, Source, Span, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Literal {
        caseless: bool,
    },
    /// With its slashes and flags.
    Pattern,
    /// A set of characters, with its brackets.
    Set,
    /// `**` or `++`.
    Separated,
    /// `%token` and its kin.
    Keyword,
    Number,
    /// `$end`.
    InputEnd,
    /// `ε` or `%empty`.
    Empty,
    Arrow,
    Mark(char),
    FileEnd,
}

#[derive(Clone, Debug)]
pub(super) struct Word<'s> {
    pub(super) kind: Kind,
    /// Without quotes and escapes.
    pub(super) text: Cow<'s, str>,
    pub(super) span: Span,
}

impl<'s> Word<'s> {
    /// A symbol, as a document holds it.
    pub(super) fn element(&self) -> Element {
        let text = self.text.to_string();
        let item = match self.kind {
            Kind::Literal { caseless } => Item::Literal { text, caseless },
            Kind::Set => Item::Pattern { source: text, flags: String::new(), length: None },
            Kind::InputEnd => Item::End,
            _ => Item::Name(text),
        };
        Element::leaf(item, self.span)
    }

    /// The symbol that [`element`](Self::element) made `item` of.
    pub(super) fn of(item: &'s Item, span: Span) -> Self {
        let (kind, text) = match item {
            Item::Literal { text, caseless } => (Kind::Literal { caseless: *caseless }, &**text),
            Item::Pattern { source, .. } => (Kind::Set, &**source),
            Item::Name(name) => (Kind::Name, &**name),
            _ => (Kind::InputEnd, "$end"),
        };
        Word { kind, text: text.into(), span }
    }

    pub(super) fn is_caseless(&self) -> bool {
        self.kind == Kind::Literal { caseless: true }
    }

    pub(super) fn is_keyword(&self, keyword: &str) -> bool {
        self.kind == Kind::Keyword && self.text == keyword
    }
}

/// The words of the source with this `index`. The last is `Kind::FileEnd`.
pub(super) fn words(source: &Source, index: u32) -> Result<Vec<Word<'_>>, Diagnostic> {
    let mut scanner = Scanner(Cursor::new(source, index));
    let mut words: Vec<Word> = Vec::new();
    while let Some(first) = scanner.skip_blanks()? {
        let start = scanner.0.at;
        let (kind, text) = scanner.word(first)?;
        words.push(Word { kind, text, span: scanner.0.span(start..scanner.0.at) });
    }
    let end = words.last().map_or(0, |word| word.span.end as usize);
    words.push(Word { kind: Kind::FileEnd, text: "".into(), span: Span::new(index, end..end) });
    Ok(words)
}

/// `name` as a word: bare if it can be, and otherwise in backquotes.
pub(in crate::notation) fn written_name(name: &str) -> String {
    if name != "ε" && name.starts_with(starts_name) && name_length(name) == name.len() {
        return name.to_owned();
    }
    let escaped = quoted(name);
    format!("`{}`", escaped[1..escaped.len() - 1].replace("\\\"", "\"").replace('`', "\\`"))
}

/// A regular expression as one word, whatever it holds. One that is not valid is kept as it is, so
/// that reading it names the fault.
pub(in crate::notation) fn written_pattern(regex: &str) -> String {
    // A line end may be layout, as under `(?x)`; what the expression means has no such doubt.
    if regex.contains(['\n', '\r', '\0'])
        && let Ok(hir) = regex_syntax::parse(regex)
    {
        let text = hir.to_string().replace('\n', r"\n").replace('\r', r"\r").replace('\0', r"\x00");
        return written_pattern(&text);
    }
    let mut text = regex.to_owned();
    let slashes: Vec<usize> =
        outside_classes(regex).filter(|&(_, c)| c == '/').map(|(at, _)| at).collect();
    slashes.into_iter().rev().for_each(|at| text.insert(at, '\\'));
    // `//` and `/*` open comments.
    if text.is_empty() || text.starts_with('*') {
        format!("/({text})/")
    } else {
        format!("/{text}/")
    }
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// Letters, digits and `_`, with single hyphens and dots between them.
fn name_length(text: &str) -> usize {
    let joins = |at: usize, c| matches!(c, '-' | '.') && text[at + 1..].starts_with(is_in_name);
    let end = text.char_indices().find(|&(at, c)| !is_in_name(c) && !joins(at, c));
    end.map_or(text.len(), |(at, _)| at)
}

struct Scanner<'s>(Cursor<'s>);

impl<'s> Scanner<'s> {
    /// Passes white space and comments, and gives the character after them.
    fn skip_blanks(&mut self) -> Result<Option<char>, Diagnostic> {
        loop {
            self.0.take_while(is_blank);
            let rest = self.0.rest();
            if rest.starts_with('#') || rest.starts_with("//") {
                self.0.at = self.0.line_end();
            } else if rest.starts_with("/*") {
                self.0.skip_comment("/*", "*/")?;
            } else {
                return Ok(rest.chars().next());
            }
        }
    }

    fn word(&mut self, first: char) -> Result<(Kind, Cow<'s, str>), Diagnostic> {
        let rest = self.0.rest();
        let (kind, length) = match first {
            '"' | '\'' => return self.literal(first),
            '`' => return Ok((Kind::Name, self.quotation(first)?.into())),
            '/' => (Kind::Pattern, self.pattern_length()?),
            '%' | '$' if rest[1..].starts_with(starts_name) => {
                let length = 1 + name_length(&rest[1..]);
                match &rest[..length] {
                    "%empty" => (Kind::Empty, length),
                    "$end" => (Kind::InputEnd, length),
                    _ if first == '%' => (Kind::Keyword, length),
                    _ => return Err(self.stray(first)),
                }
            }
            '-' if rest.starts_with("->") => (Kind::Arrow, 2),
            ':' if rest.starts_with("::=") || rest.starts_with(":=") => {
                return Err(self.fault(2, "a rule's head is followed by `:` alone", RULE_HELP));
            }
            '[' => (Kind::Set, self.set_length()?),
            '*' | '+' if rest[1..].starts_with(first) => (Kind::Separated, 2),
            ':' | ';' | '|' | '(' | ')' | ',' | '?' | '*' | '+' | '{' | '}' | '=' | '~' | '!'
            | '-' => (Kind::Mark(first), 1),
            '0'..='9' => (Kind::Number, name_length(rest)),
            _ if starts_name(first) => {
                let length = name_length(rest);
                (if &rest[..length] == "ε" { Kind::Empty } else { Kind::Name }, length)
            }
            _ => return Err(self.stray(first)),
        };
        Ok((kind, self.0.take(length).into()))
    }

    fn literal(&mut self, quote: char) -> Result<(Kind, Cow<'s, str>), Diagnostic> {
        let text = self.quotation(quote)?;
        let caseless = self.0.rest().starts_with('i') && name_length(self.0.rest()) == 1;
        self.0.at += usize::from(caseless);
        Ok((Kind::Literal { caseless }, text.into()))
    }

    fn quotation(&mut self, quote: char) -> Result<String, Diagnostic> {
        let mut text = String::new();
        let mut inner = Scanner(self.0);
        inner.0.take(1);
        loop {
            let (c, length) = match inner.0.rest().chars().next() {
                None | Some('\n' | '\r') => {
                    let help = format!("close it with {quote} on the same line");
                    return Err(self.fault(
                        inner.0.at - self.0.at,
                        "this quotation is never closed",
                        help,
                    ));
                }
                Some(c) if c == quote => break,
                Some('\\') => inner.escape()?,
                Some(c) => (c, c.len_utf8()),
            };
            text.push(c);
            inner.0.at += length;
        }
        if text.is_empty() {
            let help = "for an empty alternative, write `ε`, `%empty` or nothing";
            return Err(self.fault(2, "there is nothing between these quotes", help));
        }
        self.0.at = inner.0.at + 1;
        Ok(text)
    }

    fn escape(&self) -> Result<(char, usize), Diagnostic> {
        let help = r#"the escapes are \n \r \t \f \b \0 \xHH \u{H…} and \\ \" \' \` \/"#;
        let (c, length) = escape::read(&self.0.rest()[1..])
            .ok_or_else(|| self.fault(1, "this backslash starts no escape", help))?;
        Ok((c, length + 1))
    }

    fn pattern_length(&self) -> Result<usize, Diagnostic> {
        let rest = self.0.rest();
        let stop = outside_classes(rest).skip(1).find(|&(_, c)| matches!(c, '/' | '\n' | '\r'));
        match stop {
            Some((at, '/')) => {
                Ok(rest.len() - rest[at + 1..].trim_start_matches(char::is_alphabetic).len())
            }
            _ => Err(self.fault(
                stop.map_or(rest.len(), |(at, _)| at),
                "this pattern is never closed",
                "close each `[`, and end it with `/` on the same line; the literal slash is \"/\"",
            )),
        }
    }

    fn set_length(&self) -> Result<usize, Diagnostic> {
        let line = &self.0.text()[self.0.at..self.0.line_end()];
        let after = line.match_indices(']').map(|(at, _)| at + 1);
        // The set is closed where a character after it would be outside all classes.
        let is_closed =
            |&end: &usize| outside_classes(&format!("{} ", &line[..end])).next().is_some();
        { after }.find(is_closed).ok_or_else(|| {
            self.fault(
                1,
                "this set is never closed",
                "end it with `]` on the same line; the terminal is \"[\"",
            )
        })
    }

    fn stray(&self, c: char) -> Diagnostic {
        let help = match c {
            '→' => format!("if it is a terminal, quote it; {RULE_HELP}"),
            _ => format!("if it is a terminal, write {}", quoted(&c.to_string())),
        };
        let message = format!("unexpected character `{}`", c.escape_debug());
        self.fault(c.len_utf8(), message, help)
    }

    fn fault(
        &self,
        length: usize,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        self.0.fault(self.0.at..self.0.at + length, message, help)
    }
}

pub(super) const RULE_HELP: &str = "write a rule as `sum : sum \"+\" NUMBER | NUMBER ;`";

/// The characters of a pattern that are neither escaped nor in a class, and its line ends.
pub(super) fn outside_classes(pattern: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut escaped, mut class_start) = (0usize, false, 0);
    pattern.char_indices().filter(move |&(at, c)| {
        match c {
            '\n' | '\r' => return true,
            _ if std::mem::take(&mut escaped) => {}
            '\\' => escaped = true,
            '[' => (depth, class_start) = (depth + 1, at + 1),
            // First in its class, a `]` stands for itself.
            ']' if depth > 0 => {
                depth -= usize::from(!matches!(&pattern[class_start..at], "" | "^"))
            }
            _ => return depth == 0,
        }
        false
    })
}
