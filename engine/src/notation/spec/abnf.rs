//! ABNF: RFC 5234, the strings of RFC 7405, and the lists of RFC 9110 in their sender's form.

use std::ops::Range;

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashSet;

use super::rules::{self, Spec};
use crate::error::Error;
use crate::grammar::document::{Branch, Element, Item, Name, Rule, group};
use crate::grammar::ebnf::Expr;
use crate::limits::{Limit, Limits};
use crate::notation::characters;
use crate::notation::cursor::Cursor;
use crate::notation::plain::characters::is_blank;
use crate::source::{Code, Diagnostic, Source, Span};

/// The rules that every grammar may use, as RFC 5234 lists them.
const CORE_RULES: &str = "\
ALPHA = %x41-5A / %x61-7A\nBIT = %x30-31\nCHAR = %x01-7F\nCR = %x0D\nCRLF = CR LF\nCTL = %x00-1F / %x7F
DIGIT = %x30-39\nDQUOTE = %x22\nHEXDIG = DIGIT / %x41-46 / %x61-66\nHTAB = %x09\nLF = %x0A
LWSP = *(WSP / CRLF WSP)\nOCTET = %x00-FF\nSP = %x20\nVCHAR = %x21-7E\nWSP = SP / HTAB\n";

pub(super) fn read(source: &Source, limits: &Limits) -> Result<Spec, Error> {
    let core = read_rules(&Source::new("core", CORE_RULES), &Spec::default(), limits)?;
    let mut spec = read_rules(source, &core, limits)?;
    // A core rule has the place of its first use, and may use others.
    let mut done = 0;
    while let Some((_, rule)) = spec.rules.get_index(done) {
        let mut used = Vec::new();
        rule.each_item(&mut |item, span| {
            if let Item::Name(name) = item {
                used.extend(core.index_of(name).map(|index| (&core.rules[index], span)));
            }
        });
        for (rule, span) in used {
            if spec.index_of(&rule.name.text).is_none() {
                spec.add(Name::new(&rule.name.text, span), branches_at(rule, span), span);
            }
        }
        done += 1;
    }
    Ok(spec)
}

fn branches_at(rule: &Rule, span: Span) -> Vec<Branch> {
    rule.branches.iter().map(|it| Branch::of(placed_at(&it.clone().into_body(), span))).collect()
}

fn placed_at(expr: &Element, span: Span) -> Element {
    if expr.parts().is_empty() {
        return Expr { span, ..expr.clone() };
    }
    let Ok(moved) = expr.map_parts(|part| Ok::<_, std::convert::Infallible>(placed_at(part, span)));
    Expr { span, ..moved }
}

fn read_rules(source: &Source, core: &Spec, limits: &Limits) -> Result<Spec, Error> {
    let is_rfc = source.text().lines().any(is_page_footer);
    let (mut spec, mut defined, mut passed) = (Spec::default(), Vec::new(), 0);
    let blocks = blocks(source, is_rfc)?;
    let heads = blocks.iter().map(|block| spec.key(rule_name(&source.text()[block.start..]).0));
    let names = &heads.chain(core.rules.keys().cloned()).collect();
    for block in blocks {
        limits.poll()?;
        let mut cursor = Cursor::new(source, 0);
        cursor.at = block.start;
        let (end, last_end) = (block.end, block.start);
        let mut parser = Parser { cursor, end, last_end, names, limits, warnings: Vec::new() };
        let (name, is_addition, alternatives) = match parser.rule() {
            // An example or a formula in an RFC's prose can start like a rule.
            Err(Error::Invalid(_)) if is_rfc => {
                let note = Code::GuessedReading
                    .warning("this starts like a rule but is none, and is passed over");
                spec.warnings.push(note.at(source.place(block.start..block.start + 1)));
                continue;
            }
            read => read?,
        };
        let text = &source.text()[name.range()];
        let earlier = spec.index_of(text).filter(|index| !is_addition && defined.contains(index));
        if earlier.is_some() && is_rfc {
            passed += 1;
            continue;
        } else if let Some(earlier) = earlier {
            let line = source.place(spec.rules[earlier].name.span.range()).line();
            let warning = Code::RedefinedSymbol.warning(format!(
                "`{text}` is defined on line {line} already, and has the alternatives of both"
            ));
            spec.warnings.push(
                warning
                    .at(source.place(name.range()))
                    .with_help("names ignore case; write `=/` to add alternatives"),
            );
        }
        spec.add(Name::new(text, name), alternatives, Span { end: parser.last_end as u32, ..name });
        defined.extend(spec.index_of(text).filter(|_| !is_addition));
        spec.warnings.append(&mut parser.warnings);
    }
    // `=/` adds to a core rule that the file does not define.
    for (key, implied) in &core.rules {
        if let Some(index) = spec.index_of(key).filter(|index| !defined.contains(index)) {
            let rule = &mut spec.rules[index];
            rule.branches.splice(..0, branches_at(implied, rule.name.span));
        }
    }
    if passed > 0 {
        let message = format!(
            "{passed} rules of this RFC are defined again, and the first definitions count"
        );
        spec.warnings.push(Code::RedefinedSymbol.note(message));
    }
    Ok(spec)
}

fn is_page_footer(line: &str) -> bool {
    let page = line.trim_end().strip_suffix(']').and_then(|it| it.rsplit_once("[Page "));
    // After a `;` it is part of a comment.
    page.is_some_and(|(front, number)| !front.contains(';') && number.parse::<u32>().is_ok())
}

/// What an RFC has between two pages.
fn is_page_break(line: &str) -> bool {
    let line = line.trim_start_matches('\x0c');
    is_page_footer(line)
        || line.strip_prefix("RFC ").is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()))
}

fn name_length(text: &str) -> usize {
    let length =
        text.find(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c)).unwrap_or(text.len());
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) { length } else { 0 }
}

/// The name with which `text` starts, and its length with any angle brackets round it.
fn rule_name(text: &str) -> (&str, usize) {
    let inner = text.strip_prefix('<').unwrap_or_default();
    match inner.split_at(name_length(inner)) {
        (name, after) if !name.is_empty() && after.starts_with('>') => (name, name.len() + 2),
        _ => (&text[..name_length(text)], name_length(text)),
    }
}

/// The text of each rule: a line with a name and `=`, and the lines that go on from it.
fn blocks(source: &Source, is_rfc: bool) -> Result<Vec<Range<usize>>, Diagnostic> {
    let (mut found, mut at) = (Vec::<Range<usize>>::new(), 0);
    // The indentation of the rule that is open.
    let mut margin = None;
    for whole in source.text().split_inclusive(['\n', '\r']) {
        let line = whole.trim_start_matches(is_blank);
        let (indent, start) = (whole.len() - line.len(), at + whole.len() - line.len());
        at += whole.len();
        let (_, length) = rule_name(line);
        let after_name = source.text()[start + length..].trim_start_matches(is_blank);
        if line.is_empty() || line.starts_with(';') || is_page_break(whole) {
            continue;
        } else if length > 0 && after_name.starts_with('=') {
            margin = Some(indent);
            found.push(start..at);
        } else if let Some(open) =
            found.last_mut().filter(|_| margin.is_some_and(|it| indent > it || !is_rfc))
        {
            open.end = at;
        } else if is_rfc {
            margin = None;
        } else {
            let help = "read as ABNF, a rule is `name = elements`, and a comment starts with `;`";
            return Err(Code::Malformed
                .error("this line is no rule")
                .at(source.place(start..start + line.trim_end().len()))
                .with_help(help));
        }
    }
    Ok(found)
}

struct Parser<'s> {
    cursor: Cursor<'s>,
    /// The end of the rule's lines, and of the last thing that was read.
    end: usize,
    last_end: usize,
    /// Those of all rules, in lower case.
    names: &'s FxHashSet<String>,
    limits: &'s Limits,
    warnings: Vec<Diagnostic>,
}

impl<'s> Parser<'s> {
    /// Passes blanks, comments and page breaks, and gives the rest of the rule.
    fn rest(&mut self) -> &'s str {
        loop {
            self.cursor.take_while(is_blank);
            let (before, line_end) =
                (&self.cursor.text()[..self.cursor.at], self.cursor.line_end());
            let line = &self.cursor.text()[self.cursor.at..line_end];
            let is_furniture = before.ends_with(['\n', '\r', '\x0c']) && is_page_break(line);
            if !line.starts_with(';') && !is_furniture {
                return self.cursor.text().get(self.cursor.at..self.end).unwrap_or_default();
            }
            self.cursor.at = line_end;
        }
    }

    fn take(&mut self, length: usize) -> &'s str {
        self.last_end = self.cursor.at + length;
        self.cursor.take(length)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest().starts_with(text) && !self.take(text.len()).is_empty()
    }

    fn since(&self, start: usize) -> Span {
        self.cursor.span(start.min(self.last_end)..self.last_end)
    }

    fn fault(&mut self, message: &str, help: &str) -> Error {
        let place = if self.rest().is_empty() {
            self.last_end..self.last_end
        } else {
            self.cursor.next_character()
        };
        self.cursor.fault(place, message, format!("read as ABNF, {help}")).into()
    }

    /// Its name, whether it says `=/`, and its alternatives.
    fn rule(&mut self) -> Result<(Span, bool, Vec<Branch>), Error> {
        let (text, length) = rule_name(self.rest());
        let start = self.cursor.at + usize::from(length > text.len());
        self.take(length);
        let (name, is_addition) = (self.cursor.span(start..start + text.len()), self.eat("=/"));
        self.eat("=");
        let mut alternatives = self.alternatives(0)?;
        // `host = <host>` refers to another document.
        if let [Branch { elements, .. }] = &mut alternatives[..]
            && let [only] = &mut elements[..]
            && self.cursor.text()[only.span.range()].eq_ignore_ascii_case(&format!("<{text}>"))
        {
            *only = self.prose(only.span);
        }
        match self.rest().chars().next() {
            None => Ok((name, is_addition, alternatives)),
            Some('|') => Err(self.fault(
                "unexpected `|`",
                "alternatives are parted by `/`; for `|`, give --notation ebnf",
            )),
            Some('\'') => Err(self.fault(
                "unexpected `'`",
                "a string stands in double quotes, and `%s\"…\"` keeps its case",
            )),
            Some(c) => Err(self.fault(
                &format!("unexpected `{}`", c.escape_debug()),
                "a terminal is a \"string\" or a value such as `%x2C`",
            )),
        }
    }

    fn alternatives(&mut self, depth: usize) -> Result<Vec<Branch>, Error> {
        self.limits.check(Limit::Nesting, depth, "a rule")?;
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.eat("/") {
            self.rest();
            let (start, branch) = (self.cursor.at, Branch::next(&mut alternatives));
            while branch.parts.is_empty()
                || self
                    .rest()
                    .starts_with(|c: char| c.is_ascii_alphanumeric() || "*#([\"“%<".contains(c))
            {
                let (first, element) = (self.cursor.at, self.repetition(depth)?);
                branch.push(element, first..self.last_end, first..self.last_end);
            }
            branch.set_span(self.since(start));
        }
        Ok(alternatives)
    }

    fn number(&mut self, radix: u32) -> Result<Option<u32>, Error> {
        let rest = self.cursor.rest();
        let length = rest.find(|c: char| !c.is_digit(radix)).unwrap_or(rest.len());
        if length == 0 {
            return Ok(None);
        }
        let value = u32::from_str_radix(&rest[..length], radix)
            .map_err(|_| self.fault("this number is too large", "a value is at most `%x10FFFF`"))?;
        self.take(length);
        Ok(Some(value))
    }

    fn repetition(&mut self, depth: usize) -> Result<Element, Error> {
        self.rest();
        let (start, least) = (self.cursor.at, self.number(10)?);
        let operator = ["*", "#"].into_iter().find(|it| self.cursor.eat(it));
        let (min, max) = match operator {
            Some(_) => (least.unwrap_or(0), self.number(10)?),
            None => (least.unwrap_or(1), least.or(Some(1))),
        };
        if max.is_some_and(|max| max < min) {
            return Err(
                self.fault("this count ends before it starts", "`2*4x` is two to four of `x`")
            );
        }
        let warnings = self.warnings.len();
        let (element, span) = (self.element(depth)?, self.since(start));
        Ok(match (operator, min, max) {
            (_, _, Some(0)) => {
                self.warnings.truncate(warnings);
                Expr::sequence(Vec::new(), span)
            }
            (Some("#"), ..) => list(element, min, max, span),
            (_, 1, Some(1)) => element,
            _ => element.repeat(min, max, span),
        })
    }

    fn element(&mut self, depth: usize) -> Result<Element, Error> {
        let (rest, start) = (self.rest(), self.cursor.at);
        if let Some((opener, closer)) =
            [("(", ")"), ("[", "]")].into_iter().find(|(opener, _)| self.eat(opener))
        {
            let alternatives = self.alternatives(depth + 1)?;
            if !self.eat(closer) {
                let line = self.cursor.source.place(start..start).line();
                return Err(self.fault(
                    &format!("expected `{closer}`"),
                    &format!("the `{opener}` on line {line} is still open"),
                ));
            }
            let group = group(alternatives, self.since(start));
            return Ok(if opener == "[" {
                group.repeat(0, Some(1), self.since(start))
            } else {
                group
            });
        }
        match rest.get(..2).unwrap_or_default().to_ascii_lowercase().as_str() {
            "%b" => self.value(2),
            "%d" => self.value(10),
            "%x" => self.value(16),
            prefix @ ("%s" | "%i") => {
                self.take(2);
                self.string(prefix == "%i", start)
            }
            _ if rest.starts_with(['"', '“']) => self.string(true, start),
            _ if let (name, length @ 1..) = rule_name(rest)
                && (length == name.len() || self.names.contains(&name.to_ascii_lowercase())) =>
            {
                self.take(length);
                Ok(Expr::leaf(Item::Name(name.to_owned()), self.since(start)))
            }
            _ if rest.starts_with('<') => {
                let length = rest
                    .find('>')
                    .ok_or_else(|| self.fault("this prose is never closed", "it ends with `>`"))?;
                self.take(length + 1);
                Ok(self.prose(self.since(start)))
            }
            _ => Err(self.fault(
                "expected a name, a string, a value or a bracket",
                "nothing is written as `\"\"`, and alternatives are parted by `/`",
            )),
        }
    }

    fn prose(&mut self, span: Span) -> Element {
        let warning = Code::Unsupported.warning("prose has no formal meaning");
        let place = self.cursor.source.place(span.range());
        self.warnings
            .push(warning.at(place).with_help("put the rule that it refers to in its place"));
        Expr::leaf(Item::Prose, span)
    }

    fn string(&mut self, caseless: bool, start: usize) -> Result<Element, Error> {
        let line = &self.cursor.text()[self.cursor.at..self.cursor.line_end()];
        let closers: &[char] = if line.starts_with('“') { &['"', '”'] } else { &['"'] };
        let Some((text, after)) =
            line.strip_prefix(['"', '“']).and_then(|it| it.split_once(closers))
        else {
            return Err(self.fault(
                "this string is never closed",
                "it ends with `\"` on the same line, and has no escapes",
            ));
        };
        self.take(line.len() - after.len());
        Ok(rules::literal(text, caseless, self.since(start)))
    }

    fn value(&mut self, radix: u32) -> Result<Element, Error> {
        const HELP: &str =
            "a value is written as `%x41`, `%x41-5A` or `%d13.10`, and is at most `%x10FFFF`";
        let start = self.cursor.at;
        self.take(2);
        let number = |this: &mut Self| {
            this.number(radix)?.ok_or_else(|| this.fault("expected a digit", HELP))
        };
        let mut points = vec![number(self)?];
        if self.cursor.eat("-") {
            let last = number(self)?;
            if last < points[0] {
                return Err(self
                    .cursor
                    .fault(
                        start..self.last_end,
                        "this range ends before it starts",
                        format!("read as ABNF, {HELP}"),
                    )
                    .into());
            }
            return Ok(rules::set(characters::points(points[0], last), self.since(start)));
        }
        while self.cursor.eat(".") {
            points.push(number(self)?);
        }
        Ok(match points.into_iter().map(char::from_u32).collect::<Option<String>>() {
            Some(text) => rules::literal(text, false, self.since(start)),
            None => rules::set(ClassUnicode::empty(), self.since(start)),
        })
    }
}

/// `min#max element`: with a comma between any two, and blanks round that.
fn list(element: Element, min: u32, max: Option<u32>, span: Span) -> Element {
    let mut blank = characters::range(' ', ' ');
    blank.union(&characters::range('\t', '\t'));
    let blanks = rules::set(blank, span).repeat(0, None, span);
    let further = Expr::sequence(
        vec![blanks.clone(), rules::literal(",", false, span), blanks, element.clone()],
        span,
    );
    let all = Expr::sequence(
        vec![element, further.repeat(min.saturating_sub(1), max.map(|max| max - 1), span)],
        span,
    );
    if min == 0 { all.repeat(0, Some(1), span) } else { all }
}
