//! Large grammars, long code and long output, where one wrong choice of method costs a hundredfold.

use std::io;
use std::process::Stdio;

use glrdbg_benches::inputs;

use super::speed::{BASELINE_BYTES, unit};
use crate::plan::Bound::{AtLeast, AtMost, Free};
use crate::plan::Figure::{ByteRate, Growth, Megabytes, Memory, Speed, Time, Units};
use crate::plan::{Fault, Plan, Program};
use crate::sweep::{Subject, corpus};
use crate::workshop::{Workshop, installed, run};

const UNIT: &str = "flex + bison, 20 MB of JSON";
const FIRST_TREE: &str = "trees --limit 1 --format sexp";

/// A grammar of grammars-v4, what is repeated, and the text before, in and after that.
const LONG_CODE: [(&str, &str, [&str; 3]); 5] = [
    ("sql/tsql", "statements", ["", "SELECT a, b FROM t WHERE c = 1\n", ""]),
    ("swift/swift3", "terms", ["let x = 1", " + a", "\n"]),
    ("golang", "terms", ["package p\nvar x = 1", " + a", "\n"]),
    ("kotlin/kotlin", "`else if`s", ["fun f() { if (a) { b() }", " else if (a) { b() }", " }\n"]),
    (
        "sql/mysql/Positive-Technologies",
        "`UNION`s",
        ["SELECT a FROM t", " UNION SELECT a FROM t", ";"],
    ),
];

/// A generator of JSON as one would first write it.
const NAIVE_GENERATOR: &str = r#"
import random, sys
RULES = {
    'value': ['object', 'array', 'STRING', 'NUMBER', 'true', 'false', 'null'],
    'object': ['{ }', '{ members }'], 'members': ['pair', 'members , pair'], 'pair': ['STRING : value'],
    'array': ['[ ]', '[ elements ]'], 'elements': ['value', 'elements , value'],
}
RULES = {head: [body.split() for body in bodies] for head, bodies in RULES.items()}
def expand(symbol, depth):
    if symbol in RULES:
        body = random.choice(RULES[symbol]) if depth < 12 else RULES[symbol][-(symbol == 'value')]
        return [token for part in body for token in expand(part, depth + 1)]
    if symbol in ('STRING', 'NUMBER'):
        return [('"a%d"' if symbol == 'STRING' else '%d') % random.randrange(1000)]
    return [symbol]
random.seed(1)
for _ in range(int(sys.argv[1])):
    print(' '.join(expand('value', 0)))
"#;

fn with_grammar(
    name: &str,
    shop: &Workshop,
    work: impl FnOnce(&Subject) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let rows = corpus(shop)?;
    let absent = || Fault::Failed(format!("the corpus has no {name}"));
    work(&Subject::new(rows.iter().find(|row| row["name"] == name).ok_or_else(absent)?, shop)?)
}

pub fn long_code(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    for (index, (name, items, parts)) in LONG_CODE.into_iter().enumerate() {
        with_grammar(name, shop, |subject| {
            let file = |times| {
                shop.file(&format!("long-{index}-{times}.txt"), |out| {
                    inputs::run_of(parts, times, out)
                })
            };
            // ANTLR takes over a minute on 300 of some.
            let files = [file(30)?, file(300)?, file(3000)?];
            let theirs = plan.peer(subject.tool(shop).map(|tool| tool.arg(&files[0])));
            let [few, short, long] =
                files.map(|it| plan.job(subject.glrdbg(FIRST_TREE, shop).arg(it)));
            let work = |times| format!("trees --limit 1: {name}, {times} {items}");
            plan.pair((&work("30"), few), ("ANTLR's runtime", theirs), &[(Speed, AtLeast(10.0))]);
            let targets = [(Growth(10.0), AtMost(13.0)), (Megabytes, AtMost(500.0))];
            plan.pair((&work("3,000"), long), ("300", short), &targets);
            Ok(())
        })?;
    }
    Ok(())
}

pub fn explain(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let unit = unit(shop, plan)?;
    ["cpp", "csharp/v6", "swift/swift3"].into_iter().try_for_each(|name| {
        with_grammar(name, shop, |subject| {
            let ours = plan.job(subject.glrdbg("explain", shop));
            plan.pair((&format!("explain: {name}"), ours), (UNIT, unit), &[(Units, AtMost(15.0))]);
            Ok(())
        })
    })
}

pub fn start_up(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let unit = unit(shop, plan)?;
    ["kotlin/kotlin", "sql/plsql", "sql/tsql", "sql/mysql/Oracle"].into_iter().try_for_each(
        |name| {
            with_grammar(name, shop, |subject| {
                let ours =
                    plan.job(subject.glrdbg("parse", shop).arg(subject.smallest_input()?.path));
                let work = format!("parse: {name}, a few lines");
                plan.pair((&work, ours), (UNIT, unit), &[(Units, AtMost(0.4))]);
                Ok(())
            })
        },
    )
}

pub fn treebank(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    for rules in [500, 5000] {
        let grammar =
            shop.file(&format!("treebank-{rules}.cfg"), |out| inputs::treebank(rules, out))?;
        let generate = shop.glrdbg().args(["generate", "-n1", "--length=25", "--table=lr0"]);
        let input = shop
            .text(&format!("treebank-{rules}.txt"), &run(&mut generate.arg(&grammar).command())?)?;
        let [ours, earley] =
            ["auto", "earley"].map(|it| plan.job(shop.parse(it, &grammar, &input)));
        let work = format!("auto: a treebank of {rules} rules, one sentence");
        plan.pair((&work, ours), ("earley", earley), &[(Time, AtMost(2.0))]);
    }
    Ok(())
}

pub fn output(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let (grammar, input) = (shop.shared("json.y")?, shop.generated("json", BASELINE_BYTES / 4)?);
    let mut job = |flags: &str| {
        let program = shop.glrdbg().args(flags.split(' ')).args([&grammar, &input]);
        bytes_printed(&program).map(|bytes| (plan.job(program), bytes))
    };
    let (sexp, sexp_bytes) = job("trees --format sexp")?;
    let others = ["trees --format dot", "trees --forest --json", "tokens"].map(|it| (it, job(it)));
    for (flags, job) in others {
        let (ours, bytes) = job?;
        let targets = [(ByteRate(bytes / sexp_bytes), AtLeast(1.0)), (Memory, Free)];
        plan.pair((&format!("{flags}: json.y, 5 MB"), ours), ("--format sexp", sexp), &targets);
    }
    Ok(())
}

pub fn generate(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let ours = shop.glrdbg().args(["generate", "json", "--random", "-n", "300000"]);
    let theirs = installed("python3")?.args(["-c", NAIVE_GENERATOR, "300000"]);
    let rate = ByteRate(bytes_printed(&ours)? / bytes_printed(&theirs)?);
    let (ours, theirs) = (plan.job(ours), plan.job(theirs));
    let work = "generate --random: json, 300,000 sentences";
    plan.pair((work, ours), ("a naive Python script", theirs), &[(rate, AtLeast(10.0))]);
    Ok(())
}

fn bytes_printed(program: &Program) -> Result<f64, Fault> {
    let mut child = program.command().stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let bytes = child.stdout.take().map_or(Ok(0), |mut out| io::copy(&mut out, &mut io::sink()))?;
    child.wait()?;
    Ok(bytes as f64)
}
