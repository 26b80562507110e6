//! What an action does, found without a compiler.
//!
//! The C or C++ is cut into [`words`], its [`macros`] are expanded, and its [`statements`] are
//! followed along every [`path`], into the file's own functions too. Values are known only if they
//! are constants or come from the match; any other condition forks the path. A loop is followed for
//! one turn. Depth, paths and steps are bounded, so no action takes long.

mod calls;
mod doubts;
mod expressions;
mod macros;
mod path;
mod statements;
mod values;
mod walk;
mod words;

use std::ops::Range;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use self::macros::Macros;
pub(super) use self::path::{Change, Flow, Path, Value};
use self::statements::Statement;
pub(super) use self::walk::{Given, Walked, walk};
use self::words::{STEERING, Words, after_group, is_name, split, string_value};
use super::layout::Spec;
use crate::limits::{Halt, Limits};

/// All the code of a lexer.
pub(super) struct Program<'a> {
    /// One for each rule.
    pub(super) actions: Vec<Action<'a>>,
    /// Each `{ "text", NAME` or `NAME, "text" }` in the code: perhaps a row of a table of keywords.
    pub(super) table_rows: Vec<(String, &'a str)>,
    /// Whether the table is likely to be searched in any case.
    pub(super) folds_case: bool,
    /// `YY_USER_ACTION`, which runs before each action, and where it is defined.
    pub(super) user_action: Option<(Action<'a>, Range<usize>)>,
    /// What may steer the scanner from outside the actions, and what was assumed.
    pub(super) doubts: Vec<(Range<usize>, String)>,
    /// The start condition that `YY_USER_INIT` enters.
    pub(super) first_condition: Option<usize>,
    functions: FxHashMap<&'a str, Function<'a>>,
    /// Variables that one action sets and another passes to `BEGIN`.
    saved_conditions: FxHashSet<&'a str>,
    /// The start conditions that such variables are declared with.
    pub(super) first_saved: FxHashMap<&'a str, usize>,
    /// The functions that steer the scanner, themselves or through others.
    steering: FxHashSet<&'a str>,
    /// The functions that have a prototype, and so are no macros.
    declared: FxHashSet<&'a str>,
    includes_headers: bool,
    prefix: &'a str,
}

pub(super) struct Action<'a> {
    body: Vec<Statement<'a>>,
    /// Whether its macros or statements passed a bound.
    is_cut_short: bool,
}

impl<'a> Action<'a> {
    fn read(words: Words<'a>, is_expanded: bool) -> Self {
        let (body, is_read) = statements::read(words);
        Action { body, is_cut_short: !(is_expanded && is_read) }
    }
}

struct Function<'a> {
    parameters: Vec<&'a str>,
    words: Words<'a>,
    body: Vec<Statement<'a>>,
}

impl<'a> Program<'a> {
    pub(super) fn read(
        spec: &'a Spec,
        text: &'a str,
        arena: &'a Bump,
        limits: &Limits,
    ) -> Result<Self, Halt> {
        let mut macros = Macros::new(arena);
        let code: Vec<_> =
            spec.code.iter().flat_map(|range| macros.scan(&text[range.clone()], false)).collect();
        let mut program = Program {
            actions: Vec::new(),
            table_rows: Vec::new(),
            folds_case: spec.options.ignores_case,
            user_action: None,
            doubts: Vec::new(),
            first_saved: FxHashMap::default(),
            steering: FxHashSet::default(),
            declared: FxHashSet::default(),
            includes_headers: macros.includes_headers,
            first_condition: None,
            functions: FxHashMap::default(),
            saved_conditions: FxHashSet::default(),
            prefix: &spec.options.prefix,
        };
        let (code, _) = macros.expand(&code);
        program.find_functions(code, limits)?;
        program.find_steering();
        program.find_table_rows(code);
        let mut called: FxHashSet<&str> = FxHashSet::default();
        if let Some(name) = macros.definition("YY_USER_ACTION") {
            let (words, is_expanded) = macros.expand(&[name]);
            called.extend(words);
            program.user_action = Some((Action::read(words, is_expanded), place(text, name)));
        }
        for name in ["YY_BREAK", "YY_INPUT"].into_iter().filter_map(|name| macros.definition(name))
        {
            let message =
                format!("`{name}` is not followed; assumed that it does what flex's own does");
            program.doubts.push((place(text, name), message));
        }
        let (opening, _) = macros.expand(&["YY_USER_INIT"]);
        let mut switch =
            opening.iter().skip_while(|word| !matches!(**word, "BEGIN" | "yy_push_state"));
        program.first_condition = switch.find_map(|word| spec.conditions.get_index_of(word));
        let mut expanded = |range: &Range<usize>| {
            let words = macros.scan(&text[range.clone()], true);
            macros.expand(&words)
        };
        let is_active =
            |word: &&str| *word == "return" || STEERING.contains(word) || program.steers(word);
        if let Some(range) =
            spec.entry_code.iter().find(|range| expanded(range).0.iter().any(is_active))
        {
            let message = "this code runs before every token; assumed that it changes nothing";
            program.doubts.push((range.clone(), message.to_owned()));
        }
        let mut assigned: FxHashSet<&str> =
            program.functions.values().flat_map(|it| assignments(it.words)).collect();
        for rule in &spec.rules {
            limits.poll()?;
            let (words, is_expanded) = expanded(&rule.action);
            program.find_saved_conditions(words);
            program.find_table_rows(words);
            called.extend(words);
            assigned.extend(assignments(words));
            program.actions.push(Action::read(words, is_expanded));
        }
        // One that no code here sets is set elsewhere, so its value is not known.
        let is_set = |name: &&str| assigned.contains(name);
        program.saved_conditions.retain(|name| !spec.conditions.contains_key(name) && is_set(name));
        for [name, equals, value] in code.array_windows() {
            if *equals == "=" && program.saved_conditions.contains(name) {
                program
                    .first_saved
                    .entry(name)
                    .or_insert(spec.conditions.get_index_of(value).unwrap_or(0));
            }
        }
        program.doubt_outside_calls(text, &called);
        let message =
            "this file does not decide this test; assumed that names from elsewhere are undefined";
        program
            .doubts
            .extend(macros.guesses.iter().map(|word| (place(text, word), message.to_owned())));
        Ok(program)
    }

    fn steers(&self, function: &str) -> bool {
        self.steering.contains(function)
    }

    fn find_steering(&mut self) {
        let mut callers: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for (name, function) in &self.functions {
            function.words.iter().for_each(|word| callers.entry(word).or_default().push(name));
        }
        let mut pending = STEERING.to_vec();
        while let Some(word) = pending.pop() {
            let callers = callers.remove(word).unwrap_or_default();
            pending.extend(callers.into_iter().filter(|caller| self.steering.insert(caller)));
        }
    }

    /// A function that steers, and that nothing here calls, is there for the parser.
    fn doubt_outside_calls(&mut self, text: &str, called: &FxHashSet<&str>) {
        let inner: FxHashSet<&str> =
            self.functions.values().flat_map(|it| it.words).copied().collect();
        let mut doubts: Vec<_> = (self.steering.iter())
            .filter(|name| !called.contains(*name) && !inner.contains(*name))
            .map(|name| {
                (
                    place(text, name),
                    format!("`{name}` steers the scanner; assumed that it is never called"),
                )
            })
            .collect();
        if let Some((name, wrap)) = self.functions.get_key_value("yywrap")
            && wrap.words.windows(2).any(|pair| pair == ["return", "0"])
        {
            doubts.push((
                place(text, name),
                "`yywrap` may go on to more input; assumed that it does not".to_owned(),
            ));
        }
        doubts.sort_by_key(|(range, _)| range.start);
        self.doubts.extend(doubts);
    }

    fn find_functions(&mut self, mut words: Words<'a>, limits: &Limits) -> Result<(), Halt> {
        while let [name, rest @ ..] = words {
            limits.poll()?;
            words = rest;
            if !is_name(name) || rest.first() != Some(&"(") {
                continue;
            }
            let (parameters, after) = after_group(rest);
            words = after.strip_prefix(&["const"]).unwrap_or(after);
            if words.first() == Some(&"{") {
                let (body, after) = after_group(words);
                let name_of = |words: Words<'a>| words.iter().copied().rfind(|word| is_name(word));
                let parameters = split(parameters, ",").into_iter().filter_map(name_of).collect();
                self.functions.insert(
                    name,
                    Function { parameters, words: body, body: statements::read(body).0 },
                );
                words = after;
            } else if words.first() == Some(&";") {
                self.declared.insert(name);
            }
        }
        Ok(())
    }

    fn find_table_rows(&mut self, words: Words<'a>) {
        let folds = ["strcasecmp", "strncasecmp", "stricmp", "_stricmp", "tolower", "toupper"];
        self.folds_case |= words.iter().any(|word| folds.contains(word));
        for (index, row) in words.array_windows().enumerate() {
            if let ["{" | "(" | ",", text, ","] = row
                && let Some(text) = string_value(text)
            {
                let qualified = words[index + 3..].iter().take_while(|w| is_name(w) || **w == "::");
                self.table_rows.extend(qualified.last().map(|&name| (text, name)));
            } else if let [",", text, "}"] = row
                && let (Some(text), [.., name]) = (string_value(text), &words[..index])
            {
                self.table_rows.push((text, name));
            }
        }
    }

    fn find_saved_conditions(&mut self, words: Words<'a>) {
        let assigned: FxHashSet<&str> = assignments(words).collect();
        for statement in words.split(|word| *word == ";") {
            if let Some(begin) = statement.iter().position(|word| *word == "BEGIN") {
                let name = statement[begin + 1..].iter().rfind(|word| is_name(word));
                let is_variable = |name: &&&str| {
                    !matches!(**name, "YY_START" | "YYSTATE" | "yy_top_state" | "yyscanner")
                };
                self.saved_conditions
                    .extend(name.filter(is_variable).filter(|name| !assigned.contains(*name)));
            }
        }
    }
}

fn assignments(words: Words<'_>) -> impl Iterator<Item = &str> {
    words.array_windows().filter(|[_, next]| *next == "=").map(|[name, _]| *name)
}

/// Where `word` stands in `text`; at its start, if a macro made the word.
fn place(text: &str, word: &str) -> Range<usize> {
    let start = word.as_ptr().addr().wrapping_sub(text.as_ptr().addr());
    if start < text.len() { start..start + word.len() } else { 0..0 }
}
