//! Reads the declarations and rules of a menhir file, in either rule syntax.

use super::scan::{self, Kind, Word};
use crate::error::Error;
use crate::grammar::Associativity;
use crate::grammar::document::{Branch, Document, Element, Item, Name, Rule};
use crate::grammar::ebnf::{Expr, Prec};
use crate::limits::{Limit, Limits};
use crate::notation::cursor::{Nesting, Words};
use crate::source::Source;

const DIRECTIVES: [&str; 9] = [
    "%token",
    "%left",
    "%right",
    "%nonassoc",
    "%start",
    "%type",
    "%parameter",
    "%on_error_reduce",
    "%attribute",
];

#[derive(Default)]
pub(super) struct File<'s> {
    /// Each with its alias.
    pub(super) tokens: Vec<(Word<'s>, Option<Word<'s>>)>,
    /// The loosest first.
    pub(super) levels: Vec<(Associativity, Vec<Word<'s>>)>,
    pub(super) starts: Vec<Word<'s>>,
    pub(super) document: Document,
}

/// `index` is the number that `source` has in spans.
pub(super) fn parse<'s>(
    source: &'s Source,
    index: u32,
    limits: &Limits,
) -> Result<File<'s>, Error> {
    let words = scan::words(source, index, limits)?;
    let mut parser = Parser { limits, words, newer_syntax: false, nesting: Nesting::default() };
    let mut file = File::default();
    while !parser.words.eat("%%") {
        let first = parser.words.position();
        parser.declaration(&mut file)?;
        file.document.declarations.extend(parser.words.declaration(first));
    }
    file.document.section_mark = Some(parser.words.previous().span.range().start);
    while parser.words.peek().kind != Kind::End {
        if !parser.words.eat(";") {
            file.document.rules.push(parser.rule()?);
        }
    }
    Ok(file)
}

struct Parser<'s, 'l> {
    limits: &'l Limits,
    words: Words<'s, Kind>,
    /// Whether the present rule began with `let`.
    newer_syntax: bool,
    nesting: Nesting,
}

impl<'s> Parser<'s, '_> {
    fn declaration(&mut self, file: &mut File<'s>) -> Result<(), Error> {
        let word = self.words.advance();
        self.words.take(Kind::Type);
        match word.text {
            "%token" | "%term" => {
                file.tokens.push((self.name("a token to declare")?, self.words.take(Kind::Alias)));
                while let Some(name) = self.listed(&[Kind::Name]) {
                    file.tokens.push((name, self.words.take(Kind::Alias)));
                }
            }
            "%left" => file.levels.push((Associativity::Left, self.symbol_list()?)),
            "%right" => file.levels.push((Associativity::Right, self.symbol_list()?)),
            "%nonassoc" | "%binary" => {
                file.levels.push((Associativity::Nonassoc, self.symbol_list()?))
            }
            "%start" => file.starts.extend(self.symbol_list()?),
            "%type" | "%on_error_reduce" | "%attribute" => {
                while self.at_symbol() {
                    self.actual(0)?;
                    self.words.eat(",");
                }
            }
            "%parameter" | ";" => {}
            _ if word.kind == Kind::Header => {}
            text => {
                let help = "the declarations end, and the rules begin, at a line with `%%`";
                let fault = self.words.fault(word.span, "expected a declaration or `%%`", help);
                let known = DIRECTIVES.into_iter().filter(|_| text.starts_with('%'));
                return Err(fault.suggesting(text, known, help).into());
            }
        }
        Ok(())
    }

    /// The next word of a list in which commas are optional.
    fn listed(&mut self, kinds: &[Kind]) -> Option<Word<'s>> {
        self.words.eat(",");
        kinds.iter().find_map(|&kind| self.words.take(kind))
    }

    fn symbol_list(&mut self) -> Result<Vec<Word<'s>>, Error> {
        let list: Vec<_> = std::iter::from_fn(|| self.listed(&[Kind::Name, Kind::Alias])).collect();
        if list.is_empty() { Err(self.words.expected("a name").into()) } else { Ok(list) }
    }

    fn rule(&mut self) -> Result<Rule, Error> {
        let first = self.words.peek().span;
        let mut is_public = self.words.eat("%public");
        let mut is_inline = self.words.eat("%inline");
        is_public |= self.words.eat("%public");
        self.newer_syntax = self.words.peek().kind == Kind::Mark && self.words.eat("let");
        let name = self.name("a name and `:` to start a rule")?;
        let mut parameters = Vec::new();
        if self.words.eat("(") {
            while parameters.is_empty() || self.words.eat(",") {
                parameters.push(self.name("a parameter")?.text.to_owned());
            }
            self.words.expect(")")?;
        }
        let colon = self.words.peek().span.range();
        if self.newer_syntax && self.words.eat("==") {
            is_inline = true;
        } else {
            self.words.expect(if self.newer_syntax { ":=" } else { ":" })?;
        }
        self.words.eat("|");
        let rule = Rule::new(
            Name::new(name.text, name.span),
            self.branches(0)?,
            self.words.span_from(first),
        );
        Ok(Rule { parameters, colon, is_inline, is_public, ..rule })
    }

    fn branches(&mut self, depth: usize) -> Result<Vec<Branch>, Error> {
        let mut branches: Vec<Branch> = Vec::new();
        // The first of the branches that will share the next action.
        let mut group = 0;
        loop {
            let (opener, start) =
                (self.words.previous().span, self.words.peek().span.range().start);
            let branch = Branch::next(&mut branches);
            branch.opener = opener.range();
            branch.span = opener;
            self.branch(branch, depth)?;
            let last = branches.len() - 1;
            let action = self.words.take(Kind::Action).or_else(|| self.words.take(Kind::Type));
            if let Some(action) = action {
                branches[last].action = Some(action.span.range());
                self.precedence(&mut branches[if self.newer_syntax { last } else { group }..])?;
                group = branches.len();
            }
            let end = self.words.previous().span.range().end;
            branches[last].range = start.min(end)..end;
            while self.words.eat(";") {}
            if action.is_some() && (self.at_symbol() || self.words.peek().kind == Kind::Action) {
                let help = "start another alternative with `|`, or write `midrule({ ... })`";
                let span = self.words.peek().span;
                return Err(self.words.fault(span, "nothing can follow an action", help).into());
            }
            if !self.words.eat("|") {
                return Ok(branches);
            }
        }
    }

    /// Reads what stands before the action into `branch`.
    fn branch(&mut self, branch: &mut Branch, depth: usize) -> Result<(), Error> {
        let first = self.words.peek().span;
        loop {
            let start = self.words.peek().span;
            if self.words.peek().text == "%prec" {
                // ocamlyacc takes it anywhere in an alternative.
                self.precedence(std::slice::from_mut(branch))?;
                continue;
            } else if !self.binding() && !self.at_symbol() {
                return Ok(());
            }
            let element = self.actual(depth)?;
            let symbol = element.span.range();
            branch.push(element, self.words.span_from(start).range(), symbol);
            branch.span = self.words.span_from(first);
            while self.words.eat(";") {}
        }
    }

    fn precedence(&mut self, branches: &mut [Branch]) -> Result<(), Error> {
        let keyword = self.words.peek().span;
        if !self.words.eat("%prec") {
            return Ok(());
        }
        let name = self.symbol("a name after `%prec`")?;
        for branch in branches {
            branch.precedence =
                Prec::Of(Expr::leaf(Item::Name(name.text.to_owned()), name.span).into());
            if branch.precedence_mark.replace(self.words.span_from(keyword).range()).is_some() {
                return Err(self
                    .words
                    .fault(name.span, "this alternative has `%prec` twice", "keep one")
                    .into());
            }
        }
        Ok(())
    }

    /// Passes over `x =`, `~ =` or `(x, _) =`, if one is next.
    fn binding(&mut self) -> bool {
        let mut depth = 0usize;
        for (index, word) in self.words.rest().iter().enumerate() {
            match word.text {
                "(" => depth += 1,
                ")" if depth > 0 => depth -= 1,
                "," if depth > 0 => {}
                "~" | "_" => {}
                _ if word.kind == Kind::Name => {}
                _ => return false,
            }
            if depth == 0 {
                let binds = self.words.rest()[index + 1].text == "=";
                if binds {
                    self.words.skip(index + 2);
                }
                return binds;
            }
        }
        false
    }

    /// A name with its arguments. `x?` is `option(x)`.
    fn actual(&mut self, depth: usize) -> Result<Element, Error> {
        self.limits.check(Limit::Nesting, depth, "a rule")?;
        let first = self.words.peek().span;
        let outer = self.nesting.enter(depth);
        let name = self.symbol("a symbol")?;
        let mut arguments = Vec::new();
        if self.words.eat("(") {
            while arguments.is_empty() || self.words.eat(",") {
                arguments.push(self.argument(depth + 1)?);
            }
            self.words.expect(")")?;
        }
        let name = name.text.to_owned();
        let item =
            if arguments.is_empty() { Item::Name(name) } else { Item::Call(name, arguments) };
        let mut actual = Expr::leaf(item, self.words.span_from(first));
        loop {
            let text = match self.words.peek().text {
                "?" => "option",
                "*" => "list",
                "+" => "nonempty_list",
                _ => break,
            };
            self.nesting.wrap(self.limits)?;
            self.words.advance();
            actual =
                Expr::leaf(Item::Call(text.to_owned(), vec![actual]), self.words.span_from(first));
        }
        self.nesting.leave(outer);
        Ok(actual)
    }

    fn argument(&mut self, depth: usize) -> Result<Element, Error> {
        let first = self.words.peek().span;
        // In the older syntax a leading bar follows an empty alternative.
        _ = self.newer_syntax && self.words.eat("|");
        let mut branches = self.branches(depth)?;
        if let [Branch { elements, parts, action: None, precedence_mark: None, .. }] =
            &mut branches[..]
            && parts.len() <= 1
            && parts.iter().all(|part| part.range == part.symbol)
        {
            return elements.pop().ok_or_else(|| self.words.expected("an argument").into());
        }
        Ok(Expr::leaf(Item::Anonymous(branches), self.words.span_from(first)))
    }

    /// Whether a symbol is next that starts no rule.
    fn at_symbol(&self) -> bool {
        let mut rest = self.words.rest()[1..].iter();
        let mut after = rest.next();
        if after.is_some_and(|word| word.text == "(") {
            let close = rest.find(|word| word.kind != Kind::Name && word.text != ",");
            after = close.filter(|word| word.text == ")").and_then(|_| rest.next());
        }
        matches!(self.words.peek().kind, Kind::Name | Kind::Alias)
            && after.is_none_or(|word| word.text != ":")
    }

    fn name(&mut self, what: &str) -> Result<Word<'s>, Error> {
        Ok(self.words.require(Kind::Name, what)?)
    }

    fn symbol(&mut self, what: &str) -> Result<Word<'s>, Error> {
        self.words.take(Kind::Alias).map_or_else(|| self.name(what), Ok)
    }
}
