//! The declarations and rules of a menhir file as they are written, in either rule syntax.

use super::scan::{self, Kind, Word};
use crate::error::Error;
use crate::grammar::Associativity;
use crate::limits::{Limit, Limits};
use crate::source::{Diagnostic, Source, Span, did_you_mean};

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
    pub(super) rules: Vec<Rule<'s>>,
}

pub(super) struct Rule<'s> {
    pub(super) name: Word<'s>,
    pub(super) parameters: Vec<Word<'s>>,
    pub(super) inline: bool,
    pub(super) public: bool,
    pub(super) branches: Vec<Branch<'s>>,
}

pub(super) struct Branch<'s> {
    pub(super) symbols: Vec<Actual<'s>>,
    /// The name after `%prec`.
    pub(super) precedence: Option<Word<'s>>,
    pub(super) span: Span,
    /// Whether it has an action, or binds a value.
    has_code: bool,
}

pub(super) enum Actual<'s> {
    /// A name with its arguments. `x?` is `option(x)`.
    Applied(Word<'s>, Vec<Actual<'s>>),
    Anonymous(Vec<Branch<'s>>, Span),
}

pub(super) fn parse<'s>(source: &'s Source, limits: &Limits) -> Result<File<'s>, Error> {
    let words = scan::words(source, limits)?;
    let mut parser = Parser { source, limits, words, next: 0, newer_syntax: false };
    let mut file = File::default();
    while !parser.eat("%%") {
        parser.declaration(&mut file)?;
    }
    while parser.peek().kind != Kind::End {
        if !parser.eat(";") {
            file.rules.push(parser.rule()?);
        }
    }
    Ok(file)
}

struct Parser<'s, 'l> {
    source: &'s Source,
    limits: &'l Limits,
    words: Vec<Word<'s>>,
    next: usize,
    /// Whether the present rule began with `let`.
    newer_syntax: bool,
}

impl<'s> Parser<'s, '_> {
    fn declaration(&mut self, file: &mut File<'s>) -> Result<(), Error> {
        let word = self.advance();
        self.take(Kind::Type);
        match word.text {
            "%token" => {
                file.tokens.push((self.name("a token to declare")?, self.take(Kind::Alias)));
                while let Some(name) = self.listed(&[Kind::Name]) {
                    file.tokens.push((name, self.take(Kind::Alias)));
                }
            }
            "%left" => file.levels.push((Associativity::Left, self.symbol_list()?)),
            "%right" => file.levels.push((Associativity::Right, self.symbol_list()?)),
            "%nonassoc" => file.levels.push((Associativity::Nonassoc, self.symbol_list()?)),
            "%start" => file.starts.extend(self.symbol_list()?),
            "%type" | "%on_error_reduce" | "%attribute" => {
                while self.at_symbol() {
                    self.actual(0)?;
                    self.eat(",");
                }
            }
            "%parameter" | ";" => {}
            _ if word.kind == Kind::Header => {}
            text => {
                let help = match did_you_mean(text, DIRECTIVES) {
                    Some(near) if text.starts_with('%') => format!("did you mean `{near}`?"),
                    _ => "the declarations end, and the rules begin, at a line with `%%`".into(),
                };
                return Err(self.fault(word, "expected a declaration or `%%`", &help));
            }
        }
        Ok(())
    }

    /// The next word of a list in which commas are optional.
    fn listed(&mut self, kinds: &[Kind]) -> Option<Word<'s>> {
        self.eat(",");
        kinds.iter().find_map(|&kind| self.take(kind))
    }

    fn symbol_list(&mut self) -> Result<Vec<Word<'s>>, Error> {
        let list: Vec<_> = std::iter::from_fn(|| self.listed(&[Kind::Name, Kind::Alias])).collect();
        if list.is_empty() { Err(self.expected("a name")) } else { Ok(list) }
    }

    fn rule(&mut self) -> Result<Rule<'s>, Error> {
        let mut public = self.eat("%public");
        let mut inline = self.eat("%inline");
        public |= self.eat("%public");
        self.newer_syntax = self.eat("let");
        let name = self.name("a name and `:` to start a rule")?;
        let mut parameters = Vec::new();
        if self.eat("(") {
            while parameters.is_empty() || self.eat(",") {
                parameters.push(self.name("a parameter")?);
            }
            self.expect(")")?;
        }
        if self.newer_syntax && self.eat("==") {
            inline = true;
        } else {
            self.expect(if self.newer_syntax { ":=" } else { ":" })?;
        }
        self.eat("|");
        Ok(Rule { name, parameters, inline, public, branches: self.branches(0)? })
    }

    fn branches(&mut self, depth: usize) -> Result<Vec<Branch<'s>>, Error> {
        let mut branches: Vec<Branch> = Vec::new();
        // The first of the branches that will share the next action.
        let mut group = 0;
        loop {
            branches.push(self.branch(depth)?);
            let last = branches.len() - 1;
            if self.take(Kind::Action).or_else(|| self.take(Kind::Type)).is_some() {
                branches[last].has_code = true;
                self.precedence(&mut branches[if self.newer_syntax { last } else { group }..])?;
                group = branches.len();
                while self.eat(";") {}
                if self.at_symbol() || self.peek().kind == Kind::Action {
                    let help = "start another alternative with `|`, or write `midrule({ ... })`";
                    return Err(self.fault(self.peek(), "nothing can follow an action", help));
                }
            }
            if !self.eat("|") {
                return Ok(branches);
            }
        }
    }

    /// What stands before the action.
    fn branch(&mut self, depth: usize) -> Result<Branch<'s>, Error> {
        let (first, span) = (self.next, self.words[self.next - 1].span);
        let mut branch = Branch { symbols: Vec::new(), precedence: None, span, has_code: false };
        loop {
            if self.binding() {
                branch.has_code = true;
            } else if !self.at_symbol() {
                break;
            }
            branch.symbols.push(self.actual(depth)?);
            branch.span = self.span_from(first);
            while self.eat(";") {}
        }
        self.precedence(std::slice::from_mut(&mut branch))?;
        Ok(branch)
    }

    fn precedence(&mut self, branches: &mut [Branch<'s>]) -> Result<(), Error> {
        if !self.eat("%prec") {
            return Ok(());
        }
        let name = self.symbol("a name after `%prec`")?;
        if branches.iter_mut().any(|branch| branch.precedence.replace(name).is_some()) {
            return Err(self.fault(name, "this alternative has `%prec` twice", "keep one"));
        }
        Ok(())
    }

    /// Passes over `x =`, `~ =` or `(x, _) =`, if one is next.
    fn binding(&mut self) -> bool {
        let mut depth = 0usize;
        for (index, word) in self.words.iter().enumerate().skip(self.next) {
            match word.text {
                "(" => depth += 1,
                ")" if depth > 0 => depth -= 1,
                "," if depth > 0 => {}
                "~" | "_" => {}
                _ if word.kind == Kind::Name => {}
                _ => return false,
            }
            if depth == 0 {
                let binds = self.words[index + 1].text == "=";
                self.next = if binds { index + 2 } else { self.next };
                return binds;
            }
        }
        false
    }

    fn actual(&mut self, depth: usize) -> Result<Actual<'s>, Error> {
        self.limits.check(Limit::Nesting, depth, "a rule")?;
        let first = self.next;
        let name = self.symbol("a symbol")?;
        let mut arguments = Vec::new();
        if self.eat("(") {
            while arguments.is_empty() || self.eat(",") {
                arguments.push(self.argument(depth + 1)?);
            }
            self.expect(")")?;
        }
        let mut actual = Actual::Applied(Word { span: self.span_from(first), ..name }, arguments);
        for depth in depth + 1.. {
            let text = match self.peek().text {
                "?" => "option",
                "*" => "list",
                "+" => "nonempty_list",
                _ => break,
            };
            self.limits.check(Limit::Nesting, depth, "a rule")?;
            self.advance();
            let name = Word { kind: Kind::Name, text, span: self.span_from(first) };
            actual = Actual::Applied(name, vec![actual]);
        }
        Ok(actual)
    }

    fn argument(&mut self, depth: usize) -> Result<Actual<'s>, Error> {
        let first = self.next;
        // In the older syntax a leading bar follows an empty alternative.
        _ = self.newer_syntax && self.eat("|");
        let mut branches = self.branches(depth)?;
        if let [Branch { symbols, has_code: false, precedence: None, .. }] = &mut branches[..]
            && symbols.len() <= 1
        {
            return symbols.pop().ok_or_else(|| self.expected("an argument"));
        }
        Ok(Actual::Anonymous(branches, self.span_from(first)))
    }

    /// Whether a symbol is next that starts no rule.
    fn at_symbol(&self) -> bool {
        let mut rest = self.words[self.next + 1..].iter();
        let mut after = rest.next();
        if after.is_some_and(|word| word.text == "(") {
            let close = rest.find(|word| word.kind != Kind::Name && word.text != ",");
            after = close.filter(|word| word.text == ")").and_then(|_| rest.next());
        }
        matches!(self.peek().kind, Kind::Name | Kind::Alias)
            && after.is_none_or(|word| word.text != ":")
    }

    fn span_from(&self, first: usize) -> Span {
        Span { end: self.words[self.next - 1].span.end, ..self.words[first].span }
    }

    fn peek(&self) -> Word<'s> {
        self.words[self.next]
    }

    /// Stays at the last word, [`Kind::End`].
    fn advance(&mut self) -> Word<'s> {
        let word = self.peek();
        self.next += usize::from(word.kind != Kind::End);
        word
    }

    fn take(&mut self, kind: Kind) -> Option<Word<'s>> {
        (self.peek().kind == kind).then(|| self.advance())
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.peek().text == mark && self.take(Kind::Mark).is_some()
    }

    fn expect(&mut self, mark: &str) -> Result<(), Error> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn name(&mut self, what: &str) -> Result<Word<'s>, Error> {
        self.take(Kind::Name).ok_or_else(|| self.expected(what))
    }

    fn symbol(&mut self, what: &str) -> Result<Word<'s>, Error> {
        self.take(Kind::Alias).map_or_else(|| self.name(what), Ok)
    }

    fn expected(&self, what: &str) -> Error {
        let place = self.source.place(self.peek().span.range());
        Diagnostic::error(format!("expected {what}")).at(place).into()
    }

    fn fault(&self, word: Word<'s>, message: &str, help: &str) -> Error {
        Diagnostic::error(message).at(self.source.place(word.span.range())).with_help(help).into()
    }
}
