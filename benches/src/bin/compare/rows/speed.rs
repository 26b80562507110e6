//! Inputs with few forks or none, and tables.

use std::io::{self, Write};
use std::path::PathBuf;

use glrdbg_benches::inputs;

use super::growth::{megabytes, tenfold};
use crate::plan::Bound::{Above, AtLeast, AtMost, Below, Free};
use crate::plan::Figure::{
    BytesAByte, MegabytesASecond, Memory, Milliseconds, Speed, Time, TokenRate,
};
use crate::plan::{Bound, Fault, Figure, Job, Plan};
use crate::workshop::{JSON_ABNF, POSTGRES, TOML, Workshop, installed};

pub(super) const BASELINE_BYTES: usize = 20_000_000;
const REAL_BYTES: usize = 10_000_000;
const GENERATED_C: &str = "flex + bison";
const TWICE_AS_FAST: [(Figure, Bound); 2] = [(Speed, AtLeast(2.0)), (Memory, AtMost(0.8))];

/// A baseline's grammar, with a large input.
struct Work<'a> {
    shop: &'a Workshop,
    kind: &'static str,
    grammar: PathBuf,
    input: PathBuf,
}

impl<'a> Work<'a> {
    fn of(shop: &'a Workshop, kind: &'static str) -> Result<Self, Fault> {
        let grammar = shop.shared(&format!("{kind}.y"))?;
        Ok(Work { shop, kind, grammar, input: shop.generated(kind, BASELINE_BYTES)? })
    }

    fn by(&self, engine: &str, plan: &mut Plan) -> Job {
        plan.job(self.shop.parse(engine, &self.grammar, &self.input))
    }

    fn by_baseline(&self, plan: &mut Plan) -> Job {
        plan.peer(self.shop.baseline(self.kind, &self.input))
    }

    fn race(&self, engine: &str, baseline: &str, targets: &[(Figure, Bound)], plan: &mut Plan) {
        let (ours, theirs) = (self.by(engine, plan), self.by_baseline(plan));
        plan.pair(
            (&format!("{engine}: {}.y, 20 MB", self.kind), ours),
            (baseline, theirs),
            targets,
        );
    }
}

pub fn json(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    Work::of(shop, "json").map(|work| work.race("auto", GENERATED_C, &TWICE_AS_FAST, plan))
}

pub fn expr(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    Work::of(shop, "expr").map(|work| work.race("auto", GENERATED_C, &TWICE_AS_FAST, plan))
}

pub fn decl(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let targets = [(Speed, AtLeast(1.5)), (Memory, AtMost(1.0))];
    Work::of(shop, "decl").map(|work| work.race("auto", "flex + bison's GLR", &targets, plan))
}

pub fn expr_earley(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let targets = [(Speed, AtLeast(0.4)), (Memory, AtMost(4.0))];
    Work::of(shop, "expr").map(|work| work.race("earley", GENERATED_C, &targets, plan))
}

pub fn json_peers(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let work = Work::of(shop, "json")?;
    let ours = ("auto: json.y, 20 MB", work.by("auto", plan));
    for (name, program, bound) in [
        ("tree-sitter", "tree-sitter", AtLeast(25.0)),
        ("LALRPOP + logos", "lalrpop", Above(1.0)),
        ("simd-json's tape", "simd-json", Free),
    ] {
        let theirs = plan.peer(shop.rust_peer(program).map(|peer| peer.arg(&work.input)));
        plan.pair(ours, (name, theirs), &[(Speed, bound)]);
    }
    Ok(())
}

pub fn no_conflict(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let assignments = Work { input: Work::of(shop, "expr")?.input, ..Work::of(shop, "decl")? };
    for (title, work) in [
        ("auto: json.y, 20 MB", Work::of(shop, "json")?),
        ("auto: decl.y, on expr.y's input", assignments),
    ] {
        let (auto, lr) = (work.by("auto", plan), work.by("lr", plan));
        plan.pair((title, auto), ("lr", lr), &[(Time, AtMost(1.02))]);
    }
    Ok(())
}

pub fn json_engines(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let work = Work::of(shop, "json")?;
    let lr = ("lr", work.by("lr", plan));
    for (engine, most) in [("glr", 3.0), ("earley", 10.0)] {
        let ours = work.by(engine, plan);
        plan.pair((&format!("{engine}: json.y, 20 MB"), ours), lr, &[(Time, AtMost(most))]);
    }
    Ok(())
}

pub fn c11(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    bundled("c11", inputs::c11, shop, plan)
}

pub fn sql(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    bundled("sql", inputs::sql, shop, plan)
}

fn bundled(
    name: &str,
    write: fn(usize, &mut dyn Write) -> io::Result<()>,
    shop: &Workshop,
    plan: &mut Plan,
) -> Result<(), Fault> {
    let input = shop.file(&format!("{name}-{REAL_BYTES}.txt"), |out| write(REAL_BYTES, out))?;
    let expr = Work::of(shop, "expr")?;
    let (tokens, _) = shop.census("auto", name, &input)?;
    let (expr_tokens, _) = shop.census("auto", &expr.grammar, &expr.input)?;
    let (ours, theirs) = (plan.job(shop.parse("auto", name, &input)), expr.by("auto", plan));
    plan.pair(
        (&format!("auto: {name}, 10 MB, {:.2} M tokens", tokens / 1e6), ours),
        (&format!("auto: expr.y, {:.2} M tokens", expr_tokens / 1e6), theirs),
        &[(TokenRate(tokens / expr_tokens), AtLeast(0.6))],
    );
    Ok(())
}

pub fn start_up(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    for (grammar, input) in
        [("arith", "mixed.txt"), ("json", "library.json"), ("imp", "primes.imp")]
    {
        let ours = plan.job(shop.parse("auto", grammar, input.as_ref()));
        plan.alone((&format!("auto: {grammar}, {input}"), ours), &[(Milliseconds, Below(5.0))]);
    }
    Ok(())
}

/// Character by character, by the standard's own ABNF.
pub fn toml(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    const BYTES: [usize; 2] = [1_000_000, 10_000_000];
    let grammar = shop.published(&TOML)?;
    let file = |bytes| shop.file(&format!("{bytes}.toml"), |out| inputs::toml(bytes, out));
    let jobs = tenfold("auto: toml.abnf", &BYTES, megabytes, plan, |bytes| {
        Ok(shop.parse("auto", &grammar, &file(bytes)?))
    })?;
    let ours = ("auto: toml.abnf, 10 MB", jobs[1]);
    by_characters(ours, BYTES[1], plan);
    Ok(())
}

/// By RFC 8259's ABNF, in which a blank between two brackets has two readings.
pub fn json_abnf(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    const BYTES: usize = BASELINE_BYTES / 4;
    let parse = shop.parse("auto", shop.published(&JSON_ABNF)?, &shop.generated("json", BYTES)?);
    let ours = plan.job(parse.arg("--start=JSON-text"));
    by_characters(("auto: json.abnf, 5 MB", ours), BYTES, plan);
    Ok(())
}

fn by_characters(ours: (&str, Job), bytes: usize, plan: &mut Plan) {
    let bytes = bytes as f64;
    plan.alone(
        ours,
        &[(MegabytesASecond(bytes), AtLeast(50.0)), (BytesAByte(bytes), AtMost(10.0))],
    );
}

/// The run that other times are measured in.
pub(super) fn unit(shop: &Workshop, plan: &mut Plan) -> Result<Job, Fault> {
    Ok(Work::of(shop, "json")?.by_baseline(plan))
}

pub fn postgres(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let grammar = shop.published(&POSTGRES)?;
    for (table, most) in [("lalr", 0.5), ("ielr", 0.2)] {
        let ours = plan.job(shop.glrdbg().args(["check", "--table", table]).arg(&grammar));
        let flags = ["-fsyntax-only", "-Wnone", &format!("-Dlr.type={table}")];
        let theirs = plan.peer(installed("bison").map(|bison| bison.args(flags).arg(&grammar)));
        let work = format!("check --table {table}: PostgreSQL 17.2");
        plan.pair((&work, ours), ("bison -fsyntax-only", theirs), &[(Time, AtMost(most))]);
    }
    Ok(())
}

/// With a `QUALIFY expr` clause, whose keyword may also be a name.
pub fn postgres_fixes(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    const CLAUSE: &str = "qualify_clause: QUALIFY a_expr { $$ = $2; } | %empty { $$ = NULL; } ;\n";
    let original = shop.published(&POSTGRES)?;
    let text = std::fs::read_to_string(&original)?
        .replacen("\tQUOTE QUOTES", "\tQUALIFY QUOTE QUOTES", 1)
        .replacen("\t| QUOTE\n", "\t| QUALIFY\n\t\t\t| QUOTE\n", 1)
        .replace("having_clause window_clause", "having_clause window_clause qualify_clause")
        .replacen("\nhaving_clause:", &format!("\n{CLAUSE}having_clause:"), 1)
        .replacen("%expect 0", "%type <node> qualify_clause", 1);
    let grammar = original.with_file_name("qualify.y");
    std::fs::write(&grammar, text)?;
    // With no conflict there would be nothing to time, so the run must find some.
    let ours =
        plan.job(shop.glrdbg().args(["explain", "--deny", "conflicts"]).arg(&grammar).rejecting());
    let theirs = plan.peer(
        installed("bison").map(|bison| bison.args(["-fsyntax-only", "-Wnone"]).arg(&grammar)),
    );
    let work = "explain: PostgreSQL 17.2 with QUALIFY";
    plan.pair((work, ours), ("bison -fsyntax-only", theirs), &[(Time, AtMost(3.0))]);
    Ok(())
}
