//! Reads words into rules. A rule ends where the next begins, so terminators are optional.

use rustc_hash::FxHashSet;

use super::scan::{Kind, Word};
use crate::error::Error;
use crate::grammar::Dialect;
use crate::grammar::document::{Branch, Element, Item, Name, group};
use crate::grammar::ebnf::{Expr, Form};
use crate::limits::{Limit, Limits};
use crate::notation::characters;
use crate::notation::cursor::Nesting;
use crate::notation::spec::rules::{self, Spec, without_spaces};
use crate::source::{Code, Diagnostic, Source, Span};

const EMPTY_WORDS: [&str; 6] = ["ε", "ϵ", "epsilon", "empty", "EMPTY", "<empty>"];

/// The most words that one name may have.
const LONGEST_NAME: usize = 32;

/// `is_certain` tells that the dialect is no guess, and `nullable` which rules can be empty.
pub(super) fn rules(
    source: &Source,
    words: &[Word],
    mut spec: Spec,
    is_certain: bool,
    nullable: &FxHashSet<String>,
    limits: &Limits,
) -> Result<Spec, Error> {
    let is_iso = spec.dialect == Some(Dialect::Iso);
    // Where each rule starts, and where its definer is.
    let heads: Vec<(usize, usize)> = (0..words.len())
        .filter_map(|at| Some((head_before(words, at, is_iso, is_certain)?, at)))
        .collect();
    let first = heads.first().map_or(words.len() - 1, |head| head.0);
    if let Some(stray) = words[..first].iter().find(|word| word.kind != Kind::Terminals) {
        let fault = Code::Malformed.error("this is no rule").at(source.place(stray.span.range()));
        return Err(fault
            .with_help("a rule starts with its name, as in `list ::= item (\",\" item)*`")
            .into());
    }
    let names: Vec<String> =
        heads.iter().map(|&(start, definer)| joined(&words[start..definer])).collect();
    let keys = names.iter().map(|name| without_spaces(name)).collect();
    let is_standard = is_iso || spec.dialect == Some(Dialect::W3c);
    let ends = heads.iter().skip(1).map(|head| head.0).chain([words.len() - 1]);
    let mut bodies: Vec<&[Word]> =
        heads.iter().zip(ends).map(|(head, end)| &words[head.1 + 1..end]).collect();
    let terminals = words.iter().find(|word| word.kind == Kind::Terminals);
    spec.is_contextual = terminals.is_some_and(|word| word.text.starts_with('<'));
    for body in &mut bodies {
        *body = body.split(|word| word.kind == Kind::Terminals).next().unwrap_or_default();
        if spec.is_contextual {
            *body = without_preferences(source, body, &mut spec.warnings);
        }
    }
    let ends_with =
        |body: &[Word], mark| body.last().is_some_and(|word| word.kind == Kind::Mark(mark));
    let terminators = [';', '.'].map(|mark| {
        2 * bodies.iter().filter(|body| ends_with(body, mark)).count() > bodies.len() || is_iso
    });
    let is_lexical =
        |at: usize| terminals.is_some_and(|word| word.span.start < words[at].span.start);
    let (syntactic, lexical) = names.split_at(heads.partition_point(|head| !is_lexical(head.0)));
    let twins: Vec<&String> =
        lexical.iter().filter(|name| spec.is_contextual && syntactic.contains(name)).collect();
    for ((&(start, definer), name), whole) in heads.iter().zip(&names).zip(bodies) {
        let is_lexical = is_lexical(start);
        let is_ended =
            terminators[0] && ends_with(whole, ';') || terminators[1] && ends_with(whole, '.');
        let body = &whole[..whole.len() - usize::from(is_ended)];
        let (last_end, warnings) = (words[definer].span.end, &mut spec.warnings);
        let mut parser = Parser {
            source,
            words: body,
            keys: &keys,
            nullable,
            twins: &twins,
            is_lexical,
            is_iso,
            is_standard,
            is_certain,
            last_end,
            nesting: Nesting::default(),
            limits,
            warnings,
        };
        let alternatives = parser.alternatives(0)?;
        if let Some(stray) = parser.words.first() {
            return Err(parser.fault(
                stray.span,
                &format!("this `{}` closes nothing", stray.text),
                "if it is a terminal, quote it",
            ));
        }
        let name_span = Span { end: words[definer - 1].span.end, ..words[start].span };
        let span = Span { end: whole.last().map_or(last_end, |word| word.span.end), ..name_span };
        let name = if is_lexical && twins.contains(&name) { &twin_of(name) } else { name };
        spec.add(Name::new(name, name_span), alternatives, span).is_lexical = is_lexical;
    }
    Ok(spec)
}

/// Where the name starts, if the word `at` is the definer of a rule.
fn head_before(words: &[Word], at: usize, is_iso: bool, is_certain: bool) -> Option<usize> {
    let mut start = at
        .checked_sub(1)
        .filter(|&name| words[at].kind == Kind::Definer && words[name].kind == Kind::Name)?;
    // By the standard, a name is all that stands between a terminator and `=`, on whatever lines.
    let before = words[..start].iter().rposition(|word| word.kind != Kind::Name);
    if is_iso
        && is_certain
        && before.is_none_or(|it| matches!(words[it].kind, Kind::Mark(';' | '.')))
    {
        return Some(before.map_or(0, |it| it + 1));
    }
    while is_iso && !words[start].starts_line && words[start - 1].kind == Kind::Name {
        start -= 1;
    }
    // `=`, `:` and `->` are terminals as well, and `::=` is not.
    let follows_rule =
        words[start].starts_line || matches!(words[start - 1].kind, Kind::Mark(';' | '.'));
    (follows_rule || words[at].text.ends_with(":=") && words[at].text != ":=").then_some(start)
}

fn twin_of(name: &str) -> String {
    format!("{name}^Token")
}

fn joined(words: &[Word]) -> String {
    words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
}

/// REx has lines such as `QName << 'if'` among its tokens.
fn without_preferences<'w>(
    source: &Source,
    body: &'w [Word],
    warnings: &mut Vec<Diagnostic>,
) -> &'w [Word] {
    let is_operator = |[a, b]: &[Word; 2]| {
        a.kind == b.kind && matches!(a.kind, Kind::Mark('<' | '>' | '\\' | '='))
    };
    let Some(operator) = body.array_windows().position(is_operator) else { return body };
    let start = body[..operator].iter().rposition(|word| word.starts_line).unwrap_or(operator);
    let warning = Code::Unsupported.warning("REx's preferences and delimiters are passed over");
    let help = "of the tokens that can come next, the longest wins, and then a literal";
    warnings.push(warning.at(source.place(body[operator].span.range())).with_help(help));
    &body[..start]
}

struct Parser<'w> {
    source: &'w Source,
    /// What is left of one rule.
    words: &'w [Word],
    /// The names of all rules, without spaces.
    keys: &'w FxHashSet<String>,
    nullable: &'w FxHashSet<String>,
    /// REx lets a token have the name of a rule, and tells the two apart by a `^`.
    twins: &'w [&'w String],
    is_lexical: bool,
    is_iso: bool,
    /// ISO's dialect or W3C's, where `-` is never a range.
    is_standard: bool,
    is_certain: bool,
    last_end: u32,
    nesting: Nesting,
    limits: &'w Limits,
    warnings: &'w mut Vec<Diagnostic>,
}

impl<'w> Parser<'w> {
    fn kind(&self, ahead: usize) -> Kind {
        self.words.get(ahead).map_or(Kind::End, |word| word.kind)
    }

    fn advance(&mut self) -> &'w Word {
        let word = &self.words[0];
        (self.words, self.last_end) = (&self.words[1..], word.span.end);
        word
    }

    fn eat(&mut self, mark: char) -> bool {
        (self.kind(0) == Kind::Mark(mark)).then(|| self.advance()).is_some()
    }

    fn here(&self) -> u32 {
        self.words.first().map_or(self.last_end, |word| word.span.start)
    }

    fn since(&self, start: u32) -> Span {
        Span { source: 0, start: start.min(self.last_end), end: self.last_end }
    }

    fn fault(&self, span: Span, message: &str, help: &str) -> Error {
        Code::Malformed.error(message).at(self.source.place(span.range())).with_help(help).into()
    }

    fn is_separator(&self, ahead: usize) -> bool {
        matches!(self.kind(ahead), Kind::Mark(mark) if mark == '|' || self.is_iso && "/!".contains(mark))
    }

    fn ends_sequence(&self, ahead: usize) -> bool {
        self.is_separator(ahead)
            || matches!(self.kind(ahead), Kind::End | Kind::Mark(')' | ']' | '}'))
    }

    fn alternatives(&mut self, depth: usize) -> Result<Vec<Branch>, Error> {
        self.limits.check(Limit::Nesting, depth, "a rule")?;
        // Manuals put a bar before the first alternative too.
        if !self.is_iso && depth == 0 && self.is_separator(0) && self.words[0].starts_line {
            self.advance();
        }
        let mut alternatives = Vec::new();
        self.sequence(Branch::next(&mut alternatives), depth)?;
        while self.is_separator(0) {
            self.advance();
            if !self.elided_range(&mut alternatives, depth)? {
                self.sequence(Branch::next(&mut alternatives), depth)?;
            }
        }
        Ok(alternatives)
    }

    /// Reads the rest of `"a" | … | "z"`, if the last of the `alternatives` starts one.
    fn elided_range(
        &mut self,
        alternatives: &mut Vec<Branch>,
        depth: usize,
    ) -> Result<bool, Error> {
        let Some([only]) = alternatives.last().map(|it| &it.elements[..]) else { return Ok(false) };
        let is_elided = self.kind(0) == Kind::Range && self.is_separator(1);
        let Some(first) = one_character(only).filter(|_| is_elided) else { return Ok(false) };
        self.words = &self.words[2..];
        let mut last = Branch::default();
        self.sequence(&mut last, depth)?;
        let second = char::from_u32(u32::from(first) + 1).unwrap_or(first);
        alternatives.push(Branch::of(self.range(second, &last.into_body())?));
        Ok(true)
    }

    fn range(&self, first: char, last: &Element) -> Result<Element, Error> {
        let end = one_character(last).filter(|&end| first <= end);
        let end = end.ok_or_else(|| {
            self.fault(
                last.span,
                "this is not the end of a range",
                "write it as in `\"a\" … \"z\"`",
            )
        })?;
        Ok(rules::set(characters::range(first, end), last.span))
    }

    fn sequence(&mut self, branch: &mut Branch, depth: usize) -> Result<(), Error> {
        let start = self.here();
        while !self.ends_sequence(0) {
            if !(self.is_iso && self.eat(',')) {
                let (first, outer) = (self.here(), self.nesting.enter(depth));
                let element = self.difference(depth, branch.parts.is_empty())?;
                branch.push(element, self.since(first).range(), self.since(first).range());
                self.nesting.leave(outer);
            }
        }
        branch.set_span(self.since(start));
        Ok(())
    }

    fn difference(&mut self, depth: usize, is_first: bool) -> Result<Element, Error> {
        let (start, mut from) = (self.here(), self.factor(depth, is_first)?);
        let is_operator =
            |this: &Self| this.kind(0) == Kind::Mark('-') && this.kind(1) != Kind::Mark('>');
        while is_operator(self)
            || self.kind(0) == Kind::Range
                && one_character(&from).is_some()
                && !self.ends_sequence(1)
        {
            let operator = self.advance();
            if self.ends_sequence(0) || self.kind(0) == Kind::Mark(',') {
                // ISO's `x-` takes the empty string away.
                let span = self.since(start);
                return match from.form {
                    Form::Repeat { body, min: 0, max: None }
                        if !self.is_iso || !rules::may_be_empty(&body, self.nullable) =>
                    {
                        Ok(body.repeat(1, None, span))
                    }
                    _ if self.is_iso => {
                        Ok(rules::except(from, Expr::sequence(Vec::new(), operator.span), span))
                    }
                    _ => Err(self.fault(
                        operator.span,
                        "nothing follows this `-`",
                        "if it is a terminal, quote it",
                    )),
                };
            }
            let outer = self.nesting.enter(depth);
            let other = self.factor(depth, false)?;
            self.nesting.leave(outer);
            self.nesting.wrap(self.limits)?;
            let is_range = operator.kind == Kind::Range
                || !(self.is_standard && self.is_certain)
                    && one_character(&from)
                        .zip(one_character(&other))
                        .is_some_and(|(first, last)| first < last);
            if is_range && self.is_standard && operator.kind != Kind::Range {
                let warning = Code::GuessedReading.warning("this `-` is read as a range");
                let place = self.source.place(operator.span.range());
                let help = "to the standard it is an exception; give --dialect to read it so";
                self.warnings.push(warning.at(place).with_help(help));
            }
            from = match one_character(&from).filter(|_| is_range) {
                Some(first) => Expr { span: self.since(start), ..self.range(first, &other)? },
                None => rules::except(from, other, self.since(start)),
            };
        }
        Ok(from)
    }

    fn number(&self, ahead: usize) -> Option<u32> {
        self.words.get(ahead).filter(|word| word.kind == Kind::Name)?.text.parse().ok()
    }

    fn factor(&mut self, depth: usize, is_first: bool) -> Result<Element, Error> {
        let start = self.here();
        if let Some(count) = self
            .number(0)
            .filter(|_| self.is_iso && self.kind(1) == Kind::Mark('*') && !self.ends_sequence(2))
        {
            self.words = &self.words[2..];
            return Ok(self.primary(depth, false)?.repeat(count, Some(count), self.since(start)));
        }
        let mut operand = self.primary(depth, is_first)?;
        while let Some((min, max)) = self.postfix() {
            self.nesting.wrap(self.limits)?;
            operand = operand.repeat(min, max, self.since(start));
        }
        Ok(operand)
    }

    fn postfix(&mut self) -> Option<(u32, Option<u32>)> {
        let (bounds, length) = match (self.kind(0), self.kind(2), self.kind(3), self.kind(4)) {
            (Kind::Mark('?'), ..) => ((0, Some(1)), 1),
            (Kind::Mark('*'), ..) => ((0, None), 1),
            (Kind::Mark('+'), ..) => ((1, None), 1),
            (Kind::Mark('{'), Kind::Mark('}'), ..) => ((self.number(1)?, self.number(1)), 3),
            (Kind::Mark('{'), Kind::Mark(','), Kind::Mark('}'), _) => ((self.number(1)?, None), 4),
            (Kind::Mark('{'), Kind::Mark(','), _, Kind::Mark('}')) => {
                ((self.number(1)?, Some(self.number(3).max(self.number(1))?)), 5)
            }
            _ => return None,
        };
        let is_apart = self.here() > self.last_end;
        if length > 1 && is_apart {
            return None;
        } else if is_apart
            && !self.ends_sequence(1)
            && self.words[1].span.start > self.words[0].span.end
            && bounds.1.is_none()
        {
            let warning = Code::GuessedReading
                .warning(format!("this `{}` repeats what stands before it", self.words[0].text));
            self.warnings.push(
                warning
                    .at(self.source.place(self.words[0].span.range()))
                    .with_help("if it is a terminal, quote it"),
            );
        }
        (0..length).for_each(|_| _ = self.advance());
        Some(bounds)
    }

    fn primary(&mut self, depth: usize, is_first: bool) -> Result<Element, Error> {
        let word = self.advance();
        match word.kind {
            Kind::Mark('(') => self.bracketed(word, ')', depth),
            Kind::Mark('[') => self.bracketed(word, ']', depth),
            Kind::Mark('{') => self.bracketed(word, '}', depth),
            Kind::Mark('&')
                if self.here() == word.span.end
                    && !self.ends_sequence(0)
                    && self.kind(0) != word.kind =>
            {
                self.limits.check(Limit::Nesting, depth, "a rule")?;
                let ahead = self.primary(depth + 1, false)?;
                Ok(Expr::leaf(Item::Before(ahead.into()), self.since(word.span.start)))
            }
            _ => self.symbol(word, is_first),
        }
    }

    fn symbol(&mut self, word: &Word, is_first: bool) -> Result<Element, Error> {
        Ok(match word.kind {
            Kind::Name => self.name(word, is_first),
            Kind::Set if let Some(value) = &word.value => value.clone(),
            Kind::Mark('$') if self.source.text().contains("<?TOKENS?>") => {
                Expr::leaf(Item::End, word.span)
            }
            Kind::Mark(';') | Kind::Definer if self.is_iso => {
                let help = "end each rule with `;`, and start the next with its name and `=`";
                return Err(self.fault(word.span, &format!("unexpected `{}`", word.text), help));
            }
            Kind::Literal => rules::literal(&word.text, false, word.span),
            // Bare punctuation is a terminal, with whatever other punctuation touches it.
            _ => {
                let mut text = word.text.clone();
                while self.here() == self.last_end
                    && matches!(
                        self.kind(0),
                        Kind::Definer | Kind::Mark('=' | '<' | '>' | '&' | ':' | '-' | '/')
                    )
                {
                    text += &self.advance().text;
                }
                rules::literal(text, false, self.since(word.span.start))
            }
        })
    }

    /// Reads on from the opening bracket `word`.
    fn bracketed(&mut self, word: &Word, closer: char, depth: usize) -> Result<Element, Error> {
        let start = word.span.start;
        let alternatives = self.alternatives(depth + 1)?;
        if !self.eat(closer) {
            return Err(self.fault(
                word.span,
                "this bracket is never closed",
                &format!("close it with `{closer}`; if it is a terminal, quote it"),
            ));
        }
        let (group, span) = (group(alternatives, self.since(start)), self.since(start));
        Ok(match closer {
            ']' => group.repeat(0, Some(1), span),
            // Manuals write `{x}+` and `{x}*` as well.
            '}' if self.here() == self.last_end && self.eat('+') => {
                group.repeat(1, None, self.since(start))
            }
            '}' if self.here() == self.last_end && self.eat('*') => {
                group.repeat(0, None, self.since(start))
            }
            '}' => group.repeat(0, None, span),
            _ => group,
        })
    }

    fn name(&mut self, first: &Word, is_first: bool) -> Element {
        let mut name = first.text.clone();
        // In ISO's dialect a name may hold spaces, but many files leave commas out.
        let run = self
            .words
            .iter()
            .take(LONGEST_NAME - 1)
            .take_while(|word| self.is_iso && word.kind == Kind::Name)
            .count();
        let whole = |count: usize| format!("{} {}", first.text, joined(&self.words[..count]));
        let is_defined = |name: &str| self.keys.contains(&without_spaces(name));
        let defined = (1..=run).rev().find(|&count| is_defined(&whole(count)));
        let is_one = run > 0 && self.is_certain && !is_defined(&name);
        if let Some(count) = defined.or(is_one.then_some(run)) {
            name = whole(count);
            (0..count).for_each(|_| _ = self.advance());
        }
        // REx marks a token's context.
        let has_context = self.kind(0) == Kind::Mark('^')
            && self.kind(1) == Kind::Name
            && self.here() == self.last_end;
        if has_context {
            self.words = &self.words[2..];
        }
        if (has_context || self.is_lexical) && self.twins.contains(&&name) {
            name = twin_of(&name);
        }
        let span = self.since(first.span.start);
        match self.keys.contains(&without_spaces(&name)) {
            false if EMPTY_WORDS.contains(&name.as_str()) && is_first && self.ends_sequence(0) => {
                Expr::sequence(Vec::new(), span)
            }
            false if name.starts_with(|c: char| c.is_ascii_digit()) => {
                rules::literal(name, false, span)
            }
            _ => Expr::leaf(Item::Name(name), span),
        }
    }
}

fn one_character(expr: &Element) -> Option<char> {
    match &expr.form {
        Form::Leaf(Item::Literal { text, .. }) => text.parse().ok(),
        _ => None,
    }
}
