//! The ways through a piece of OCaml: which entry points each calls, and what it ends in.
//!
//! Conditions are not evaluated, so every branch is a way. The code is taken to be valid: what is
//! not understood is a value like any other.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::scan::{Kind, Word};
use crate::limits::{Halt, Limit, Limits};

/// Past these, further ways and calls tell nothing that a lexer could use.
const MOST_PATHS: usize = 1024;
const MOST_CALLS: usize = 8;
const MOST_PREFIXES: usize = 4;

const CLOSERS: [&str; 16] = [
    ")", "]", "|]", "}", "end", "done", ";", ";;", "|", "in", "then", "else", "with", "and", "do",
    "->",
];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Path<'s> {
    /// Entry points, in the order called.
    pub(super) calls: Vec<usize>,
    pub(super) ending: Ending<'s>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Ending<'s> {
    Constructor(&'s str),
    /// That of the last call, if there is one.
    Value,
    Raise,
}

impl<'s> Path<'s> {
    pub(super) fn ending_in(ending: Ending<'s>) -> Self {
        Path { calls: Vec::new(), ending }
    }
}

pub(super) type Paths<'s> = IndexSet<Path<'s>, FxBuildHasher>;

/// What the names in scope stand for.
#[derive(Default)]
pub(super) struct Scope<'s> {
    pub(super) entries: FxHashMap<&'s str, usize>,
    /// What the header's functions and values end in.
    pub(super) definitions: FxHashMap<&'s str, Vec<Ending<'s>>>,
}

/// The ways through `code`, in which `locals` are bound.
pub(super) fn of<'s>(
    code: &[Word<'s>],
    locals: impl Iterator<Item = &'s str>,
    scope: &Scope<'s>,
    limits: &Limits,
) -> Result<Paths<'s>, Halt> {
    let locals = locals.map(|name| (name, vec![Ending::Value])).collect();
    Walker { code, next: 0, scope, locals, limits, depth: 0 }.sequence()
}

pub(super) fn endings<'s>(paths: &Paths<'s>) -> Vec<Ending<'s>> {
    paths.iter().map(|path| path.ending).collect::<IndexSet<_>>().into_iter().collect()
}

fn ending_in<'s>(endings: &[Ending<'s>]) -> Paths<'s> {
    endings.iter().copied().map(Path::ending_in).collect()
}

fn value<'s>() -> Paths<'s> {
    ending_in(&[Ending::Value])
}

/// `first`, and then `second`.
fn then<'s>(first: &Paths<'s>, second: &Paths<'s>) -> Paths<'s> {
    let surviving = first.iter().filter(|path| path.ending != Ending::Raise);
    let prefixes: IndexSet<&[usize]> = surviving.map(|path| path.calls.as_slice()).collect();
    if prefixes.is_empty() {
        return first.clone();
    }
    let joined = prefixes.into_iter().take(MOST_PREFIXES).flat_map(|prefix| {
        second.iter().map(move |path| Path {
            calls: prefix.iter().chain(&path.calls).copied().take(MOST_CALLS).collect(),
            ending: path.ending,
        })
    });
    joined.take(MOST_PATHS).collect()
}

/// The ways through code that more code follows. It was written to return, even if it seems to raise.
fn returning<'s>(paths: &Paths<'s>) -> Paths<'s> {
    let always_raises = paths.iter().all(|path| path.ending == Ending::Raise);
    let kept = paths.iter().filter(|path| always_raises || path.ending != Ending::Raise);
    kept.map(|path| Path { ending: Ending::Value, ..path.clone() }).collect()
}

/// Adds a later branch. Its ways stay last, even if an earlier branch has them too.
fn add_branch<'s>(paths: &mut Paths<'s>, branch: Paths<'s>) {
    paths.retain(|path| !branch.contains(path));
    paths.truncate(MOST_PATHS);
    paths.extend(branch);
}

/// Whether a function has the name of one that raises an exception.
pub(super) fn raises(function: &str) -> bool {
    let name = function.to_ascii_lowercase();
    let is_handler = ["warn", "add", "record", "log"].iter().any(|part| name.contains(part));
    matches!(name.as_str(), "invalid_arg" | "exit" | "die" | "err")
        || !is_handler
            && ["raise", "fail", "error", "fatal", "illegal"].iter().any(|part| name.contains(part))
}

struct Walker<'a, 's> {
    code: &'a [Word<'s>],
    next: usize,
    scope: &'a Scope<'s>,
    locals: FxHashMap<&'s str, Vec<Ending<'s>>>,
    limits: &'a Limits,
    depth: usize,
}

impl<'s> Walker<'_, 's> {
    /// `a; b`, and `let ... in`, which reaches as far.
    fn sequence(&mut self) -> Result<Paths<'s>, Halt> {
        let mut paths = value();
        loop {
            if self.eat("let") {
                paths = then(&paths, &self.bindings()?);
                continue;
            }
            let mut step = self.expression()?;
            let goes_on = self.eat(";") && !self.at_closer();
            if goes_on {
                step = returning(&step);
            }
            paths = then(&paths, &step);
            if !goes_on {
                return Ok(paths);
            }
        }
    }

    fn bindings(&mut self) -> Result<Paths<'s>, Halt> {
        let mut paths = value();
        loop {
            self.eat("rec");
            let names = self.pattern(&["=", "in"]);
            if self.eat("=") {
                let bound = self.nested(Self::sequence)?;
                self.locals.extend(names.first().map(|&name| (name, endings(&bound))));
                paths = then(&paths, &returning(&bound));
            }
            self.locals.extend(names.iter().skip(1).map(|&name| (name, vec![Ending::Value])));
            if !self.eat("and") {
                self.eat("in");
                return Ok(paths);
            }
        }
    }

    /// Passes over a pattern up to one of `ends`, and gives its variables.
    fn pattern(&mut self, ends: &[&str]) -> Vec<&'s str> {
        let (mut names, mut depth) = (Vec::new(), 0usize);
        while let Some(&word) = self.code.get(self.next) {
            match word.text {
                text if depth == 0 && ends.contains(&text) => break,
                "(" | "{" | "[" | "[|" => depth += 1,
                ")" | "}" | "]" | "|]" => depth = depth.saturating_sub(1),
                text if word.kind == Kind::Name
                    && word.constructor().is_none()
                    && !self.follows(":") =>
                {
                    names.push(text);
                }
                _ => {}
            }
            self.next += 1;
        }
        names
    }

    fn nested(
        &mut self,
        read: fn(&mut Self) -> Result<Paths<'s>, Halt>,
    ) -> Result<Paths<'s>, Halt> {
        self.depth += 1;
        self.limits.check(Limit::Nesting, self.depth, "an action")?;
        let paths = read(self);
        self.depth -= 1;
        paths
    }

    fn expression(&mut self) -> Result<Paths<'s>, Halt> {
        self.nested(Self::any_form)
    }

    fn any_form(&mut self) -> Result<Paths<'s>, Halt> {
        Ok(if self.eat("if") {
            self.conditional()?
        } else if self.eat("match") {
            let subject = self.sequence()?;
            self.eat("with");
            then(&subject, &self.arms()?)
        } else if self.eat("try") {
            let mut paths = self.sequence()?;
            self.eat("with");
            let mut handlers = self.arms()?;
            let is_shown = |path: &Path| matches!(path.ending, Ending::Constructor(_));
            let reads_on = paths.iter().any(|path| !path.calls.is_empty());
            // Where the body shows its token or reads on, a handler is the rare way.
            let shows_token = paths.iter().any(is_shown);
            handlers.retain(|path| !shows_token && !reads_on || is_shown(path));
            if shows_token {
                std::mem::swap(&mut paths, &mut handlers);
            }
            add_branch(&mut paths, handlers);
            paths
        } else if self.eat("function") || self.eat("fun") {
            self.arms()?
        } else if self.peek() == "let" {
            self.sequence()?
        } else {
            self.application()?
        })
    }

    fn conditional(&mut self) -> Result<Paths<'s>, Halt> {
        let (mut conditions, mut paths) = (value(), Paths::default());
        loop {
            conditions = then(&conditions, &self.sequence()?);
            self.eat("then");
            paths.extend(then(&conditions, &self.expression()?));
            let otherwise = match self.eat("else") {
                true if self.eat("if") => continue,
                true => self.expression()?,
                false => value(),
            };
            add_branch(&mut paths, then(&conditions, &otherwise));
            return Ok(paths);
        }
    }

    fn arms(&mut self) -> Result<Paths<'s>, Halt> {
        let mut paths = Paths::default();
        loop {
            let names = self.pattern(&["->"]);
            self.eat("->");
            self.locals.extend(names.into_iter().map(|name| (name, vec![Ending::Value])));
            add_branch(&mut paths, self.sequence()?);
            if !self.eat("|") {
                return Ok(paths);
            }
        }
    }

    /// A function and its arguments, with any operators. It ends as the function does, or else as an
    /// argument does that is a constructor: `located (INT n)` is an `INT`.
    fn application(&mut self) -> Result<Paths<'s>, Halt> {
        let first = self.next;
        let (mut effects, mut operands) = (value(), Vec::new());
        let mut is_statement = false;
        while !self.at_closer() {
            is_statement |= matches!(self.peek(), ":=" | "<-" | "while" | "for");
            let paths = self.operand(self.next == first)?;
            if self.next > first && operands.is_empty() && self.at_closer() {
                return Ok(paths);
            }
            effects = then(&effects, &returning(&paths));
            operands.push(endings(&paths));
        }
        let head = self.code.get(first).filter(|_| !is_statement);
        let is_constructor = |ending: &Ending| matches!(ending, Ending::Constructor(_));
        let own = operands.first().filter(|own| **own != [Ending::Value]);
        let passed = operands.iter().find(|endings| endings.iter().any(is_constructor));
        let endings = match head.map(|word| word.text) {
            None => None,
            Some("assert") if self.code.get(first + 1).is_some_and(|word| word.text == "false") => {
                return Ok(ending_in(&[Ending::Raise]));
            }
            Some(name) if self.entry(name).is_some() => None,
            Some(_) => own.filter(|own| !own.contains(&Ending::Value)).or(passed).or(own),
        };
        Ok(then(&effects, &ending_in(endings.map_or(&[Ending::Value], Vec::as_slice))))
    }

    fn operand(&mut self, is_head: bool) -> Result<Paths<'s>, Halt> {
        let word = self.code[self.next];
        let is_label = self.follows("~") || self.follows(".") || self.follows("`");
        if matches!(word.text, "if" | "match" | "try" | "fun" | "function" | "let") {
            return self.expression();
        }
        self.next += 1;
        let ending = match word.text {
            "(" | "begin" => return self.bracketed(),
            "[" | "[|" | "{" | "while" | "for" => return Ok(then(&self.bracketed()?, &value())),
            // What follows is a type.
            ":" if self.next < 3 || !matches!(self.code[self.next - 3].text, "~" | "?") => {
                self.pattern(&CLOSERS);
                Ending::Value
            }
            _ if word.kind != Kind::Name || is_label => Ending::Value,
            "Some" | "None" | "Ok" => Ending::Value,
            "Error" if is_head => Ending::Raise,
            name => {
                if let Some(entry) = self.entry(name) {
                    return Ok([Path { calls: vec![entry], ending: Ending::Value }]
                        .into_iter()
                        .collect());
                }
                if let Some(known) = self.locals.get(name).or(self.scope.definitions.get(name)) {
                    return Ok(ending_in(known));
                }
                match word.constructor() {
                    Some(name) if self.peek() != "." => Ending::Constructor(name),
                    None if is_head && raises(word.text) => Ending::Raise,
                    _ => Ending::Value,
                }
            }
        };
        Ok(ending_in(&[ending]))
    }

    /// Reads up to and past the closing bracket.
    fn bracketed(&mut self) -> Result<Paths<'s>, Halt> {
        let mut paths = self.sequence()?;
        loop {
            let closer = self.peek();
            self.next = self.code.len().min(self.next + 1);
            if matches!(closer, ")" | "]" | "|]" | "}" | "end" | "done" | "") {
                return Ok(paths);
            }
            paths = then(&paths, &self.sequence()?);
        }
    }

    fn entry(&self, name: &str) -> Option<usize> {
        self.scope.entries.get(name).copied().filter(|_| !self.locals.contains_key(name))
    }

    fn at_closer(&self) -> bool {
        self.next >= self.code.len() || CLOSERS.contains(&self.peek())
    }

    fn follows(&self, text: &str) -> bool {
        self.next > 0 && self.code[self.next - 1].text == text
    }

    fn peek(&self) -> &'s str {
        self.code.get(self.next).map_or("", |word| word.text)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek() == text;
        self.next += usize::from(found);
        found
    }
}
