//! The words of a `.g4` file. A `[` means a set or arguments by where it stands, so they are cut on demand.

use regex_syntax::hir::{Class, ClassUnicode, HirKind};

use crate::grammar::document::{Item, Name};
use crate::notation::characters;
use crate::notation::cursor::{Cursor, is_curly};
use crate::source::{Code, Diagnostic, Span};

/// Those that ANTLR adds to Unicode's.
const OWN_PROPERTIES: [(&str, &str); 5] = [
    ("EmojiPresentation=EmojiDefault", r"\p{Emoji_Presentation}"),
    ("EmojiPresentation=TextDefault", r"\p{Emoji}--\p{Emoji_Presentation}"),
    ("EmojiPresentation=Text", r"\P{Emoji}"),
    ("EmojiRK", r"\p{Regional_Indicator}*#0-9©®™〰〽"),
    ("EmojiNRK", r"\p{Emoji}--[\p{Regional_Indicator}*#0-9©®™〰〽]"),
];

#[derive(Clone, Copy)]
pub(super) struct Scanner<'s> {
    /// Always at a word, or at the end.
    pub(super) cursor: Cursor<'s>,
    last_end: usize,
}

impl<'s> Scanner<'s> {
    pub(super) fn new(cursor: Cursor<'s>) -> Result<Self, Diagnostic> {
        let mut scanner = Scanner { cursor, last_end: 0 };
        scanner.end_word().map(|()| scanner)
    }

    fn end_word(&mut self) -> Result<(), Diagnostic> {
        self.last_end = self.cursor.at;
        loop {
            self.cursor.take_while(char::is_whitespace);
            if self.is_at("//") {
                self.cursor.at = self.cursor.line_end();
            } else if self.is_at("/*") {
                self.cursor.skip_comment("/*", "*/")?;
            } else {
                return Ok(());
            }
        }
    }

    pub(super) fn is_at(&self, text: &str) -> bool {
        self.cursor.rest().starts_with(text)
    }

    pub(super) fn since(&self, start: usize) -> Span {
        self.cursor.span(start.min(self.last_end)..self.last_end)
    }

    pub(super) fn eat(&mut self, mark: &str) -> Result<bool, Diagnostic> {
        if self.cursor.eat(mark) { self.end_word().map(|()| true) } else { Ok(false) }
    }

    pub(super) fn expect(&mut self, mark: &str) -> Result<(), Diagnostic> {
        if self.eat(mark)? { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let help = "this was read as an ANTLR 4 grammar, whose rules look like `list : item (',' item)* ;`";
        self.cursor.fault(self.cursor.next_character(), format!("expected {what}"), help)
    }

    /// The name or number that is next, which may be empty.
    pub(super) fn word(&self) -> &'s str {
        { self.cursor }.take_while(|c| {
            c.is_alphanumeric() || c == '_' || !c.is_ascii() && !c.is_whitespace() && !is_curly(c)
        })
    }

    pub(super) fn name(&mut self) -> Result<Name, Diagnostic> {
        let (start, text) = (self.cursor.at, self.word());
        if text.is_empty() {
            return Err(self.expected("a name"));
        }
        self.eat(text)?;
        Ok(Name { text: text.to_owned(), span: self.since(start) })
    }

    /// Takes `keyword`, if one of the characters of `followers` starts the word after it.
    pub(super) fn keyword(
        &mut self,
        keyword: &str,
        followers: fn(char) -> bool,
    ) -> Result<bool, Diagnostic> {
        let mut ahead = *self;
        let is_next = self.word() == keyword
            && ahead.eat(keyword)?
            && ahead.cursor.rest().starts_with(followers);
        if is_next {
            *self = ahead;
        }
        Ok(is_next)
    }

    /// Passes over code or arguments in brackets, if they are next, and gives what is inside.
    pub(super) fn bracketed(
        &mut self,
        [open, close]: [u8; 2],
    ) -> Result<Option<&'s str>, Diagnostic> {
        let (bytes, start) = (self.cursor.bytes(), self.cursor.at);
        if bytes.get(start) != Some(&open) {
            return Ok(None);
        }
        let (mut at, mut depth) = (start, 0);
        while let Some(&byte) = bytes.get(at) {
            let rest = &bytes[at + 1..];
            let after =
                |end: &[u8]| memchr::memmem::find(rest, end).map(|length| length + end.len());
            at += 1 + match (byte, rest.first()) {
                (b'\\', _) => Some(1),
                (b'"' | b'\'', _) => closing_quote(rest, byte),
                (b'/', Some(b'/')) if open == b'{' => after(b"\n").filter(|&length| {
                    !rest[..length].contains(&close) || rest[length..].contains(&close)
                }),
                (b'/', Some(b'*')) if open == b'{' => after(b"*/"),
                _ => None,
            }
            .unwrap_or(0);
            depth += i32::from(byte == open) - i32::from(byte == close);
            if depth == 0 {
                self.cursor.at = at;
                return self.end_word().map(|()| Some(&self.cursor.text()[start + 1..at - 1]));
            }
        }
        self.cursor.closed(None, "bracket", &char::from(close).to_string()).map(|_| None)
    }

    /// The code points of the literal that is next.
    pub(super) fn literal(&mut self) -> Result<Vec<u32>, Diagnostic> {
        if self.is_at("'") { self.quoted() } else { Err(self.expected("a literal")) }
    }

    /// The code points between the quote that is next and its like. Two halves of a surrogate pair are one.
    pub(super) fn quoted(&mut self) -> Result<Vec<u32>, Diagnostic> {
        let (opener, mut points) = (self.cursor, Vec::new());
        let quote = self.cursor.take(1);
        while !self.cursor.eat(quote) {
            match (self.point(&opener, quote)?, points.last_mut()) {
                (low @ 0xDC00..0xE000, Some(high @ 0xD800..0xDC00)) => {
                    *high = 0x1_0000 + ((*high - 0xD800) << 10) + (low - 0xDC00)
                }
                (point, _) => points.push(point),
            }
        }
        self.end_word().map(|()| points)
    }

    pub(super) fn set(&mut self) -> Result<Item, Diagnostic> {
        let (opener, mut ranges, mut properties) = (self.cursor, Vec::new(), ClassUnicode::empty());
        self.cursor.eat("[");
        if self.is_at("]") {
            let range = opener.at..self.cursor.at + 1;
            return Err(self.cursor.fault(
                range,
                "a set cannot be empty",
                r"write `\]` for a bracket",
            ));
        }
        while !self.cursor.eat("]") {
            if self.is_at(r"\p{") || self.is_at(r"\P{") {
                properties.union(&self.property()?);
                if self.is_at("-") && !self.is_at("-]") {
                    let (range, help) = (self.cursor.next_character(), r"write `\-` for a hyphen");
                    return Err(self.cursor.fault(range, "a property cannot begin a range", help));
                }
                continue;
            }
            let (start, first) = (self.cursor.at, self.point(&opener, "]")?);
            let last = if !self.is_at("-]") && self.cursor.eat("-") {
                self.point(&opener, "]")?
            } else {
                first
            };
            if last < first {
                return Err(self.cursor.fault(
                    start..self.cursor.at,
                    "this range is empty",
                    "write its lower end first",
                ));
            }
            ranges.push((first, last));
        }
        self.end_word().map(|()| Item::Set(ranges, properties))
    }

    fn point(&mut self, opener: &Cursor, closer: &str) -> Result<u32, Diagnostic> {
        let (start, rest) = (self.cursor.at, self.cursor.rest());
        let Some(first) = rest.chars().next().filter(|c| !"\r\n".contains(*c)) else {
            return opener
                .closed(None, if closer == "'" { "literal" } else { "set" }, closer)
                .map(|_| 0);
        };
        let hex = |digits: &str| {
            u32::from_str_radix(digits, 16).ok().filter(|&point| point <= char::MAX.into())
        };
        let marks = if closer == "]" { r"\]-".to_owned() } else { format!(r"\{closer}") };
        let read = match rest.as_bytes() {
            [b'\\', b'u', b'{', ..] => rest[3..]
                .split_once('}')
                .and_then(|(digits, _)| Some((hex(digits)?, digits.len() + 4))),
            [b'\\', b'u', ..] => rest.get(2..6).and_then(hex).map(|point| (point, 6)),
            &[b'\\', letter, ..] => match b"nrtbf".iter().position(|&it| it == letter) {
                Some(index) => Some((b"\n\r\t\x08\x0c"[index].into(), 2)),
                None => marks.contains(char::from(letter)).then_some((letter.into(), 2)),
            },
            _ => Some((first.into(), first.len_utf8())),
        };
        let (point, length) = read.ok_or_else(|| {
            let marks: String = marks.chars().map(|mark| format!(r" \{mark}")).collect();
            let help = format!(r"the escapes here are \n \r \t \b \f \uXXXX \u{{X…}}{marks}");
            self.cursor.fault(start..start + 1, "this is no escape", help)
        })?;
        self.cursor.at += length;
        Ok(point)
    }

    fn property(&mut self) -> Result<ClassUnicode, Diagnostic> {
        let length = self.cursor.rest()[..self.cursor.line_end() - self.cursor.at].find('}');
        let start = self.cursor.at;
        let written = self.cursor.take(self.cursor.closed(length, "property", "}")? + 1);
        let (sign, name) = (
            if written.starts_with(r"\P") { "^" } else { "" },
            &written[r"\p{".len()..written.len() - 1],
        );
        let own = OWN_PROPERTIES.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
        let members = own.map(|own| own.1.to_owned()).or_else(|| block(name));
        let class = members.map_or(written.to_owned(), |members| format!("[{sign}{members}]"));
        let members = regex_syntax::parse(&class).ok().and_then(|hir| match hir.kind() {
            HirKind::Class(Class::Unicode(class)) => Some(class.clone()),
            _ => characters::positions(&hir)?.pop(),
        });
        members.ok_or_else(|| {
            let help =
                r"general categories, scripts, binary properties and blocks are; try the full name, as in `\p{InBasic_Latin}`";
            self.cursor
                .fault(
                    start..self.cursor.at,
                    format!("the property `{written}` is not known"),
                    help,
                )
                .with_code(Code::Unsupported)
        })
    }
}

/// Unicode's short names of blocks that are more than [shortened words](SHORT_WORDS).
const SHORT_BLOCKS: [(&str, &str); 8] = [
    ("ascii", "basic_latin"),
    ("latin_1", "latin_1_supplement"),
    ("greek", "greek_and_coptic"),
    ("cjk", "cjk_unified_ideographs"),
    ("hangul", "hangul_syllables"),
    ("punctuation", "general_punctuation"),
    ("diacriticals", "combining_diacritical_marks"),
    ("pua", "private_use_area"),
];
const SHORT_WORDS: [(&str, &str); 6] = [
    ("supplemental", "sup"),
    ("supplement", "sup"),
    ("extended", "ext"),
    ("extensions", "ext"),
    ("miscellaneous", "misc"),
    ("mathematical", "math"),
];

/// The range of the block that `property` names, as `InArrows` or `Block=Arrows` does.
fn block(property: &str) -> Option<String> {
    let plain = |name: &str| name.to_ascii_lowercase().replace([' ', '-'], "_");
    let property = plain(property);
    let name = ["in", "block=", "blk="].iter().find_map(|it| property.strip_prefix(it))?;
    let name = SHORT_BLOCKS.iter().find(|it| it.0 == name).map_or(name, |it| it.1);
    let short = |full: String| SHORT_WORDS.iter().fold(full, |it, (a, b)| it.replace(a, b));
    // Every block starts at a multiple of 16.
    let mut starts = ('\0'..=char::MAX).step_by(16);
    starts.find_map(|start| {
        let block = unicode_blocks::find_unicode_block(start)?;
        let is_named = || plain(block.name()) == name || short(plain(block.name())) == name;
        (block.start() == start.into() && is_named())
            .then(|| format!(r"\x{{{:x}}}-\x{{{:x}}}", block.start(), block.end()))
    })
}

/// The length of a string's rest, if it closes on its line. A lone quote in code is no string.
fn closing_quote(rest: &[u8], quote: u8) -> Option<usize> {
    let mut at = 0;
    loop {
        match *rest.get(at)? {
            b'\n' => return None,
            b'\\' => at += 2,
            byte if byte == quote => return Some(at + 1),
            _ => at += 1,
        }
    }
}
