//! Every row of the comparison, with its targets.

mod ambiguous;
mod cliffs;
mod context;
mod growth;
pub mod own_tools;
mod real;
mod speed;
mod values;

use crate::plan::{Fault, Plan};
use crate::workshop::Workshop;

pub struct Row {
    pub name: &'static str,
    /// The table of `docs/performance.md` that it stands in.
    pub part: &'static str,
    fill: fn(&Workshop, &mut Plan) -> Result<(), Fault>,
}

pub const ROWS: &[Row] = &[
    Row { name: "values", part: "values", fill: values::json },
    Row { name: "walk", part: "values", fill: values::walk },
    Row { name: "small", part: "values", fill: values::small },
    Row { name: "json", part: "speed", fill: speed::json },
    Row { name: "expr", part: "speed", fill: speed::expr },
    Row { name: "decl", part: "speed", fill: speed::decl },
    Row { name: "json-peers", part: "speed", fill: speed::json_peers },
    Row { name: "c11", part: "speed", fill: speed::c11 },
    Row { name: "sql", part: "speed", fill: speed::sql },
    Row { name: "python", part: "speed", fill: real::python },
    Row { name: "gnu-c", part: "speed", fill: real::gnu_c },
    Row { name: "toml", part: "speed", fill: speed::toml },
    Row { name: "json-abnf", part: "speed", fill: speed::json_abnf },
    Row { name: "antlr", part: "speed", fill: own_tools::antlr },
    Row { name: "lark", part: "speed", fill: own_tools::lark },
    Row { name: "start-up", part: "speed", fill: speed::start_up },
    Row { name: "long-code", part: "cliffs", fill: cliffs::long_code },
    Row { name: "explain", part: "cliffs", fill: cliffs::explain },
    Row { name: "large-start", part: "cliffs", fill: cliffs::start_up },
    Row { name: "treebank", part: "cliffs", fill: cliffs::treebank },
    Row { name: "output", part: "cliffs", fill: cliffs::output },
    Row { name: "generate", part: "cliffs", fill: cliffs::generate },
    Row { name: "no-conflict", part: "engines", fill: speed::no_conflict },
    Row { name: "json-engines", part: "engines", fill: speed::json_engines },
    Row { name: "expr-earley", part: "engines", fill: speed::expr_earley },
    Row { name: "context", part: "context", fill: context::json },
    Row { name: "modern", part: "context", fill: context::modern },
    Row { name: "repair", part: "context", fill: context::json_repair },
    Row { name: "half-line", part: "context", fill: real::half_line },
    Row { name: "sums", part: "ambiguity", fill: ambiguous::sums },
    Row { name: "triples", part: "ambiguity", fill: ambiguous::triples },
    Row { name: "postgres", part: "tables", fill: speed::postgres },
    Row { name: "postgres-fixes", part: "tables", fill: speed::postgres_fixes },
    Row { name: "grow-json", part: "growth", fill: growth::json },
    Row { name: "grow-real", part: "growth", fill: real::growth },
    Row { name: "grow-left", part: "growth", fill: growth::left_recursion },
    Row { name: "grow-right", part: "growth", fill: growth::right_recursion },
    Row { name: "grow-list", part: "growth", fill: growth::trailing_comma },
    Row { name: "grow-cubic", part: "growth", fill: ambiguous::cubic },
    Row { name: "large-grammar", part: "size", fill: growth::grammar },
    Row { name: "large-token", part: "size", fill: growth::token },
    Row { name: "large-line", part: "size", fill: growth::line },
    Row { name: "large-run", part: "size", fill: growth::backing_up },
];

impl Row {
    /// Makes all that the row needs.
    pub fn plan(&self, workshop: &Workshop) -> Result<Plan, Fault> {
        let mut plan = Plan::default();
        (self.fill)(workshop, &mut plan).map(|()| plan)
    }
}

pub fn listing() -> String {
    let parts = ROWS.chunk_by(|one, next| one.part == next.part);
    let names = |part: &[Row]| part.iter().map(|row| row.name).collect::<Vec<_>>().join(" ");
    format!("Rows:\n  {}", parts.map(names).collect::<Vec<_>>().join("\n  "))
}
