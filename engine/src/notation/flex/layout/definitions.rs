//! The first section: definitions, start conditions, options and code.

use std::ops::Range;

use super::Reader;
use crate::error::Error;
use crate::notation::foreign::c_code::{block_end, literal_end, skip_opaque};
use crate::notation::foreign::refuse_false_space;
use crate::source::Code;

impl Reader<'_> {
    pub(super) fn definitions_section(&mut self) -> Result<(), Error> {
        loop {
            self.file.limits.poll()?;
            let start = self.cursor.at;
            match self.cursor.rest_bytes() {
                [] => {
                    let help = "the definitions end, and the rules begin, at a line with `%%`";
                    return Err(self
                        .file
                        .fault(start..start, "the lexer has no rules", help)
                        .with_code(Code::NoRules));
                }
                [b'%', b'%', ..] => break,
                [b'%', b'{', ..] => self.code_block().map(|code| self.spec.code.push(code))?,
                [b'%', ..] => self.directive()?,
                [b'/', b'*', ..] => self.cursor.skip_comment("/*", "*/")?,
                [b'/', b'/', ..] | [b'#', ..] => self.cursor.at = self.cursor.line_end(),
                [b'\n' | b'\r', ..] => self.cursor.at += 1,
                [b' ' | b'\t' | b'\x0c', ..] => self.indented_code(),
                _ => self.definition()?,
            }
        }
        self.cursor.at = self.cursor.line_end();
        Ok(())
    }

    fn indented_code(&mut self) {
        let start = self.cursor.at;
        while !matches!(self.cursor.rest_bytes(), [] | [b'\n' | b'\r', ..]) {
            self.cursor.at =
                skip_opaque(self.cursor.bytes(), self.cursor.at).unwrap_or(self.cursor.at + 1);
        }
        match self.spec.code.last_mut() {
            Some(last) if self.cursor.bytes()[last.end..start].trim_ascii().is_empty() => {
                last.end = self.cursor.at
            }
            _ => self.spec.code.push(start..self.cursor.at),
        }
    }

    fn definition(&mut self) -> Result<(), Error> {
        let (start, end) = (self.cursor.at, self.cursor.line_end());
        let name = self.name();
        self.skip_blanks();
        refuse_false_space(self.file.source, self.cursor.next_character())?;
        let length = self.cursor.bytes()[self.cursor.at..end].trim_ascii_end().len();
        if name.is_empty() || length == 0 {
            let help = "write a name and a pattern, as in `DIGIT [0-9]`; rules come after `%%`";
            return Err(self.file.fault(start..end, "expected a definition or `%%`", help));
        }
        if self.definitions.insert(name, self.cursor.at..self.cursor.at + length).is_some() {
            let message = format!("`{name}` is defined twice");
            return Err(self
                .file
                .fault(start..start + name.len(), message, "rename one of the two")
                .with_code(Code::RedefinedSymbol));
        }
        self.cursor.at = end;
        Ok(())
    }

    fn directive(&mut self) -> Result<(), Error> {
        let start = self.cursor.at;
        self.cursor.at += 1;
        let name = self.name().to_ascii_lowercase();
        match name.as_bytes() {
            b"option" => self.options(),
            b"top" => {
                self.skip_blanks();
                let end = block_end(self.cursor.bytes(), self.cursor.at);
                let end = self.cursor.closed(end, "`%top`", "}")?;
                self.spec.code.push(self.cursor.at + 1..end - 1);
                self.cursor.at = end;
            }
            [kind @ (b's' | b'x'), ..] => {
                while let name = self.skip_blanks().name()
                    && !name.is_empty()
                {
                    self.spec.conditions.entry(name).or_insert(*kind == b'x');
                    self.cursor.eat(",");
                }
            }
            // The type of `yytext`, and the table sizes of the first lex.
            b"pointer" | b"array" | [b'a' | b'c' | b'e' | b'k' | b'n' | b'o' | b'p' | b'r'] => {}
            [b'a' | b'e' | b'k' | b'n' | b'o' | b'p', b'0'..=b'9', ..] => {}
            _ => {
                let help = "flex has `%option`, `%s`, `%x`, `%top`, `%array` and `%pointer`";
                return Err(self.file.fault(start..self.cursor.at, "unknown directive", help));
            }
        }
        if !self.skip_blanks().cursor.rest_bytes().starts_with(b"/*") {
            self.cursor.at = self.cursor.line_end();
        }
        Ok(())
    }

    fn options(&mut self) {
        while let name = self.skip_blanks().option_word()
            && !name.is_empty()
        {
            let has_value = self.skip_blanks().cursor.eat("=");
            let value = if has_value { self.skip_blanks().option_word() } else { 0..0 };
            let text = |range: &Range<usize>| self.file.text()[range.clone()].trim_matches('"');
            if let Err(near) = self.spec.options.set(text(&name), text(&value)) {
                let message = format!("flex has no option `{}`", text(&name));
                let help = near.map_or("it is ignored".into(), |n| format!("did you mean `{n}`?"));
                self.spec
                    .warnings
                    .push(self.file.warning(name, message, help).with_code(Code::Unsupported));
            }
            self.cursor.eat(",");
        }
    }

    fn option_word(&mut self) -> Range<usize> {
        let start = self.cursor.at;
        if self.cursor.rest_bytes().starts_with(b"\"") {
            self.cursor.at =
                literal_end(self.cursor.bytes(), start).unwrap_or_else(|line_end| line_end);
        } else {
            self.cursor.take_while(|c| c.is_ascii_alphanumeric() || "_-+.".contains(c));
        }
        start..self.cursor.at
    }
}
