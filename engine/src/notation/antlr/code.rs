//! The code whose effect is known without running it, as ANTLR's usual target languages spell it.

use regex_syntax::hir::{Class, Dot, Hir, Look, Repetition};

use super::scan::Scanner;
use crate::grammar::Draft;
use crate::grammar::document::Name;
use crate::grammar::irregular::Irregular;
use crate::notation::characters;
use crate::notation::predicates::Predicates;
use crate::source::Span;

/// What the targets call the lexer in its own code.
const RECEIVERS: [&str; 4] = ["this", "self", "l", "p"];
const INPUTS: [&str; 5] =
    ["_input", "InputStream", "inputStream", "getInputStream", "GetInputStream"];
const COLUMNS: [&str; 4] = ["getCharPositionInLine", "GetCharPositionInLine", "column", "Column"];
const FIELDS: [(&str, &str); 6] = [
    ("_type", "type"),
    ("type", "type"),
    ("Type", "type"),
    ("_channel", "channel"),
    ("Channel", "channel"),
    ("_mode", "mode"),
];
/// Each method, its command, and whether it takes an argument.
const METHODS: [(&str, &str, bool); 8] = [
    ("skip", "skip", false),
    ("more", "more", false),
    ("popMode", "popMode", false),
    ("pushMode", "pushMode", true),
    ("mode", "mode", true),
    ("setMode", "mode", true),
    ("setType", "type", true),
    ("setChannel", "channel", true),
];
/// Bounds both the nesting of a predicate and how far it looks.
const MOST: u32 = 100;

/// A lexer command that an action stands for. Its argument is a constant with its qualifiers.
pub(super) type Call<'s> = (&'static str, Option<Vec<&'s str>>);

/// A pattern that takes no text, and matches where the predicate from `words` to `end` holds.
pub(super) fn predicate(
    words: Scanner,
    end: usize,
    is_lexical: bool,
    given: &Predicates,
) -> Option<Hir> {
    let text = &words.cursor.text()[words.cursor.at..end];
    let whole = given.whole(&words.cursor.source.place(words.cursor.at..end), text).map(constant);
    // In Python, and under JavaScript's `===`, a quoted character never equals a number.
    let has_characters = !["self.", "===", "!=="].iter().any(|it| text.contains(it));
    let mut code = Code { words, is_lexical, has_characters };
    code.expect("{")?;
    let test = code.any(0, given);
    let is_all = code.eat("}") && code.eat("?") && code.words.since(0).range().end == end;
    whole.or(test.flatten().filter(|_| is_all))
}

/// Whether `code` is no action.
pub(super) fn is_predicate(code: Span, draft: &Draft) -> bool {
    draft.sources[code.source as usize].text()[code.range()].ends_with('?')
}

fn constant(holds: bool) -> Hir {
    if holds { Hir::empty() } else { Hir::fail() }
}

/// A pattern that takes no text, or `None` where only running the code would tell.
type Test = Option<Hir>;

/// The statements of the action from `words` to `end`, if all are lexer commands.
pub(super) fn action<'s>(words: Scanner<'s>, end: usize) -> Option<Vec<Call<'s>>> {
    let (mut code, mut calls) = (Code { words, is_lexical: true, has_characters: false }, vec![]);
    code.expect("{")?;
    while !code.eat("}") {
        calls.push(code.statement()?);
        code.eat(";");
    }
    (code.words.since(0).range().end == end).then_some(calls)
}

/// The methods that the code from `words` to `end` defines, and that decide a lexer's tokens.
pub(super) fn overrides(mut words: Scanner, end: usize) -> Vec<Name> {
    let (mut found, mut previous) = (Vec::new(), "");
    while words.cursor.at < end {
        let (start, word) = (words.cursor.at, words.word());
        let text = &words.cursor.text()[words.cursor.next_character()];
        let text = if word.is_empty() { text } else { word };
        if words.eat(text).is_err() {
            break;
        }
        let mut methods = METHODS.iter().map(|it| it.0).chain(["nextToken", "emit", "emitEOF"]);
        if methods.any(|method| is_spelled(word, method)) {
            let mut rest = Code { words, is_lexical: true, has_characters: false };
            let is_defined = match rest.words.bracketed(*b"()") {
                Ok(Some(_)) => {
                    let bodies = ["{", ":", "->", "=>", "override", "throws", "antlr.", "int "];
                    previous != "." && bodies.iter().any(|it| rest.words.is_at(it))
                }
                _ => rest.eat("=") && (rest.eat("function") || rest.eat("()")),
            };
            found.extend(is_defined.then(|| Name::new(word, words.since(start))));
        }
        previous = text;
    }
    found
}

/// C# and Go begin a method's name with a capital.
fn is_spelled(word: &str, method: &str) -> bool {
    word.eq_ignore_ascii_case(method) && word[1..] == method[1..]
}

#[derive(Clone, Copy)]
struct Code<'s> {
    words: Scanner<'s>,
    is_lexical: bool,
    /// Whether `'a'` is a number.
    has_characters: bool,
}

#[derive(Clone, Copy)]
enum Value {
    Number(i32),
    Column,
    /// `LA(n)`: the nth character ahead or behind, or -1 where there is none.
    Character(i32),
}

impl<'s> Code<'s> {
    fn eat(&mut self, mark: &str) -> bool {
        let is_part = mark.starts_with(char::is_alphabetic) && self.words.word() != mark;
        !is_part && self.words.eat(mark).is_ok_and(|found| found)
    }

    fn expect(&mut self, mark: &str) -> Option<()> {
        self.eat(mark).then_some(())
    }

    /// Names that are joined by `.`, `->` or `::`, less a receiver in front and any `()`.
    fn path(&mut self) -> Option<Vec<&'s str>> {
        let mut names = Vec::new();
        loop {
            let name = Some(self.words.word()).filter(|it| !it.is_empty())?;
            self.words.name().ok()?;
            let mut ahead = *self;
            if INPUTS.contains(&name) && ahead.eat("(") && ahead.eat(")") {
                *self = ahead;
            }
            let goes_on = self.eat(".") || self.eat("->") || self.eat("::");
            if !(goes_on && names.is_empty() && RECEIVERS.contains(&name)) {
                names.push(name);
            }
            if !goes_on {
                return Some(names);
            }
        }
    }

    fn statement(&mut self) -> Option<Call<'s>> {
        // Only C++ has this field, and the others would make a new one of `self.channel`.
        if self.eat("channel") {
            return self.expect("=").and_then(|()| Some(("channel", Some(self.path()?))));
        }
        let [name] = self.path()?[..] else { return None };
        if self.eat("=") {
            return Some((FIELDS.iter().find(|it| it.0 == name)?.1, Some(self.path()?)));
        }
        let &(_, command, has_argument) = METHODS.iter().find(|it| is_spelled(name, it.0))?;
        self.expect("(")?;
        let argument = if has_argument { Some(self.path()?) } else { None };
        self.expect(")").map(|()| (command, argument))
    }

    /// Like the following, it gives nothing if the code cannot be read.
    fn any(&mut self, depth: u32, given: &Predicates) -> Option<Test> {
        let [holds, fails] = [true, false].map(constant).map(Some);
        let mut choices = Vec::new();
        while choices.is_empty() || self.eat("||") || self.eat("or") {
            let mut all = vec![self.test(depth, given)?];
            while self.eat("&&") || self.eat("and") {
                all.push(self.test(depth, given)?);
            }
            choices.push(match all.contains(&fails) {
                true => fails.clone(),
                false => Option::from_iter(all).map(Hir::concat),
            });
        }
        choices.retain(|it| *it != fails);
        Some(match choices.contains(&holds) {
            true => holds,
            false => Option::from_iter(choices).map(Hir::alternation),
        })
    }

    fn test(&mut self, depth: u32, given: &Predicates) -> Option<Test> {
        let before = *self;
        if depth > MOST {
            None
        } else if self.eat("true") || self.eat("True") {
            Some(Some(Hir::empty()))
        } else if self.eat("false") || self.eat("False") {
            Some(Some(Hir::fail()))
        } else if self.eat("not") {
            Some(self.test(depth + 1, given)?.map(not))
        } else if self.eat("!") {
            // Unlike `not`, it binds tighter than a comparison.
            let is_whole = self.words.is_at("(") || { *self }.opaque().is_some_and(|it| !it.1);
            Some(self.test(depth + 1, given)?.filter(|_| is_whole).map(not))
        } else if self.eat("(") {
            self.any(depth + 1, given).filter(|_| self.eat(")"))
        } else if let Some(test) = self.comparison() {
            Some(Some(test))
        } else {
            *self = before;
            Some(given.part(self.opaque()?.0).map(constant))
        }
    }

    /// The code up to the next `&&`, `||` or closing bracket, and whether it compares.
    fn opaque(&mut self) -> Option<(&'s str, bool)> {
        let (start, mut compares) = (self.words.cursor.at, false);
        while !["&&", "||", "and", "or", ")", "}"].iter().any(|it| { *self }.eat(it)) {
            let signs = ["==", "!=", "<", ">", "in", "is", "instanceof"];
            compares |= signs.iter().any(|it| { *self }.eat(it));
            if self.words.is_at("'") || self.words.is_at("\"") {
                self.words.quoted().ok()?;
            } else if !self.eat("->") && self.words.bracketed(*b"()").ok()?.is_none() {
                let mark = &self.words.cursor.text()[self.words.cursor.next_character()];
                let word = Some(self.words.word()).filter(|it| !it.is_empty()).unwrap_or(mark);
                // A conditional expression binds more loosely than any of them.
                self.expect(Some(word).filter(|it| !["", "?", "if"].contains(it))?)?;
            }
        }
        Some((&self.words.cursor.text()[self.words.since(start).range()], compares))
    }

    fn comparison(&mut self) -> Option<Hir> {
        let left = self.value()?;
        let signs = ["===", "!==", "==", "!=", "<=", ">=", "<", ">"];
        let sign = signs.into_iter().find(|sign| self.eat(sign))?;
        let (value, number, above) = match (left, self.value()?) {
            (value, Value::Number(number)) => (value, number, '>'),
            (Value::Number(number), value) => (value, number, '<'),
            _ => return None,
        };
        // Each sign says that the value lies within these bounds, or that it does not.
        let (least, most, holds) = match (sign.starts_with(above), sign) {
            (_, "==" | "===") => (number, number, true),
            (_, "!=" | "!==") => (number, number, false),
            (is_above, "<" | ">") if is_above => (number + 1, i32::MAX, true),
            (_, "<" | ">") => (number, i32::MAX, false),
            (true, _) => (number, i32::MAX, true),
            (false, _) => (number + 1, i32::MAX, false),
        };
        within(value, least, most).map(|test| if holds { test } else { not(test) })
    }

    fn value(&mut self) -> Option<Value> {
        if let Some(number) = self.number() {
            return Some(Value::Number(number));
        }
        let value = match self.path()?[..] {
            [.., "EOF" | "Eof" | "TokenEOF"] => Value::Number(-1),
            [name] if COLUMNS.contains(&name) => {
                (!self.eat("(") || self.eat(")")).then_some(Value::Column)?
            }
            [input, "LA" | "La"] if INPUTS.contains(&input) && self.eat("(") => {
                let distance = self.number().filter(|it| (1..=MOST).contains(&it.unsigned_abs()));
                Value::Character(distance.filter(|_| self.eat(")"))?)
            }
            _ => return None,
        };
        self.is_lexical.then_some(value)
    }

    fn number(&mut self) -> Option<i32> {
        let mut code = *self;
        let is_ord = code.eat("ord") && code.eat("(");
        let number = if code.words.is_at("'") || code.words.is_at("\"") {
            let is_character = self.has_characters && code.words.is_at("'");
            let [point] = code.words.quoted().ok()?[..] else { return None };
            let is_number = match is_ord {
                true => code.eat(")"),
                false => code.eat(".charCodeAt(0)") || code.eat(".codePointAt(0)") || is_character,
            };
            is_number.then_some(point as i32)?
        } else {
            let sign = if code.eat("-") { -1 } else { 1 };
            let digits = code.words.name().ok().filter(|_| !is_ord)?.text;
            let number = match digits.strip_prefix("0x") {
                Some(digits) => i32::from_str_radix(digits, 16).ok(),
                // A zero in front makes it octal in some languages.
                None => digits.parse().ok().filter(|_| digits == "0" || !digits.starts_with('0')),
            };
            sign * number.filter(|&it| it < i32::MAX)?
        };
        *self = code;
        Some(number)
    }
}

/// The test that `value` is at least `least` and at most `most`, which is that or no bound.
fn within(value: Value, least: i32, most: i32) -> Option<Hir> {
    let times = |count, dot| {
        let sub = Hir::dot(dot).into();
        Hir::repetition(Repetition { min: count, max: Some(count), greedy: true, sub })
    };
    let first = least.max(0).unsigned_abs();
    Some(match value {
        Value::Number(number) if (least..=most).contains(&number) => Hir::empty(),
        Value::Number(_) => Hir::fail(),
        Value::Column if first > MOST || most < 0 => return None,
        Value::Column => {
            let start = if least == most { Hir::look(Look::StartLF) } else { Hir::empty() };
            let front = Hir::concat(vec![start, times(first, Dot::AnyCharExceptLF)]);
            Irregular::around(true, false, front)
        }
        Value::Character(_) if least < -1 || least < 0 && least != most => return None,
        Value::Character(distance) => {
            let count = distance.unsigned_abs();
            if least < 0 {
                return Some(Irregular::around(distance < 0, true, times(count, Dot::AnyChar)));
            }
            let set = Hir::class(Class::Unicode(characters::points(first, most.unsigned_abs())));
            let mut parts = vec![times(count - 1, Dot::AnyChar), set];
            if distance < 0 {
                parts.reverse();
            }
            // A look behind needs a length, which the empty set lacks.
            match parts.contains(&Hir::fail()) {
                true => Hir::fail(),
                false => Irregular::around(distance < 0, false, Hir::concat(parts)),
            }
        }
    })
}

fn not(test: Hir) -> Hir {
    if test == Hir::empty() {
        Hir::fail()
    } else if test == Hir::fail() {
        Hir::empty()
    } else {
        Irregular::around(false, true, test)
    }
}
