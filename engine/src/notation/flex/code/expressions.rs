//! The values of expressions, as far as they can be known.

use super::path::{Change, Flow, Path, Value};
use super::walk::{Paths, Walker};
use super::words::{Words, after_group, is_name, number_value, outside_brackets, split};
use crate::grammar::lexicon::Less;

/// The binary operators that are understood, loosest first.
const LEVELS: [&[&str]; 4] = [&["==", "!="], &["<", ">", "<=", ">="], &["<<"], &["-"]];

impl<'a> Walker<'_, 'a> {
    /// A whole expression. `is_used` tells whether its value is.
    pub(super) fn expression(
        &mut self,
        words: Words<'a>,
        mut paths: Paths<'a>,
        is_used: bool,
    ) -> Paths<'a> {
        self.notice(words);
        if words.iter().any(|word| matches!(*word, "stderr" | "cerr")) {
            paths.iter_mut().for_each(|path| path.complains = true);
        }
        if !is_used && self.is_foreign_return(words) {
            let paths = self.evaluate(words, paths);
            return self.returned(paths);
        } else if !is_used {
            self.check_statement(words);
        }
        self.evaluate(words, paths)
    }

    /// Notes what matters wherever it stands.
    pub(super) fn notice(&mut self, words: Words<'a>) {
        self.watch(words);
        self.found.uses_text |= words.iter().any(|word| self.named(word) == Value::Text);
        for (index, pair) in words.array_windows().enumerate() {
            let is_method = index > 0 && matches!(words[index - 1], "." | "->");
            self.found.reads_input |= matches!(pair, ["input" | "yyinput", "("]) && !is_method;
        }
    }

    pub(super) fn constant(&mut self, words: Words<'a>) -> Value<'a> {
        self.evaluate(words, vec![Path::default()])
            .first()
            .map_or(Value::Unknown, |path| path.value)
    }

    pub(super) fn evaluate(&mut self, words: Words<'a>, paths: Paths<'a>) -> Paths<'a> {
        self.onward(paths, words.len(), |walker, paths| walker.loosest(words, paths))
    }

    fn loosest(&mut self, words: Words<'a>, paths: Paths<'a>) -> Paths<'a> {
        let find =
            |wanted: &[&str]| outside_brackets(words).find(|(_, word)| wanted.contains(word));
        if find(&[","]).is_some() {
            return split(words, ",")
                .into_iter()
                .fold(paths, |paths, part| self.evaluate(part, paths));
        }
        if let [begin @ "BEGIN", condition @ ..] = words {
            self.follow(begin);
            return self.begin(condition, paths);
        }
        match find(&["=", "+=", "-=", "*=", "/=", "|=", "&=", "<<=", ">>=", "?"]) {
            Some((at, "?")) => return self.conditional(&words[..at], &words[at + 1..], paths),
            Some((at, operator)) => {
                return self.assignment(&words[..at], operator, &words[at + 1..], paths);
            }
            None => {}
        }
        if let Some((_, operator)) = find(&["||"]).or_else(|| find(&["&&"])) {
            return self.logical(words, operator, paths);
        }
        match words {
            [operand @ .., "&", mask] | [mask, "&", operand @ ..]
                if number_value(mask) == Some(0xff)
                    && find(&["==", "!=", "<", ">", "<=", ">="]).is_none() =>
            {
                return self.as_unsigned(operand, paths);
            }
            _ => {}
        }
        let is_cast = words.first().is_some_and(|word| word.ends_with("_cast"));
        // Operators group to the left, but the `<` of a template is best met first.
        let last = |level: &[&str]| {
            outside_brackets(words).filter(|(_, word)| level.contains(word)).last()
        };
        let loosest = LEVELS
            .iter()
            .find_map(|level| if level.contains(&"<") { find(level) } else { last(level) });
        match loosest.filter(|&(at, _)| at > 0 && !is_cast) {
            Some((at, operator)) => self.binary(&words[..at], operator, &words[at + 1..], paths),
            None => self.unary(words, paths),
        }
    }

    fn conditional(
        &mut self,
        condition: Words<'a>,
        arms: Words<'a>,
        paths: Paths<'a>,
    ) -> Paths<'a> {
        let colon =
            outside_brackets(arms).find(|&(_, word)| word == ":").map_or(arms.len(), |(at, _)| at);
        let paths = self.evaluate(condition, paths);
        let (yes, no) = self.fork(paths);
        let mut paths = self.evaluate(&arms[..colon], yes);
        paths.extend(self.evaluate(arms.get(colon + 1..).unwrap_or_default(), no));
        paths
    }

    fn assignment(
        &mut self,
        target: Words<'a>,
        operator: &str,
        source: Words<'a>,
        paths: Paths<'a>,
    ) -> Paths<'a> {
        let mut paths = self.evaluate(source, paths);
        self.check_target(target);
        if matches!((operator, source), ("+=" | "-=", ["1"])) {
            return self.count(target, operator == "+=", paths);
        }
        let Some(&name) = target.last().filter(|word| is_name(word)) else { return paths };
        let is_member = target.iter().any(|word| matches!(*word, "." | "->"));
        let is_known = operator == "=" && !target.contains(&"static");
        for path in paths.iter_mut().filter(|path| path.flow == Flow::Running) {
            if self.program.saved_conditions.contains(name) {
                path.saves.push((
                    name,
                    if operator == "=" { self.settled(path.value) } else { Value::Unknown },
                ));
            } else if !is_member {
                path.value = if is_known { path.value } else { Value::Unknown };
                path.assign(name, self.calls.len(), path.value);
            }
        }
        paths
    }

    fn check_target(&mut self, target: Words<'a>) {
        let first = target.iter().find(|word| is_name(word));
        match first.map(|word| (*word, self.named(word))) {
            Some((_, Value::Text)) => self.edits_text = true,
            Some((name, Value::Length(_)) | (name @ "yyin", _)) => {
                self.doubt(format!("this action changes `{name}`; assumed that it does not"));
            }
            _ => {}
        }
    }

    fn count(&mut self, target: Words<'a>, is_up: bool, paths: Paths<'a>) -> Paths<'a> {
        self.check_target(target);
        if let Some(name) =
            target.last().filter(|name| self.program.saved_conditions.contains(*name))
        {
            self.doubt(format!(
                "this action counts with the start condition in `{name}`; assumed that it does not"
            ));
        }
        self.found
            .counts
            .extend(target.iter().rfind(|word| is_name(word)).map(|&name| (name, is_up)));
        self.forget(target, paths)
    }

    fn forget(&self, target: Words<'a>, mut paths: Paths<'a>) -> Paths<'a> {
        if let [name] = target {
            paths.iter_mut().for_each(|path| path.assign(name, self.calls.len(), Value::Unknown));
        }
        map(paths, |_| Value::Unknown)
    }

    fn logical(&mut self, words: Words<'a>, operator: &str, mut waiting: Paths<'a>) -> Paths<'a> {
        let is_or = operator == "||";
        let mut done = Vec::new();
        for part in split(words, operator) {
            let paths = self.evaluate(part, waiting);
            let (yes, no) = self.fork(paths);
            let decided;
            (decided, waiting) = if is_or { (yes, no) } else { (no, yes) };
            done.extend(map(decided, |_| truth(is_or)));
        }
        done.extend(map(waiting, |_| truth(!is_or)));
        done
    }

    fn binary(
        &mut self,
        left: Words<'a>,
        operator: &str,
        right: Words<'a>,
        paths: Paths<'a>,
    ) -> Paths<'a> {
        let mut done = Vec::new();
        for path in self.evaluate(left, paths) {
            let first = path.value;
            for path in self.evaluate(right, vec![path]) {
                let is_test = matches!(operator, "==" | "!=");
                if let Some(equal) = self.suppose(&path, left, path.value).filter(|_| is_test) {
                    done.push(equal.with(truth(operator == "==")));
                    done.push(path.with(truth(operator == "!=")));
                } else {
                    let operate =
                        |second| self.operate(first, operator, second).unwrap_or_default();
                    done.extend(map(vec![path], operate));
                }
            }
        }
        done
    }

    fn operate(&mut self, left: Value<'a>, operator: &str, right: Value<'a>) -> Option<Value<'a>> {
        match (left, operator, right) {
            (_, "==" | "!=", _) => Some(truth(self.are_equal(left, right)? == (operator == "=="))),
            (Value::Length(less), "-", Value::Number(more)) => {
                Some(Value::Length(less.checked_add(more.try_into().ok()?)?))
            }
            (Value::Number(left), "-", Value::Number(right)) => {
                left.checked_sub(right).map(Value::Number)
            }
            (_, "-" | "<<", _) | (Value::Unknown, ..) | (.., Value::Unknown) => None,
            _ => {
                let order = self.number(left)?.cmp(&self.number(right)?);
                let sign = ['<', '=', '>'][(order as i8 + 1) as usize];
                Some(truth(operator.contains(sign)))
            }
        }
    }

    fn unary(&mut self, words: Words<'a>, paths: Paths<'a>) -> Paths<'a> {
        match words {
            ["!", operand @ ..] => {
                let paths = self.evaluate(operand, paths);
                map(paths, |value| {
                    self.are_equal(value, Value::Number(0)).map_or(Value::Unknown, truth)
                })
            }
            ["-", digits] => {
                map(paths, |_| number_value(digits).map_or(Value::Unknown, |n| Value::Number(-n)))
            }
            ["*", operand @ ..] => self.byte_of(operand, &["0"], paths),
            ["&", operand @ ..] => self.forget(operand, paths),
            [step @ ("++" | "--"), operand @ ..] | [operand @ .., step @ ("++" | "--")] => {
                self.count(operand, *step == "++", paths)
            }
            [name] | [.., "." | "->", name] if self.program.saved_conditions.contains(name) => {
                let read = |path: Path<'a>| {
                    let saved = path.saves.iter().rfind(|(variable, _)| variable == name);
                    let value = saved.map_or(Value::Saved(name), |saved| saved.1);
                    path.with(value)
                };
                paths.into_iter().map(read).collect()
            }
            ["(", ..] => match after_group(words) {
                (inside, []) => self.evaluate(inside, paths),
                (_, [".", ..] | ["->", ..] | ["[", ..]) => map(paths, |_| Value::Unknown),
                (cast, operand) if is_byte_type(cast) => self.as_unsigned(operand, paths),
                (_cast, operand) => self.evaluate(operand, paths),
            },
            [.., close @ (")" | "]")] => {
                let open =
                    outside_brackets(words).filter(|(_, word)| matches!(*word, "(" | "[")).last();
                let Some((open, _)) = open else { return map(paths, |_| Value::Unknown) };
                let (front, inside) = (&words[..open], &words[open + 1..words.len() - 1]);
                match *close {
                    ")" => self.call(front, inside, paths),
                    _ => self.byte_of(front, inside, paths),
                }
            }
            [reject @ "REJECT"] => {
                self.follow(reject);
                paths.into_iter().map(|path| Path { flow: Flow::Rejected, ..path }).collect()
            }
            [word] | [.., "::", word] => {
                let read = |path: Path<'a>| {
                    let value =
                        path.variable(word, self.calls.len()).unwrap_or_else(|| self.named(word));
                    let value = match (self.named(word), path.changes.last()) {
                        (Value::Condition, Some(Change::Set(now) | Change::Push(now))) => *now,
                        (Value::Condition, Some(Change::Pop)) => Value::Unknown,
                        (Value::Length(_), _) => length_on(&path),
                        _ => value,
                    };
                    path.with(value)
                };
                paths.into_iter().map(read).collect()
            }
            [.., kind, name] if is_name(kind) && is_name(name) => {
                self.forget(&words[words.len() - 1..], paths)
            }
            _ => map(paths, |_| Value::Unknown),
        }
    }

    pub(super) fn as_unsigned(&mut self, operand: Words<'a>, paths: Paths<'a>) -> Paths<'a> {
        let paths = self.evaluate(operand, paths);
        map(paths, |value| self.unsigned(value))
    }

    fn byte_of(&mut self, text: Words<'a>, index: Words<'a>, paths: Paths<'a>) -> Paths<'a> {
        let is_last = matches!(index, [length, "-", "1"] if self.named(length) == Value::Length(0));
        let read = |path: Path<'a>| {
            let byte = match path.value {
                Value::Text if index == ["0"] && path.less != Some(Less::First(0)) => {
                    Value::FirstByte
                }
                Value::Text if is_last && !path.has_put_back => Value::LastByte,
                _ => Value::Unknown,
            };
            path.with(byte)
        };
        self.evaluate(text, paths).into_iter().map(read).collect()
    }
}

/// `yyleng`, which `yyless` changes.
pub(super) fn length_on<'a>(path: &Path) -> Value<'a> {
    match path.less {
        _ if path.has_put_back => Value::Unknown,
        None => Value::Length(0),
        Some(Less::AllBut(returned)) => Value::Length(returned),
        Some(Less::First(kept)) => Value::Number(kept as i64),
    }
}

pub(super) fn is_byte_type(words: Words) -> bool {
    matches!(words, ["unsigned", "char"] | [.., "uint8_t" | "u_char" | "uchar" | "YY_CHAR"])
}

pub(super) fn truth<'a>(holds: bool) -> Value<'a> {
    Value::Number(holds.into())
}

/// Replaces the value of each running path.
pub(super) fn map<'a>(
    mut paths: Paths<'a>,
    mut change: impl FnMut(Value<'a>) -> Value<'a>,
) -> Paths<'a> {
    let running = paths.iter_mut().filter(|path| path.flow == Flow::Running);
    running.for_each(|path| path.value = change(path.value));
    paths
}
