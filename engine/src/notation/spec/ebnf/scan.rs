//! Cuts EBNF into words.

use std::cell::Cell;

use regex_syntax::hir::ClassUnicode;

use super::survey::{Survey, has_range};
use crate::error::Error;
use crate::grammar::Dialect;
use crate::grammar::document::{Element, Item};
use crate::grammar::ebnf::Expr;
use crate::limits::Limits;
use crate::notation::cursor::Cursor;
use crate::notation::native::patterns::Patterns;
use crate::notation::plain::characters::{
    angled, closing_quotes, is_bar, is_blank, is_in_name, normalised,
};
use crate::notation::spec::rules::{self};
use crate::notation::{characters, escape, heads};
use crate::source::{Code, Diagnostic, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Literal,
    /// A class, a pattern or a special sequence.
    Set,
    Definer,
    /// `…` between two characters.
    Range,
    /// What follows are tokens.
    Terminals,
    /// Any other punctuation.
    Mark(char),
    End,
}

pub(super) struct Word {
    pub(super) kind: Kind,
    /// Without quotes and escapes.
    pub(super) text: String,
    /// What a [`Kind::Set`] stands for.
    pub(super) value: Option<Element>,
    pub(super) span: Span,
    pub(super) starts_line: bool,
}

pub(super) fn words(
    source: &Source,
    survey: &Survey,
    limits: &Limits,
) -> Result<(Vec<Word>, Vec<Diagnostic>), Error> {
    let mut scanner = Scanner {
        cursor: Cursor::new(source, 0),
        line_end: Cell::new(0),
        survey,
        limits,
        words: Vec::new(),
        warnings: Vec::new(),
    };
    loop {
        limits.poll()?;
        let starts_line = scanner.skip_blanks()?;
        let start = scanner.cursor.at;
        let (kind, text, value) = scanner.word()?;
        scanner.words.push(Word {
            kind,
            text,
            value,
            span: scanner.cursor.span(start..scanner.cursor.at),
            starts_line,
        });
        if kind == Kind::End {
            return Ok((scanner.words, scanner.warnings));
        }
    }
}

type Scanned = Result<(Kind, String, Option<Element>), Error>;

struct Scanner<'s> {
    cursor: Cursor<'s>,
    /// Kept, so that a long line is not searched again for each word.
    line_end: Cell<usize>,
    survey: &'s Survey<'s>,
    limits: &'s Limits,
    words: Vec<Word>,
    warnings: Vec<Diagnostic>,
}

impl<'s> Scanner<'s> {
    fn line(&self) -> &'s str {
        if self.line_end.get() <= self.cursor.at {
            self.line_end.set(self.cursor.line_end());
        }
        &self.cursor.text()[self.cursor.at..self.line_end.get()]
    }

    /// Passes blanks, comments, rules' numbers and W3C's constraints, and tells whether a line starts.
    fn skip_blanks(&mut self) -> Result<bool, Diagnostic> {
        let mut starts_line = self.words.is_empty();
        loop {
            starts_line |= self.cursor.take_while(is_blank).contains(['\n', '\r']);
            let line = self.line();
            let is_comment = |mark: &str| {
                line.strip_prefix(mark).is_some_and(|it| {
                    starts_line && !it.starts_with('x')
                        || it.is_empty()
                        || it.starts_with(is_blank)
                            && it.trim_start().starts_with(char::is_alphabetic)
                })
            };
            let constraint = line
                .strip_prefix('[')
                .and_then(|it| it.trim_start().split_once(':'))
                .filter(|(it, _)| ["wfc", "vc"].contains(&&*it.to_lowercase()));
            if line.starts_with("/*") {
                self.cursor.skip_comment("/*", "*/")?;
            } else if line.starts_with("(*") && !line.starts_with("(*)") {
                self.nested_comment()?;
            } else if constraint.is_some() {
                self.cursor.skip_comment("[", "]")?;
            } else if line.starts_with("<?")
                && line.contains("?>")
                && !line.starts_with("<?TOKENS?>")
                && !line.starts_with("<?ENCORE?>")
            {
                self.cursor.skip_comment("<?", "?>")?;
            } else if is_comment("#")
                || is_comment("//") && !self.survey.is_given(Dialect::Iso)
                || starts_line && line.starts_with("--") && !line.starts_with("-->")
            {
                self.cursor.at = self.cursor.line_end();
            } else if starts_line
                && heads::label_length(line) > 0
                && heads::all(line).iter().any(|head| head.definer == self.survey.definer)
            {
                self.cursor.at += heads::label_length(line);
            } else {
                return Ok(starts_line);
            }
        }
    }

    fn nested_comment(&mut self) -> Result<(), Diagnostic> {
        let (mut inner, mut depth) = (self.cursor, 0usize);
        while inner.at < inner.text().len() {
            if inner.eat("(*") {
                depth += 1;
            } else if !inner.eat("*)") {
                inner.at += 1;
            } else if depth == 1 {
                self.cursor = inner;
                return Ok(());
            } else {
                depth -= 1;
            }
        }
        // A comment may quote an opener.
        self.cursor.skip_comment("(*", "*)")
    }

    fn follows_operand(&self) -> bool {
        let ends_operand = |word: &Word| {
            matches!(
                word.kind,
                Kind::Name | Kind::Literal | Kind::Set | Kind::Mark(')' | ']' | '}' | '*' | '+')
            )
        };
        self.words.last().is_some_and(ends_operand)
    }

    fn word(&mut self) -> Scanned {
        let (line, start) = (self.line(), self.cursor.at);
        let Some(first) = line.chars().next().filter(|_| !line.starts_with("<?ENCORE?>")) else {
            return Ok((Kind::End, String::new(), None));
        };
        let fixed = [
            (self.survey.definer, Kind::Definer),
            ("@terminals", Kind::Terminals),
            ("<?TOKENS?>", Kind::Terminals),
            ("...", Kind::Range),
            ("..", Kind::Range),
            ("…", Kind::Range),
        ];
        let iso = [("(/", '['), ("/)", ']'), ("(:", '{'), (":)", '}')]
            .map(|(text, mark)| (text, Kind::Mark(mark)));
        if let Some((text, kind)) = fixed
            .into_iter()
            .chain(iso.into_iter().filter(|_| self.survey.definer == "="))
            .find(|(text, _)| self.cursor.eat(text))
        {
            return Ok((kind, text.to_owned(), None));
        } else if let Some((point, length)) = self.code_point(line) {
            self.cursor.take(length);
            let nothing =
                rules::set(ClassUnicode::empty(), self.cursor.span(start..start + length));
            return Ok(match char::from_u32(point) {
                Some(c) => (Kind::Literal, c.to_string(), None),
                None => (Kind::Set, String::new(), Some(nothing)),
            });
        } else if let Some((name, length)) = angled(line).filter(|_| {
            line[first.len_utf8()..].starts_with(char::is_alphabetic)
                && self.survey.heads.iter().any(|it| angled(it).is_some())
        }) {
            self.cursor.take(length);
            return Ok((Kind::Name, name, None));
        }
        let inside =
            |closer: char| line[first.len_utf8()..].split_once(closer).map(|(inside, _)| inside);
        let is_iso = self.survey.is_given(Dialect::Iso);
        match first {
            '[' if let Some(content) = self.class_content(line) => {
                self.cursor.take(content.len() + 2);
                let span = self.cursor.span(start..self.cursor.at);
                Ok((Kind::Set, String::new(), Some(rules::set(self.class(content, span)?, span))))
            }
            // The standard lets it follow a count, and go on over lines.
            '?' if is_iso
                && (!self.follows_operand()
                    || self.words.last().is_some_and(|it| it.kind == Kind::Mark('*')))
                && let Some((content, _)) = self.cursor.rest()[1..].split_once('?') =>
            {
                self.special(content)
            }
            '?' if let Some(content) = inside('?').filter(|_| !self.follows_operand()) => {
                self.special(content)
            }
            '/' if !is_iso
                && let Some(content) = inside('/')
                    .filter(|it| it.contains(['[', '\\']) && !it.starts_with(is_blank)) =>
            {
                self.pattern(content, content)
            }
            '`' if let Some(content) = inside('`') => Ok((
                Kind::Literal,
                self.cursor.take(content.len() + 2)[1..=content.len()].to_owned(),
                None,
            )),
            _ if !closing_quotes(first).is_empty() => {
                Ok((Kind::Literal, self.quotation(first)?, None))
            }
            _ if is_in_name(first) => Ok((Kind::Name, normalised(self.name()), None)),
            _ => {
                let text = normalised(self.cursor.take(first.len_utf8()));
                let mark = if is_bar(first) { '|' } else { text.chars().next().unwrap_or(first) };
                Ok((Kind::Mark(mark), text, None))
            }
        }
    }

    /// Letters and digits with single hyphens between them, and the primes of a head that has some.
    fn name(&mut self) -> &'s str {
        let line = self.line();
        let joins = |at: usize, c| {
            c == '-' && self.survey.has_hyphens && line[at + 1..].starts_with(is_in_name)
        };
        let end = line
            .char_indices()
            .find(|&(at, c)| !is_in_name(c) && !joins(at, c))
            .map_or(line.len(), |(at, _)| at);
        let primed = line.len() - line[end..].trim_start_matches(['\'', '′']).len();
        self.cursor.take(if self.survey.heads.contains(&line[..primed]) { primed } else { end })
    }

    fn quotation(&mut self, opener: char) -> Result<String, Diagnostic> {
        let (line, mut text) = (self.line(), String::new());
        let mut rest = &line[opener.len_utf8()..];
        // Only in pasted text may a curly quote close a straight one.
        let is_exact = self.survey.is_certain && opener.is_ascii();
        while let Some(c) = rest.chars().next() {
            // `'''` is a quote.
            let is_quoted = text.is_empty() && rest[c.len_utf8()..].starts_with(c) && opener == c;
            if closing_quotes(opener).contains(&c) && !is_quoted && (c == opener || !is_exact) {
                self.cursor.take(line.len() - rest.len() + c.len_utf8());
                return Ok(text);
            }
            let (c, length) = self.escape(rest).unwrap_or((c, c.len_utf8()));
            text.push(c);
            rest = &rest[length..];
        }
        Err(self.cursor.fault(
            self.cursor.next_character(),
            "this quotation is never closed",
            "close it on the same line",
        ))
    }

    fn escape(&self, text: &str) -> Option<(char, usize)> {
        let after = text.strip_prefix('\\').filter(|_| self.survey.has_escapes)?;
        let in_hex = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        let short = || Some((in_hex(after.strip_prefix('u')?.get(..4)?)?, "u0000".len()));
        escape::read(after).or_else(short).map(|(c, length)| (c, length + 1))
    }

    /// What stands in the brackets with which `line` starts, if they are a class and no option.
    fn class_content(&mut self, line: &'s str) -> Option<&'s str> {
        let is_escaped = |at: usize| {
            self.survey.has_escapes
                && (line[..at].len() - line[..at].trim_end_matches('\\').len()) % 2 == 1
        };
        let (end, _) = line.match_indices(']').find(|&(at, _)| !is_escaped(at))?;
        let content = &line[1..end];
        match self.survey.dialect {
            Dialect::W3c => return Some(content),
            Dialect::Iso | Dialect::Wirth if self.survey.is_certain => return None,
            _ => {}
        }
        let (trimmed, characters) = (content.trim(), Vec::from_iter(content.chars()));
        let starts_operand = |c: char| {
            closing_quotes(c)
                .iter()
                .any(|&closer| line[1..].trim_start()[c.len_utf8()..].contains(closer))
                || "<⟨({[`".contains(c)
        };
        let is_word = trimmed.chars().all(|c| is_in_name(c) || c == '-');
        let is_class = match trimmed.chars().next() {
            _ if self.survey.heads.contains(trimmed) => false,
            None => !content.is_empty(),
            Some('^' | '\\' | '#') => true,
            Some('\'' | '"') if content.len() <= 2 && !line[end + 1..].starts_with(['\'', '"']) => {
                true
            }
            Some(first) if starts_operand(first) => false,
            _ if has_range(content) => true,
            _ if content.contains(is_blank) => false,
            _ if !is_word => !trimmed.contains(|c: char| c.is_alphabetic() || ",;".contains(c)),
            _ => {
                let may_be_class = (self.survey.has_postfixes || self.survey.has_classes)
                    && self.survey.dialect != Dialect::Python;
                let is_class = may_be_class
                    && (1..characters.len()).all(|at| !characters[..at].contains(&characters[at]));
                let (read, other) = if is_class {
                    ("a class of characters", "quote the terminal")
                } else {
                    ("an option", "give --dialect w3c")
                };
                if may_be_class {
                    let warning =
                        Code::GuessedReading.warning(format!("`[{content}]` is read as {read}"));
                    let place = self.cursor.source.place(self.cursor.at..self.cursor.at + end + 1);
                    self.warnings.extend((characters.len() > 2).then(|| {
                        warning.at(place).with_help(format!("if the other is meant, {other}"))
                    }));
                }
                is_class
            }
        };
        is_class.then_some(content)
    }

    fn class(&self, content: &str, span: Span) -> Result<ClassUnicode, Error> {
        if self.survey.has_escapes
            && [r"\s", r"\d", r"\w", r"\p"].iter().any(|it| content.contains(it))
        {
            let hir = Patterns::new(self.cursor.source, self.limits).parse(
                &format!("[{content}]"),
                "",
                span.range(),
            )?;
            return Ok(characters::positions(&hir)
                .and_then(|mut sets| sets.pop())
                .unwrap_or_else(ClassUnicode::empty));
        }
        let next = |rest: &mut &str| {
            // Some write `\\u{0}`, as if the class stood in a string.
            let is_doubled = self.survey.has_escapes && rest.starts_with(r"\\u{");
            let text = &rest[usize::from(is_doubled)..];
            let marked = || {
                text.strip_prefix('\\')?
                    .chars()
                    .next()
                    .filter(|c| self.survey.has_escapes && c.is_ascii_punctuation())
                    .map(|c| (c, 2))
            };
            let plain = || text.chars().next().map(|c| (c, c.len_utf8()));
            let other = || self.escape(text).or_else(marked).or_else(plain);
            let (point, length) =
                self.code_point(text).or_else(|| other().map(|(c, length)| (c.into(), length)))?;
            *rest = &text[length..];
            Some(point)
        };
        let mut rest = content.strip_prefix('^').filter(|it| !it.is_empty()).unwrap_or(content);
        let (is_negated, mut class) = (rest.len() < content.len(), ClassUnicode::empty());
        while let Some(first) = next(&mut rest) {
            let mut last = first;
            if let Some(after) = rest.strip_prefix('-').filter(|it| !it.is_empty()) {
                rest = after;
                last = next(&mut rest).unwrap_or(first);
            }
            if last < first {
                return Err(self
                    .cursor
                    .fault(
                        span.range(),
                        "a range of this class ends before it starts",
                        "put a plain hyphen last",
                    )
                    .into());
            }
            class.union(&characters::points(first, last));
        }
        if is_negated {
            // `negate` would let in the two neighbours of the surrogates.
            class.symmetric_difference(&characters::range('\0', char::MAX));
        }
        Ok(class)
    }

    /// The number and the length of a `#xN` or `U+NNNN` with which `text` starts. It may be no character.
    fn code_point(&self, text: &str) -> Option<(u32, usize)> {
        let (rest, least) = match text.split_at_checked(2)? {
            ("#x", rest) => (rest, 1),
            ("U+", rest) if !self.survey.is_given(Dialect::W3c) => (rest, 4),
            _ => return None,
        };
        let length = rest.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(rest.len());
        let point = u32::from_str_radix(&rest[..length], 16).ok().filter(|_| length >= least)?;
        Some((point, length + 2))
    }

    /// ISO's `? … ?` has no set meaning. An escape or a class in it is read as a pattern.
    fn special(&mut self, content: &str) -> Scanned {
        if content.trim().starts_with(['\\', '[']) {
            return self.pattern(content, content.trim());
        }
        let start = self.cursor.at;
        self.cursor.take(content.len() + 2);
        let span = self.cursor.span(start..self.cursor.at);
        let warning = Code::Unsupported.warning("a special sequence has no formal meaning");
        self.warnings.push(
            warning
                .at(self.cursor.source.place(span.range()))
                .with_help("write a class such as `[a-z]` in its place"),
        );
        Ok((Kind::Set, String::new(), Some(Expr::leaf(Item::Prose, span))))
    }

    fn pattern(&mut self, content: &str, regex: &str) -> Scanned {
        let start = self.cursor.at;
        self.cursor.take(content.len() + 2);
        let span = self.cursor.span(start..self.cursor.at);
        let hir = Patterns::new(self.cursor.source, self.limits).parse(regex, "", span.range())?;
        let sets: Expr<ClassUnicode> = characters::as_expr(&hir, span).ok_or_else(|| {
            self.cursor
                .fault(
                    span.range(),
                    "this pattern looks around",
                    "give it to a token in a `--lexer` file",
                )
                .with_code(Code::Unsupported)
        })?;
        Ok((
            Kind::Set,
            String::new(),
            Some(sets.map_leaves(&mut |set, span| rules::set(set.clone(), span))),
        ))
    }
}
