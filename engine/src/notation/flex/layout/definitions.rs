//! The first section: definitions, start conditions, options and code.

use std::ops::Range;

use super::Reader;
use crate::error::Error;
use crate::notation::foreign::c_code::{block_end, literal_end, skip_opaque};
use crate::notation::foreign::refuse_false_space;

impl Reader<'_> {
    pub(super) fn definitions_section(&mut self) -> Result<(), Error> {
        loop {
            self.file.limits.poll()?;
            let start = self.at;
            match self.rest() {
                [] => {
                    let help = "the definitions end, and the rules begin, at a line with `%%`";
                    return Err(self.file.fault(start..start, "the lexer has no rules", help));
                }
                [b'%', b'%', ..] => break,
                [b'%', b'{', ..] => self.code_block().map(|code| self.spec.code.push(code))?,
                [b'%', ..] => self.directive()?,
                [b'/', b'*', ..] => self.comment()?,
                [b'/', b'/', ..] | [b'#', ..] => self.at = self.line_end(),
                [b'\n' | b'\r', ..] => self.at += 1,
                [b' ' | b'\t' | b'\x0c', ..] => self.indented_code(),
                _ => self.definition()?,
            }
        }
        self.at = self.line_end();
        Ok(())
    }

    fn indented_code(&mut self) {
        let start = self.at;
        while self.at < self.bytes.len() && !self.at_line_end() {
            self.at = skip_opaque(self.bytes, self.at).unwrap_or(self.at + 1);
        }
        match self.spec.code.last_mut() {
            Some(last) if self.bytes[last.end..start].trim_ascii().is_empty() => last.end = self.at,
            _ => self.spec.code.push(start..self.at),
        }
    }

    fn definition(&mut self) -> Result<(), Error> {
        let (start, end) = (self.at, self.line_end());
        let name = self.name();
        self.skip_blanks();
        refuse_false_space(
            self.file.source,
            self.at..self.file.text().ceil_char_boundary(self.at + 1),
        )?;
        let length = self.bytes[self.at..end].trim_ascii_end().len();
        if name.is_empty() || length == 0 {
            let help = "write a name and a pattern, as in `DIGIT [0-9]`; rules come after `%%`";
            return Err(self.file.fault(start..end, "expected a definition or `%%`", help));
        }
        if self.definitions.insert(name, self.at..self.at + length).is_some() {
            let message = format!("`{name}` is defined twice");
            return Err(self.file.fault(
                start..start + name.len(),
                message,
                "rename one of the two",
            ));
        }
        self.at = end;
        Ok(())
    }

    fn directive(&mut self) -> Result<(), Error> {
        let start = self.at;
        self.at += 1;
        let name = self.name().to_ascii_lowercase();
        match name.as_bytes() {
            b"option" => self.options(),
            b"top" => {
                self.skip_blanks();
                let end =
                    block_end(self.bytes, self.at).ok_or_else(|| self.unclosed(start, "%top"))?;
                self.spec.code.push(self.at + 1..end - 1);
                self.at = end;
            }
            [kind @ (b's' | b'x'), ..] => {
                while let name = self.skip_blanks().name()
                    && !name.is_empty()
                {
                    self.spec.conditions.entry(name).or_insert(*kind == b'x');
                    self.take(b",");
                }
            }
            // The type of `yytext`, and the table sizes of the first lex.
            b"pointer" | b"array" | [b'a' | b'c' | b'e' | b'k' | b'n' | b'o' | b'p' | b'r'] => {}
            [b'a' | b'e' | b'k' | b'n' | b'o' | b'p', b'0'..=b'9', ..] => {}
            _ => {
                let help = "flex has `%option`, `%s`, `%x`, `%top`, `%array` and `%pointer`";
                return Err(self.file.fault(start..self.at, "unknown directive", help));
            }
        }
        if !self.skip_blanks().rest().starts_with(b"/*") {
            self.at = self.line_end();
        }
        Ok(())
    }

    fn options(&mut self) {
        while let name = self.skip_blanks().option_word()
            && !name.is_empty()
        {
            let has_value = self.skip_blanks().take(b"=");
            let value = if has_value { self.skip_blanks().option_word() } else { 0..0 };
            let text = |range: &Range<usize>| self.file.text()[range.clone()].trim_matches('"');
            if let Err(near) = self.spec.options.set(text(&name), text(&value)) {
                let message = format!("flex has no option `{}`", text(&name));
                let help = near.map_or("it is ignored".into(), |n| format!("did you mean `{n}`?"));
                self.spec.warnings.push(self.file.warning(name, message, help));
            }
            self.take(b",");
        }
    }

    fn option_word(&mut self) -> Range<usize> {
        let start = self.at;
        if self.rest().starts_with(b"\"") {
            self.at = literal_end(self.bytes, start).unwrap_or_else(|line_end| line_end);
        } else {
            self.skip_while(|byte| byte.is_ascii_alphanumeric() || b"_-+.".contains(&byte));
        }
        start..self.at
    }
}
