//! Jobs that must be linear: each at ten times the size of the one before.

use std::io::{self, Write};

use glrdbg_benches::inputs::{self, run_of};

use crate::plan::Bound::AtMost;
use crate::plan::Figure::{Growth, Memory};
use crate::plan::{Curve, Fault, Job, Plan, Program};
use crate::workshop::Workshop;

/// How much ten times the size may cost.
const MOST_GROWTH: f64 = 13.0;
const TOKENS: [usize; 3] = [100_000, 1_000_000, 10_000_000];
/// The generator's JSON has about those numbers of tokens.
const JSON_BYTES: [usize; 3] = [550_000, 5_500_000, 55_000_000];
const RULES: [usize; 2] = [10_000, 100_000];
const BYTES: [usize; 2] = [10_000_000, 100_000_000];

pub fn json(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let grammar = shop.shared("json.y")?;
    let input = |bytes| shop.generated("json", bytes);
    plan.panel = Some(("JSON", "MB"));
    for engine in ["auto", "glr", "earley"] {
        let parse = |bytes| Ok(shop.parse(engine, &grammar, &input(bytes)?));
        let jobs = tenfold(&format!("{engine}: json.y"), &JSON_BYTES, megabytes, plan, parse)?;
        plan.curves.push(json_curve(engine, jobs));
    }
    let jobs =
        JSON_BYTES.map(|bytes| plan.peer(input(bytes).and_then(|it| shop.baseline("json", &it))));
    plan.curves.push(json_curve("flex + bison", jobs.into()));
    Ok(())
}

fn json_curve(name: &'static str, jobs: Vec<Job>) -> Curve {
    Curve { name, points: JSON_BYTES.iter().map(|&bytes| bytes as f64 / 1e6).zip(jobs).collect() }
}

pub fn left_recursion(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    recursion("left", "T -> S b\nS -> S a | a", shop, plan)
}

/// Lookahead does not settle it, so it is linear only by Leo's optimisation.
pub fn right_recursion(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    recursion("right", "T -> S a b\nS -> a S | a", shop, plan)
}

/// GLR reduces the whole list after each item, so `auto` must hand it to Earley.
pub fn trailing_comma(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let grammar =
        shop.text("list.y", "%token X\n%%\ntop: list | list ',' ;\nlist: X | X ',' list ;\n")?;
    let parse = |items| {
        let input =
            shop.file(&format!("list-{items}.txt"), |out| run_of(["", "X,", ""], items, out));
        Ok(shop.parse("auto", &grammar, &input?))
    };
    let size = |items| format!("{} M items", items as f64 / 1e6);
    tenfold("auto: a list with a trailing comma", &[20_000, 200_000, 2_000_000], size, plan, parse)
        .map(drop)
}

fn recursion(side: &str, rules: &str, shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let grammar = shop.text(&format!("{side}.cfg"), rules)?;
    let parse = |tokens| {
        let input =
            shop.file(&format!("a-{tokens}.txt"), |out| run_of(["", "a ", "b"], tokens - 1, out));
        Ok(shop.parse("earley", &grammar, &input?))
    };
    let size = |tokens| format!("{} M tokens", tokens as f64 / 1e6);
    tenfold(&format!("earley: {side} recursion"), &TOKENS, size, plan, parse).map(drop)
}

pub fn grammar(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    type Writer = fn(usize, &mut dyn Write) -> io::Result<()>;
    let shapes: [(&str, Writer, &str); 2] =
        [("wide", inputs::wide_grammar, "k0 n ;"), ("deep", inputs::deep_grammar, "a b")];
    for (shape, write, sentence) in shapes {
        let file = |rules| shop.file(&format!("{shape}-{rules}.cfg"), |out| write(rules, out));
        let input = shop.text(&format!("{shape}.txt"), sentence)?;
        let parse = |rules| Ok(shop.parse("auto", file(rules)?, &input));
        let check = |rules| Ok(shop.glrdbg().arg("check").arg(file(rules)?));
        let size = |rules| format!("{},000 rules", rules / 1000);
        tenfold(&format!("auto: a {shape} grammar"), &RULES, size, plan, parse)?;
        tenfold(&format!("check: a {shape} grammar"), &RULES, size, plan, check)?;
    }
    Ok(())
}

pub fn token(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    const PIECE: &str = r"ten byté\n";
    let parse = |bytes| {
        let string = |out: &mut dyn Write| run_of(["\"", PIECE, "\""], bytes / PIECE.len(), out);
        Ok(shop.parse("auto", "json", &shop.file(&format!("token-{bytes}.txt"), string)?))
    };
    tenfold("auto: one JSON string", &BYTES, megabytes, plan, parse).map(drop)
}

pub fn line(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let file = |name, last, bytes| {
        shop.file(&format!("{name}-{bytes}.txt"), |out| inputs::json_line(bytes, last, out))
    };
    let accept = |bytes| Ok(shop.parse("auto", "json", &file("line", "0]", bytes)?));
    tenfold("auto: JSON on one line", &BYTES, megabytes, plan, accept)?;
    let reject = |bytes| {
        Ok(shop.glrdbg().args(["parse", "json"]).arg(file("wrong-line", "]", bytes)?).rejecting())
    };
    tenfold("auto: an error at its end", &BYTES, megabytes, plan, reject).map(drop)
}

/// A lexer that backs up after each token would read the rest of the run again.
pub fn backing_up(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let grammar = shop.text("run.glr", "%token A /a/\n%token B /a*b/\ns : (A | B)* ;\n")?;
    let parse = |bytes| {
        let input = shop.file(&format!("run-{bytes}.txt"), |out| run_of(["", "a", ""], bytes, out));
        Ok(shop.parse("auto", &grammar, &input?))
    };
    let work = "auto: tokens `a` and `a*b` on a run of `a`";
    tenfold(work, &[2_000_000, 20_000_000], megabytes, plan, parse).map(drop)
}

/// Sets each size beside the one before it.
pub fn tenfold(
    work: &str,
    sizes: &[usize],
    name: fn(usize) -> String,
    plan: &mut Plan,
    program: impl Fn(usize) -> Result<Program, Fault>,
) -> Result<Vec<Job>, Fault> {
    let jobs = sizes.iter().map(|&size| Ok(plan.job(program(size)?)));
    let jobs = jobs.collect::<Result<Vec<_>, Fault>>()?;
    for (&[small, large], &[before, after]) in sizes.array_windows().zip(jobs.array_windows()) {
        let targets = [Growth(10.0), Memory].map(|figure| (figure, AtMost(MOST_GROWTH)));
        plan.pair((&format!("{work}, {}", name(large)), after), (&name(small), before), &targets);
    }
    Ok(jobs)
}

pub fn megabytes(bytes: usize) -> String {
    format!("{} MB", bytes as f64 / 1e6)
}
