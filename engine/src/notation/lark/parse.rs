//! Reads one `.lark` file into its statements.

use crate::error::Error;
use crate::grammar::Shown;
use crate::grammar::document::{Branch, Element, Item, Name, Rule, group};
use crate::grammar::ebnf::Expr;
use crate::limits::{Limit, Limits};
use crate::notation::characters;
use crate::notation::cursor::Cursor;
use crate::source::{Code, Diagnostic, Source, Span};

pub(super) enum Statement {
    /// The rule of a `%declare` has no branches.
    Define(Rule),
    Override(Rule),
    Extend(Rule),
    Ignore(Element),
    Import(Import),
}

pub(super) struct Import {
    pub(super) module: Vec<String>,
    pub(super) is_relative: bool,
    /// Each with the name that it gets.
    pub(super) names: Vec<(Name, String)>,
    pub(super) span: Span,
}

pub(super) fn statements(
    source: &Source,
    index: u32,
    depths: &mut Vec<(Span, usize)>,
    limits: &Limits,
) -> Result<Vec<Statement>, Error> {
    let mut parser = Parser { cursor: Cursor::new(source, index), last_end: 0, limits, depths };
    let mut all = Vec::new();
    loop {
        parser.cursor = past_blanks(parser.cursor, true);
        if parser.cursor.rest().is_empty() {
            return Ok(all);
        }
        parser.statement(&mut all)?;
        if !parser.is_at_line_end() {
            return Err(parser.expected("the end of the line"));
        }
    }
}

/// Blanks, comments and continued lines; with `lines`, also line ends.
fn past_blanks(mut cursor: Cursor, lines: bool) -> Cursor {
    loop {
        cursor.take_while(|c| c.is_whitespace() && (lines || !"\r\n".contains(c)));
        let rest = &cursor.text()[cursor.at..cursor.line_end()];
        if rest.starts_with("//") || rest.starts_with('#') {
            cursor.take(rest.len());
        } else if rest.starts_with('\\') && rest.trim_end().len() == 1 {
            cursor.take(rest.len());
            cursor.eat("\r");
            cursor.eat("\n");
        } else {
            return cursor;
        }
    }
}

struct Parser<'s> {
    cursor: Cursor<'s>,
    last_end: usize,
    limits: &'s Limits,
    /// Each item, with its [depth](super::modules::Module::depths).
    depths: &'s mut Vec<(Span, usize)>,
}

impl Parser<'_> {
    fn end_word(&mut self) {
        (self.last_end, self.cursor) = (self.cursor.at, past_blanks(self.cursor, false));
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.cursor.eat(mark).then(|| self.end_word()).is_some()
    }

    fn expect(&mut self, mark: &str) -> Result<(), Error> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn expected(&self, what: &str) -> Error {
        let help = "this was read as a Lark grammar, where a rule such as `list: item (\",\" item)*` goes on only at a line that starts with `|`";
        self.cursor.fault(self.cursor.next_character(), format!("expected {what}"), help).into()
    }

    /// Puts the items since the offset `start` so many `levels` deeper.
    fn deepen(&mut self, start: usize, levels: usize) {
        let since = self.since(start);
        let is_within =
            |it: &&mut (Span, usize)| it.0.source == since.source && it.0.start >= since.start;
        self.depths.iter_mut().rev().take_while(is_within).for_each(|it| it.1 += levels);
    }

    fn is_at_line_end(&self) -> bool {
        self.cursor.at == self.cursor.line_end()
    }

    fn since(&self, start: usize) -> Span {
        self.cursor.span(start.min(self.last_end)..self.last_end)
    }

    fn name(&mut self) -> Result<String, Error> {
        match self.cursor.take_while(|c| c.is_ascii_alphanumeric() || c == '_') {
            "" => Err(self.expected("a name")),
            name => {
                self.end_word();
                Ok(name.to_owned())
            }
        }
    }

    fn placed_name(&mut self) -> Result<Name, Error> {
        let start = self.cursor.at;
        Ok(Name::new(self.name()?, self.since(start)))
    }

    fn number<T: std::str::FromStr>(&mut self) -> Result<T, Error> {
        let mut after = self.cursor;
        let number = after
            .take_while(|c| c.is_ascii_digit() || "+-".contains(c))
            .parse()
            .map_err(|_| self.expected("a number"))?;
        self.cursor = after;
        self.end_word();
        Ok(number)
    }

    fn list<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut all = vec![item(self)?];
        while self.eat(",") {
            all.push(item(self)?);
        }
        self.expect(closer).map(|()| all)
    }

    fn statement(&mut self, all: &mut Vec<Statement>) -> Result<(), Error> {
        if self.eat("%declare") {
            while !self.is_at_line_end() {
                let name = self.placed_name()?;
                all.push(Statement::Define(Rule::new(name.clone(), Vec::new(), name.span)));
            }
            return Ok(());
        }
        all.push(match () {
            () if self.eat("%ignore") => Statement::Ignore(self.choice(0)?),
            () if self.eat("%import") => Statement::Import(self.import()?),
            () if self.eat("%override") => Statement::Override(self.definition()?),
            () if self.eat("%extend") => Statement::Extend(self.definition()?),
            () => Statement::Define(self.definition()?),
        });
        Ok(())
    }

    fn import(&mut self) -> Result<Import, Error> {
        let (start, is_relative) = (self.cursor.at, self.eat("."));
        let mut module = vec![self.name()?];
        while self.eat(".") {
            module.push(self.name()?);
        }
        let names = if self.eat("(") {
            self.list(")", |this| this.placed_name().map(|name| (name.clone(), name.text)))?
        } else if let Some(name) = module.pop().filter(|_| !module.is_empty()) {
            vec![(
                Name::new(&name, self.since(start)),
                if self.eat("->") { self.name()? } else { name },
            )]
        } else {
            return Err(self.expected("`.` and the name to import"));
        };
        Ok(Import { module, is_relative, names, span: self.since(start) })
    }

    fn definition(&mut self) -> Result<Rule, Error> {
        let (start, modifiers) = (self.cursor.at, self.cursor.take_while(|c| "?!".contains(c)));
        let name = self.placed_name()?;
        let parameters = if self.eat("{") { self.list("}", Self::name)? } else { Vec::new() };
        let priority = if self.eat(".") { self.number()? } else { 0 };
        self.expect(":")?;
        let rule = Rule::new(name, self.branches(0)?, self.since(start));
        let has_alias = rule.branches.iter().any(|branch| branch.label.is_some());
        let is_inlined =
            rule.name.text.starts_with('_') && !rule.name.text.contains(char::is_uppercase);
        if is_inlined && (has_alias || modifiers.contains('?')) {
            let (what, range) = (if has_alias { "alias" } else { "`?`" }, rule.name.span.range());
            let message =
                format!("`{}` is always inlined, so Lark refuses its {what}", rule.name.text);
            return Err(self
                .cursor
                .fault(range, message, "drop that, or the `_` of its name")
                .into());
        }
        let shown = if modifiers.contains('?') { Shown::Collapsed } else { Shown::Node };
        Ok(Rule { parameters, priority, shown, keeps_tokens: modifiers.contains('!'), ..rule })
    }

    fn branches(&mut self, depth: usize) -> Result<Vec<Branch>, Error> {
        let mut branches = Vec::new();
        loop {
            let (start, branch) = (self.cursor.at, Branch::next(&mut branches));
            while !self.is_at_line_end() && !self.cursor.rest().starts_with(['|', ')', ']', '-']) {
                let (first, element) = (self.cursor.at, self.element(depth)?);
                branch.push(element, first..self.last_end, first..self.last_end);
            }
            branch.span = self.since(start);
            branch.label = (depth == 0 && self.eat("->"))
                .then(|| self.placed_name().map(Box::new))
                .transpose()?;
            branch.range = self.since(start).range();
            self.deepen(start, 2 + usize::from(branch.label.is_some()));
            let next = past_blanks(self.cursor, true);
            if !next.rest().starts_with('|') {
                return Ok(branches);
            }
            self.cursor = next;
            self.eat("|");
        }
    }

    fn choice(&mut self, depth: usize) -> Result<Element, Error> {
        let (start, branches) = (self.cursor.at, self.branches(depth + 1)?);
        Ok(group(branches, self.since(start)))
    }

    fn element(&mut self, depth: usize) -> Result<Element, Error> {
        let (start, atom) = (self.cursor.at, self.atom(depth)?);
        let (min, max) = match () {
            () if self.eat("?") => (0, Some(1)),
            () if self.eat("*") => (0, None),
            () if self.eat("+") => (1, None),
            () if self.eat("~") => {
                let min = self.number()?;
                (min, Some(if self.eat("..") { self.number()? } else { min }))
            }
            () => return Ok(atom),
        };
        if max.is_some_and(|max| max < min) {
            return Err(self
                .cursor
                .fault(
                    self.since(start).range(),
                    "this count has no number",
                    "write its lower end first",
                )
                .into());
        }
        self.deepen(start, 1);
        Ok(atom.repeat(min, max, self.since(start)))
    }

    fn atom(&mut self, depth: usize) -> Result<Element, Error> {
        self.limits.check(Limit::Nesting, depth, "a rule")?;
        let start = self.cursor.at;
        let item = if self.eat("(") {
            return self.choice(depth).and_then(|inner| self.expect(")").map(|()| inner));
        } else if self.eat("[") {
            let option = self.choice(depth)?;
            self.expect("]")?;
            self.deepen(start, 1);
            return Ok(option.repeat(0, Some(1), self.since(start)));
        } else if self.cursor.rest().starts_with('/') {
            let (source, flags) = self.literal('/', "imslux")?;
            Item::Pattern { source, flags, length: None }
        } else if self.cursor.rest().starts_with('"') {
            self.text_or_range()?
        } else {
            let name = self
                .name()
                .map_err(|_| self.expected("a name, a \"string\", a /pattern/ or a bracket"))?;
            if self.eat("{") {
                let arguments = self.list("}", |this| this.atom(depth + 1))?;
                self.deepen(start, 2);
                Item::Call(name, arguments)
            } else {
                Item::Name(name)
            }
        };
        self.depths.push((self.since(start), 0));
        Ok(Expr::leaf(item, self.since(start)))
    }

    fn text_or_range(&mut self) -> Result<Item, Error> {
        let (start, (text, flags)) = (self.cursor.at, self.literal('"', "i")?);
        if !self.eat("..") {
            return Ok(Item::Literal { text, caseless: !flags.is_empty() });
        }
        match (text.parse(), self.literal('"', "")?.0.parse()) {
            (Ok(first), Ok(last)) if first <= last => {
                Ok(Item::Set(Vec::new(), characters::range(first, last)))
            }
            _ => Err(self
                .cursor
                .fault(
                    self.since(start).range(),
                    "this is no range",
                    "write one character at each end, the lower first",
                )
                .into()),
        }
    }

    /// Its content with Lark's escapes undone, and its flags.
    fn literal(&mut self, quote: char, flags: &str) -> Result<(String, String), Error> {
        let (opener, mut content) = (self.cursor, String::new());
        self.expect_quote(quote)?;
        loop {
            content +=
                self.cursor.take_while(|c| c != quote && c != '\\' && (quote == '/' || c != '\n'));
            if self.cursor.rest().starts_with(quote) {
                break;
            } else if !self.cursor.eat("\\") || self.cursor.rest().is_empty() {
                opener.closed(None, "literal", &quote.to_string())?;
            }
            self.escape(quote, &mut content)?;
        }
        self.cursor.take(1);
        let flags = self.cursor.take_while(|c| flags.contains(c)).to_owned();
        self.end_word();
        if content.is_empty() {
            return Err(opener
                .fault(
                    opener.at..self.last_end,
                    "a terminal cannot be empty",
                    "write an empty alternative, or `?`",
                )
                .with_code(Code::EmptyToken)
                .into());
        }
        Ok((content, flags))
    }

    fn expect_quote(&mut self, quote: char) -> Result<(), Error> {
        if self.cursor.eat(&quote.to_string()) { Ok(()) } else { Err(self.expected("a string")) }
    }

    fn escape(&mut self, quote: char, content: &mut String) -> Result<(), Diagnostic> {
        let letter = self.cursor.take(self.cursor.next_character().len());
        let digits = match letter {
            "x" => 2,
            "u" => 4,
            "U" => 8,
            _ => {
                match letter {
                    "n" => content.push('\n'),
                    "r" => content.push('\r'),
                    "t" => content.push('\t'),
                    "f" => content.push('\u{c}'),
                    "\"" => content.push('"'),
                    // In a pattern too, Lark makes one backslash of two before a quote.
                    "\\" if quote == '"' || self.cursor.rest().starts_with('"') => {
                        content.push('\\')
                    }
                    _ => content.extend(["\\", letter]),
                }
                return Ok(());
            }
        };
        let point =
            self.cursor.rest().get(..digits).and_then(|hex| u32::from_str_radix(hex, 16).ok());
        let fault = || {
            self.cursor.fault(
                self.cursor.at - 2..self.cursor.at,
                "this escape is cut short",
                format!("write {digits} hexadecimal digits"),
            )
        };
        // No text holds a surrogate, so at the end of a range the character beside them will do.
        let beside = if content.ends_with('-') { '\u{d7ff}' } else { '\u{e000}' };
        content.push(char::from_u32(point.ok_or_else(fault)?).unwrap_or(beside));
        self.cursor.take(digits);
        Ok(())
    }
}

pub(super) fn is_terminal_name(name: &str) -> bool {
    let own = name.rsplit("__").next().unwrap_or(name);
    own.trim_start_matches('_').starts_with(|c: char| c.is_ascii_uppercase())
}
