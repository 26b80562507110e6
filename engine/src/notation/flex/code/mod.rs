//! What an action does, found without a compiler.
//!
//! The C or C++ is cut into [`words`], its [`macros`] are expanded, and its [`statements`] are
//! followed along every [`path`], into the file's own functions too. Values are known only if they
//! are constants or come from the match; any other condition forks the path. A loop is followed for
//! one turn. Depth, paths and steps are bounded, so no action takes long.

mod calls;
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
use self::words::{Words, after_group, is_name, split, string_value};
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
    /// Code before the first rule that returns or switches condition.
    pub(super) active_entry_code: Option<Range<usize>>,
    /// The start condition that `YY_USER_INIT` enters.
    pub(super) first_condition: Option<usize>,
    functions: FxHashMap<&'a str, Function<'a>>,
    /// Variables that one action sets and another passes to `BEGIN`.
    saved_conditions: FxHashSet<&'a str>,
    prefix: &'a str,
}

pub(super) struct Action<'a> {
    body: Vec<Statement<'a>>,
    /// Whether its macros or statements passed a bound.
    is_cut_short: bool,
}

struct Function<'a> {
    parameters: Vec<&'a str>,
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
            spec.code.iter().flat_map(|range| macros.scan(&text[range.clone()])).collect();
        let mut program = Program {
            actions: Vec::new(),
            table_rows: Vec::new(),
            folds_case: spec.options.ignores_case,
            active_entry_code: None,
            first_condition: None,
            functions: FxHashMap::default(),
            saved_conditions: FxHashSet::default(),
            prefix: &spec.options.prefix,
        };
        let (code, _) = macros.expand(&code);
        program.find_functions(code, limits)?;
        program.find_table_rows(code);
        let (opening, _) = macros.expand(&["YY_USER_INIT"]);
        let mut switch =
            opening.iter().skip_while(|word| !matches!(**word, "BEGIN" | "yy_push_state"));
        program.first_condition = switch.find_map(|word| spec.conditions.get_index_of(word));
        let mut expanded = |range: &Range<usize>| {
            let words = macros.scan(&text[range.clone()]);
            macros.expand(&words)
        };
        let is_active = |word: &&str| matches!(*word, "BEGIN" | "yy_push_state" | "return");
        program.active_entry_code =
            spec.entry_code.iter().find(|range| expanded(range).0.iter().any(is_active)).cloned();
        for rule in &spec.rules {
            limits.poll()?;
            let (words, is_expanded) = expanded(&rule.action);
            program.find_saved_conditions(words);
            program.find_table_rows(words);
            let (body, is_read) = statements::read(words);
            program.actions.push(Action { body, is_cut_short: !(is_expanded && is_read) });
        }
        program.saved_conditions.retain(|name| !spec.conditions.contains_key(name));
        Ok(program)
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
                self.functions
                    .insert(name, Function { parameters, body: statements::read(body).0 });
                words = after;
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
        let assignments = words.array_windows().filter(|[_, next]| *next == "=");
        let assigned: FxHashSet<&str> = assignments.map(|[name, _]| *name).collect();
        for statement in words.split(|word| *word == ";") {
            if let Some(begin) = statement.iter().position(|word| *word == "BEGIN") {
                let name = statement[begin + 1..].iter().rfind(|word| is_name(word));
                self.saved_conditions.extend(name.filter(|name| !assigned.contains(*name)));
            }
        }
    }
}
