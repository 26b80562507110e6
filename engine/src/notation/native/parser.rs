//! Reads words into a [`File`]: the cursor, and rules.

use rustc_hash::FxHashSet;

use super::scan::{Kind, RULE_HELP, Word};
use super::syntax::File;
use crate::error::Error;
use crate::grammar::document::{Branch, Declaration, Element, Item, Name, Rule, group};
use crate::grammar::ebnf::{Expr, Prec};
use crate::grammar::{FieldId, Mark};
use crate::limits::{Limit, Limits};
use crate::notation::cursor::Nesting;
use crate::source::{Code, Diagnostic, Source, Span};

/// The keywords that may end an alternative.
const ATTRIBUTES: [&str; 6] = ["%prec", "%no-prec", "%dprec", "%prefer", "%avoid", "%weight"];

pub(super) struct Parser<'w> {
    pub(super) source: &'w Source,
    pub(super) file: File<'w>,
    words: &'w [Word<'w>],
    at: usize,
    /// Only after one of these does `(` open arguments; elsewhere it opens a group.
    templates: FxHashSet<&'w str>,
    limits: &'w Limits,
    nesting: Nesting,
}

pub(super) fn parse<'w>(
    source: &'w Source,
    words: &'w [Word<'w>],
    limits: &'w Limits,
) -> Result<File<'w>, Error> {
    let is_template = |&at: &usize| head_length(&words[at..]).is_some_and(|length| length > 1);
    let templates = (0..words.len()).filter(is_template).map(|at| &*words[at].text).collect();
    let mut parser = Parser {
        source,
        file: File::default(),
        words,
        at: 0,
        templates,
        limits,
        nesting: Nesting::default(),
    };
    loop {
        limits.poll()?;
        match parser.peek().kind {
            Kind::FileEnd => return Ok(parser.file),
            Kind::Keyword => {
                let first = parser.at;
                parser.declaration()?;
                let spans = words[first..parser.at].iter().map(|word| word.span);
                parser.file.document.declarations.extend(Declaration::of(spans));
            }
            Kind::Name => parser.definition()?,
            Kind::Mark(';') => parser.at += 1,
            Kind::Mark('|') => {
                return Err(parser
                    .expected("a rule's name", "drop the `;` before this `|`")
                    .into());
            }
            _ => return Err(parser.expected("a rule or a declaration", RULE_HELP).into()),
        }
    }
}

/// How many words stand before the colon, if `words` start with `name :` or `name(a, b) :`.
fn head_length(words: &[Word]) -> Option<usize> {
    let kind = |at: usize| words.get(at).map(|word| word.kind);
    let mut length = (kind(0)? == Kind::Name).then_some(1)?;
    if kind(1)? == Kind::Mark('(') {
        let is_parameter = |word: &&Word| matches!(word.kind, Kind::Name | Kind::Mark(','));
        length = 3 + words[2..].iter().take_while(is_parameter).count();
        (kind(length - 1)? == Kind::Mark(')')).then_some(())?;
    }
    (kind(length)? == Kind::Mark(':')).then_some(length)
}

impl<'w> Parser<'w> {
    pub(super) fn peek(&self) -> &'w Word<'w> {
        &self.words[self.at]
    }

    pub(super) fn advance(&mut self) -> &'w Word<'w> {
        let word = self.peek();
        self.at += usize::from(word.kind != Kind::FileEnd);
        word
    }

    pub(super) fn take_if(&mut self, wanted: impl Fn(&Word) -> bool) -> Option<&'w Word<'w>> {
        wanted(self.peek()).then(|| self.advance())
    }

    pub(super) fn take(&mut self, kind: Kind) -> Option<&'w Word<'w>> {
        self.take_if(|word| word.kind == kind)
    }

    pub(super) fn expect(
        &mut self,
        kind: Kind,
        what: &str,
        help: &str,
    ) -> Result<&'w Word<'w>, Diagnostic> {
        self.take(kind).ok_or_else(|| self.expected(what, help))
    }

    pub(super) fn number<N: std::str::FromStr>(&mut self, help: &str) -> Result<N, Diagnostic> {
        let number = self.peek().text.parse().ok().filter(|_| self.peek().kind == Kind::Number);
        let number = number.ok_or_else(|| self.expected("a number", help))?;
        self.advance();
        Ok(number)
    }

    pub(super) fn is_at_rule(&self) -> bool {
        head_length(&self.words[self.at..]).is_some()
    }

    /// From the start of `first` to the end of the last word taken.
    pub(super) fn since(&self, first: Span) -> Span {
        let end = self.words[self.at - 1].span.end;
        Span { start: first.start.min(end), end, ..first }
    }

    pub(super) fn expected(&self, what: &str, help: &str) -> Diagnostic {
        let word = self.peek();
        let found = match word.kind {
            Kind::FileEnd => "the end of the file".to_owned(),
            Kind::Pattern => "a pattern".to_owned(),
            Kind::Literal { .. } => "a literal".to_owned(),
            _ => format!("`{}`", word.text),
        };
        self.fault(word.span, format!("expected {what}, but found {found}"), help)
    }

    pub(super) fn fault(&self, span: Span, message: impl Into<String>, help: &str) -> Diagnostic {
        Code::Malformed.error(message).at(self.source.place(span.range())).with_help(help)
    }

    fn definition(&mut self) -> Result<(), Error> {
        let head = self.advance();
        self.file.first_syntactic.get_or_insert(head.span);
        let parameters = self.parameters()?;
        let help = match self.peek().kind {
            Kind::Arrow => {
                "write `:` here and end the rule with `;`; rules with arrows belong in a `.cfg` file"
            }
            _ => RULE_HELP,
        };
        let colon = self.expect(Kind::Mark(':'), "`:`", help)?;
        let mut branches = vec![self.branch(colon)?];
        while let Some(bar) = self.take(Kind::Mark('|')) {
            branches.push(self.branch(bar)?);
        }
        if self.take(Kind::Mark(';')).is_none() {
            return Err(self.unfinished(head).into());
        }
        let rule = Rule::new(Name::new(&*head.text, head.span), branches, self.since(head.span));
        self.file.document.rules.push(Rule { parameters, colon: colon.span.range(), ..rule });
        Ok(())
    }

    fn parameters(&mut self) -> Result<Vec<String>, Diagnostic> {
        const HELP: &str = "write a template as `list(item, sep) : item (sep item)* ;`";
        let mut parameters = Vec::new();
        let mut seen = FxHashSet::default();
        let mut mark = '(';
        while self.take(Kind::Mark(mark)).is_some() {
            let name = self.expect(Kind::Name, "a parameter's name", HELP)?;
            if !seen.insert(&name.text) {
                return Err(self
                    .fault(
                        name.span,
                        format!("two parameters are called `{}`", name.text),
                        "rename one",
                    )
                    .with_code(Code::RedefinedSymbol));
            }
            parameters.push(name.text.to_string());
            mark = ',';
        }
        if !parameters.is_empty() {
            self.expect(Kind::Mark(')'), "`,` or `)`", HELP)?;
        }
        Ok(parameters)
    }

    fn unfinished(&self, head: &Word) -> Diagnostic {
        let help = match self.peek().kind {
            Kind::Pattern => "declare it as `%token NAME /…/`, and write the name here",
            Kind::Mark('{') => {
                "rules have no actions; a repetition is `x*`, and the terminal is \"{\""
            }
            Kind::Keyword | Kind::FileEnd => "",
            _ if self.is_at_rule() => "",
            _ => "a terminal stands in quotes, as in \"+\"",
        };
        if !help.is_empty() {
            return self.expected("a symbol, `|` or `;`", help);
        }
        let last = self.words[self.at - 1].span;
        self.fault(last, format!("the rule for `{}` does not end", head.text), "write `;` after it")
    }

    fn branch(&mut self, opener: &Word) -> Result<Branch, Error> {
        let first = self.peek().span;
        let mut written = Branch { opener: opener.span.range(), ..Branch::default() };
        self.sequence(&mut written, 0)?;
        let is_attribute = |word: &Word| {
            word.kind == Kind::Arrow || ATTRIBUTES.iter().any(|it| word.is_keyword(it))
        };
        let mut seen: Vec<&str> = Vec::new();
        while let Some(word) = self.take_if(is_attribute) {
            let what = self.attribute(word, &mut written)?;
            // A later `%dprec` has always replaced an earlier one.
            if seen.contains(&what) && word.text != "%dprec" {
                let message = format!("this alternative already has a {what}");
                return Err(self.fault(word.span, message, "keep one").into());
            }
            seen.push(what);
            match &*word.text {
                "%prec" => written.precedence_mark = Some(self.since(word.span).range()),
                _ => written.attributes.push(word.span.range()),
            }
            if is_symbol(self.peek()) && !self.is_at_rule() {
                let help = format!("`{}` stands at the end of its alternative", word.text);
                return Err(self.expected("`|` or `;`", &help).into());
            }
        }
        Ok(written.at(self.since(first)))
    }

    /// Reads what follows `word`, and names what it gives to the alternative.
    fn attribute(
        &mut self,
        word: &'w Word<'w>,
        written: &mut Branch,
    ) -> Result<&'static str, Diagnostic> {
        match &*word.text {
            "->" => {
                let help = "write it as in `expr \"+\" expr -> sum`";
                let label = self.expect(Kind::Name, "a label", help)?;
                written.label = Some(Name::new(&*label.text, label.span).into());
                return Ok("label");
            }
            "%weight" => {
                let sign = if self.take(Kind::Mark('-')).is_some() { -1 } else { 1 };
                written.weight =
                    sign * self.number::<i32>("write it as in `%weight 2` or `%weight -1`")?;
                return Ok("weight");
            }
            "%dprec" => written.dynamic_precedence = self.number("write it as in `%dprec 2`")?,
            "%prefer" | "%avoid" => {}
            "%no-prec" => written.precedence = Prec::None,
            _ => {
                let help = "write it as in `\"-\" expr %prec NEG`";
                let terminal =
                    self.take_if(is_symbol).ok_or_else(|| self.expected("a terminal", help))?;
                written.precedence = Prec::Of(terminal.element().into());
            }
        }
        Ok(if matches!(&*word.text, "%prec" | "%no-prec") { "precedence" } else { "rank" })
    }

    fn choice(&mut self, depth: usize) -> Result<Element, Error> {
        self.limits.check(Limit::Nesting, depth, "a rule")?;
        let first = self.peek().span;
        let mut choices = Vec::new();
        while choices.is_empty() || self.take(Kind::Mark('|')).is_some() {
            self.sequence(Branch::next(&mut choices), depth)?;
        }
        Ok(group(choices, self.since(first)))
    }

    fn sequence(&mut self, branch: &mut Branch, depth: usize) -> Result<(), Error> {
        let first = self.peek().span;
        loop {
            match self.peek().kind {
                Kind::Empty => branch.empty_mark = Some(self.advance().span.range()),
                _ if self.is_at_rule() => break,
                _ if starts_term(self.peek()) => self.item(branch, depth)?,
                _ => break,
            }
        }
        branch.set_span(self.since(first));
        Ok(())
    }

    /// Adds a term with its field or `~`, and with what is excluded from it or separates it.
    fn item(&mut self, branch: &mut Branch, depth: usize) -> Result<(), Error> {
        let start = self.peek().span;
        let mut mark = Mark { hidden: self.take(Kind::Mark('~')).is_some(), ..Mark::default() };
        if self.peek().kind == Kind::Name && self.words[self.at + 1].kind == Kind::Mark('=') {
            let name = &*self.advance().text;
            self.advance();
            let known = self.file.fields.iter().position(|&field| field == name);
            mark.field = FieldId::new(1 + known.unwrap_or(self.file.fields.len()));
            if known.is_none() {
                self.file.fields.push(name);
            }
        }
        let first = self.peek().span;
        let negation = self.take(Kind::Mark('!'));
        let outer = self.nesting.enter(depth);
        let mut item = self.term(depth)?;
        if negation.is_some() {
            item = Expr::leaf(Item::NotBefore(item.into()), self.since(first));
        }
        while let Some(word) =
            self.take_if(|word| matches!(word.kind, Kind::Separated | Kind::Mark('-')))
        {
            let hidden = word.kind == Kind::Separated && self.take(Kind::Mark('~')).is_some();
            let second = self.term(depth)?.within(Mark { hidden, ..Mark::default() });
            self.nesting.wrap(self.limits)?;
            let operands = Box::new([item, second]);
            let operation = match word.kind {
                Kind::Separated => Item::Separated { operands, may_be_empty: word.text == "**" },
                _ => Item::Except(operands),
            };
            item = Expr::leaf(operation, self.since(first));
        }
        self.nesting.leave(outer);
        let symbol = self.since(if mark.field == FieldId::NONE { start } else { first });
        branch.push(item.within(mark), self.since(start).range(), symbol.range());
        Ok(())
    }

    /// A symbol, call or group, with at most one of `?`, `*`, `+` and a count.
    fn term(&mut self, depth: usize) -> Result<Element, Error> {
        if self.is_at_rule() || self.peek().kind != Kind::Mark('(') && !is_symbol(self.peek()) {
            let operator = &self.words[self.at - 1].text;
            let help =
                format!("`{operator}` takes a symbol or a group; a terminal stands in quotes");
            return Err(self.expected("a symbol or `(`", &help).into());
        }
        let first = self.advance();
        let operand = if first.kind == Kind::Mark('(') {
            let inner = self.choice(depth + 1)?;
            self.close(first)?;
            inner
        } else {
            match self.arguments(first, depth)? {
                none if none.is_empty() => first.element(),
                all => Expr::leaf(Item::Call(first.text.to_string(), all), self.since(first.span)),
            }
        };
        if self.peek().kind == Kind::Mark('{') && self.words[self.at + 1].kind == Kind::Number {
            let (min, max) = self.count()?;
            return Ok(operand.repeat(min, max, self.since(first.span)));
        }
        let is_postfix = |word: &Word| matches!(word.kind, Kind::Mark('?' | '*' | '+'));
        let Some(postfix) = self.take_if(is_postfix) else { return Ok(operand) };
        if is_postfix(self.peek()) {
            let help = "put the first in brackets, as in `(x+)?`; a terminal stands in quotes";
            return Err(self
                .fault(self.peek().span, "two operators follow one another", help)
                .into());
        }
        let (min, max) = match postfix.kind {
            Kind::Mark('?') => (0, Some(1)),
            Kind::Mark('*') => (0, None),
            _ => (1, None),
        };
        Ok(operand.repeat(min, max, self.since(first.span)))
    }

    fn count(&mut self) -> Result<(u32, Option<u32>), Diagnostic> {
        const HELP: &str = "write `x{3}`, `x{2,4}` or `x{2,}`";
        let opening = self.advance();
        let min = self.number(HELP)?;
        let max = match self.take(Kind::Mark(',')) {
            None => Some(min),
            Some(_) if self.peek().kind == Kind::Mark('}') => None,
            Some(_) => Some(self.number(HELP)?),
        };
        self.expect(Kind::Mark('}'), "`}`", HELP)?;
        if max.is_some_and(|max| max < min) {
            return Err(self.fault(
                self.since(opening.span),
                "this count ends before it starts",
                HELP,
            ));
        }
        Ok((min, max))
    }

    /// The arguments after `first`, if it names a template.
    fn arguments(&mut self, first: &Word, depth: usize) -> Result<Vec<Element>, Error> {
        let is_template = first.kind == Kind::Name && self.templates.contains(&*first.text);
        let Some(opening) = self.take_if(|word| is_template && word.kind == Kind::Mark('(')) else {
            return Ok(Vec::new());
        };
        let mut arguments = vec![self.choice(depth + 1)?];
        while self.take(Kind::Mark(',')).is_some() {
            arguments.push(self.choice(depth + 1)?);
        }
        self.close(opening)?;
        Ok(arguments)
    }

    fn close(&mut self, opening: &Word) -> Result<(), Diagnostic> {
        if self.take(Kind::Mark(')')).is_some() {
            return Ok(());
        }
        let help = match self.peek().kind {
            Kind::Mark(',') => {
                "no template has the name before this bracket; the terminal is \",\""
            }
            Kind::Keyword | Kind::Arrow => {
                "a label, a precedence or a preference stands at the end of a whole alternative"
            }
            Kind::Pattern => "declare it as `%token NAME /…/`, and write the name here",
            Kind::Mark(';') | Kind::FileEnd | Kind::Name => {
                let help = "close it with `)`; the terminal is \"(\"";
                return Err(self.fault(opening.span, "this bracket is never closed", help));
            }
            _ => "a terminal stands in quotes, as in \"+\"",
        };
        Err(self.expected("a symbol, `|` or `)`", help))
    }
}

pub(super) fn is_symbol(word: &Word) -> bool {
    matches!(word.kind, Kind::Name | Kind::Literal { .. } | Kind::Set | Kind::InputEnd)
}

fn starts_term(word: &Word) -> bool {
    is_symbol(word) || matches!(word.kind, Kind::Mark('(' | '~' | '!'))
}
