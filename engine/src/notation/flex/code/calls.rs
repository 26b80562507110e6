//! Calls: of flex's own functions, of the file's, and of those that lie elsewhere.

use super::Function;
use super::expressions::{is_byte_type, length_on, map};
use super::path::{Change, Flow, Path, Value};
use super::walk::{Paths, Walker, resume};
use super::words::{Words, speaks_of_error, split, string_value};
use crate::grammar::lexicon::Less;

const DEEPEST_CALL: usize = 4;
const MOST_ARGUMENTS: usize = 16;

impl<'a> Walker<'_, 'a> {
    pub(super) fn begin(&mut self, condition: Words<'a>, paths: Paths<'a>) -> Paths<'a> {
        let mut paths = self.evaluate(condition, paths);
        for path in paths.iter_mut().filter(|path| path.flow == Flow::Running) {
            path.changes.push(Change::Set(self.settled(path.value)));
        }
        paths
    }

    /// Whether this looks like `RETURN(TOKEN)`, with a macro from another file.
    pub(super) fn is_foreign_return(&self, words: Words<'a>) -> bool {
        let [name, "(", arguments @ .., ")"] = words else { return false };
        let is_token = |word: &&str| (self.given.is_constant)(word) || word.starts_with('\'');
        let returns = ["RET", "TOK", "KEYWORD"].iter().any(|part| name.contains(part));
        returns && !name.contains(char::is_lowercase) && arguments.iter().any(is_token)
    }

    pub(super) fn call(
        &mut self,
        callee: Words<'a>,
        arguments: Words<'a>,
        paths: Paths<'a>,
    ) -> Paths<'a> {
        let name = match callee {
            [_, "<", target @ .., ">"] if is_byte_type(target) => {
                return self.as_unsigned(arguments, paths);
            }
            [cast, "<", ..] if cast.ends_with("_cast") => return self.evaluate(arguments, paths),
            [.., name] => {
                self.follow(name);
                *name
            }
            [] => "",
        };
        let mut calls: Vec<(Path, Vec<Value>)> =
            paths.into_iter().map(|path| (path, Vec::new())).collect();
        for argument in split(arguments, ",").into_iter().take(MOST_ARGUMENTS) {
            let mut further = Vec::new();
            for (path, values) in calls {
                let paths = self.evaluate(argument, vec![path]).into_iter();
                further.extend(paths.map(|path| ([&values[..], &[path.value]].concat(), path)));
            }
            calls = further.into_iter().map(|(values, path)| (path, values)).collect();
        }
        let mut done = Vec::new();
        for (path, values) in calls {
            match path.flow {
                Flow::Running => done.extend(self.apply(name, &values, path)),
                _ => done.push(path),
            }
        }
        done
    }

    /// `arguments` holds at least one value, which is unknown if none was written.
    fn apply(&mut self, name: &'a str, arguments: &[Value<'a>], mut path: Path<'a>) -> Paths<'a> {
        path.value = Value::Unknown;
        match name {
            "yy_push_state" => path.changes.push(Change::Push(self.settled(arguments[0]))),
            "yy_pop_state" => path.changes.push(Change::Pop),
            "yybegin" => path.changes.push(Change::Set(self.settled(arguments[0]))),
            "yymore" => path.more = true,
            "yyless" => self.less(arguments[0], &mut path),
            "unput" | "yyunput" => self.unput(arguments[0], &mut path),
            "yyterminate" => return self.returned(vec![path.with(Value::Number(0))]),
            "yyreject" => path.flow = Flow::Rejected,
            "exit" | "_exit" | "abort" | "longjmp" | "YY_FATAL_ERROR" => path.flow = Flow::Aborted,
            "assert" if arguments[0] == Value::Number(0) => path.flow = Flow::Aborted,
            "strcmp" | "strcasecmp" | "stricmp" | "_stricmp" if path.less.is_some() => {}
            "strcmp" => path.value = self.compare(arguments, false),
            "strcasecmp" | "stricmp" | "_stricmp" => path.value = self.compare(arguments, true),
            "symbol_type" | "token_type" | "token_kind_type" | "int" => path.value = arguments[0],
            "YY_SC_TO_UI" => path.value = self.unsigned(arguments[0]),
            _ if self.named(name) == Value::Text => path.value = Value::Text,
            _ if self.named(name) == Value::Length(0) => path.value = length_on(&path),
            _ if name.strip_prefix("make_").is_some_and(self.given.is_constant) => {
                path.value = Value::Name(&name["make_".len()..]);
            }
            _ if speaks_of_error(name) && !self.program.steers(name) => path.reports_error = true,
            _ => match self.program.functions.get(name) {
                Some(function)
                    if self.calls.len() < DEEPEST_CALL && !self.calls.contains(&name) =>
                {
                    path.reports_error |= speaks_of_error(name);
                    return self.enter(name, function, arguments, path);
                }
                Some(_) if self.program.steers(name) => self.found.is_cut_short = true,
                _ => path.value = self.passed_token(name, arguments),
            },
        }
        vec![path]
    }

    fn enter(
        &mut self,
        name: &'a str,
        function: &Function<'a>,
        arguments: &[Value<'a>],
        mut path: Path<'a>,
    ) -> Paths<'a> {
        self.calls.push(name);
        let frame = self.calls.len();
        for (parameter, &value) in function.parameters.iter().zip(arguments) {
            path.assign(parameter, frame, value);
        }
        let mut paths = map(self.block(&function.body, vec![path]), |_| Value::Unknown);
        self.calls.pop();
        paths.sort_by_key(|path| if let Flow::Returned(order) = path.flow { order } else { 0 });
        paths.iter_mut().for_each(|path| path.variables.retain(|known| known.1 < frame));
        resume(paths, |flow| matches!(flow, Flow::Returned(_)))
    }

    /// A function from elsewhere that is passed one token most likely gives it back.
    fn passed_token(&mut self, name: &'a str, arguments: &[Value<'a>]) -> Value<'a> {
        let mut tokens = arguments.iter().copied().filter(|value| match value {
            Value::Name(name) => (self.given.is_constant)(name),
            other => matches!(other, Value::Character(_) | Value::FirstByte),
        });
        let given = (tokens.next(), tokens.next());
        match given {
            (Some(Value::Name(token)), None) => Value::Passed(token),
            (Some(character), None)
                if name.to_ascii_lowercase().contains("tok") || name.contains("RET") =>
            {
                self.doubt(format!(
                    "`{name}` is in another file; assumed that it gives the character back"
                ));
                character
            }
            _ => Value::Unknown,
        }
    }

    fn less(&mut self, kept: Value, path: &mut Path) {
        if path.has_put_back || self.found.reads_input {
            self.doubt("`yyless` after `unput` or `input` is taken to count from the match");
        }
        match kept {
            Value::Number(kept @ 0..) => path.less = Some(Less::First(kept as usize)),
            Value::Length(returned) => path.less = Some(Less::AllBut(returned)),
            _ => self.doubt("`yyless` with a computed length is ignored"),
        }
    }

    fn unput(&mut self, byte: Value, path: &mut Path) {
        if !matches!(byte, Value::FirstByte | Value::LastByte) && self.found.reads_input {
            return;
        }
        let is_last = byte == Value::LastByte || byte == Value::FirstByte && self.given.is_one_byte;
        if std::mem::replace(&mut path.has_put_back, true) || !is_last || path.more {
            self.doubt("`unput` is taken to give back the end of the match");
        }
        path.less = Some(match path.less {
            _ if self.in_loop => Less::First(0),
            Some(Less::First(kept)) => Less::First(kept.saturating_sub(1)),
            Some(Less::AllBut(returned)) => Less::AllBut(returned + 1),
            None => Less::AllBut(1),
        });
    }

    fn compare(&mut self, arguments: &[Value], ignores_case: bool) -> Value<'a> {
        let ([Value::Text, Value::String(word)] | [Value::String(word), Value::Text]) = arguments
        else {
            return Value::Unknown;
        };
        let Some(wanted) = string_value(word) else { return Value::Unknown };
        let fits =
            |text: &str| text == wanted || (ignores_case && text.eq_ignore_ascii_case(&wanted));
        let is_equal = self.given.text.is_some_and(fits);
        self.found.asks_texts.push((wanted, ignores_case));
        if is_equal { Value::Number(0) } else { Value::NotZero }
    }
}
