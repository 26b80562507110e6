//! Past a limit, the refusal names it and how to raise it, and exits 3.

use glrdbg_engine::{Limit, Limits};

use crate::support::{Folder, glrdbg, repository, sum};

#[test]
fn each_limit_is_named_with_its_flag() {
    let nested = "%token A /a(b|c)d/\ns : f(f(((A | \"x\")))) ;\nf(x) : x | x x ;";
    let folder = Folder::new().with("g.glr", nested).with("in", "abd");
    folder.run(&["parse", "g.glr", "in"]).exits(0);
    for limit in ["input-bytes", "grammar-bytes", "rules", "nesting", "expansions", "lexer-states"]
    {
        let run = folder.run(&["parse", "g.glr", "in", "--max", &format!("{limit}=1")]).exits(3);
        run.says(&format!("{limit} limit")).says(&format!("--max {limit}="));
    }
    let run = folder.run(&["parse", "g.glr", "in", "--engine", "lr", "--max", "table-states=2"]);
    run.exits(3).says("--max table-states=N");
    let run = folder.run_with_stdin(&["parse", "g.glr", "-", "--max", "input-bytes=2"], "abd");
    run.exits(3).says("<stdin>");
}

#[test]
fn every_general_engine_keeps_to_the_memory_limit() {
    for engine in ["auto", "glr", "earley", "cyk"] {
        let args =
            ["parse", "arith", "--text", &sum(300), "--engine", engine, "--max-memory", "1M"];
        glrdbg(&args).exits(3).says("1 MiB").says("--max-memory");
    }
}

#[test]
fn work_that_the_engine_does_not_count_keeps_to_the_memory_limit_too() {
    let rules: String =
        (0..60_000).map(|at| format!("r{at} : 'a' r{} | 'b' ;\n", at + 1)).collect();
    let folder = Folder::new().with("G.g4", format!("grammar G;\n{rules}r60000 : 'c' ;"));
    for command in ["check", "tables", "explain", "generate"] {
        let run = folder.run(&[command, "G.g4", "--max-memory", "2M"]).exits(3);
        run.says("memory limit of 2 MiB").says("--max-memory");
    }
}

#[test]
fn the_text_of_an_input_does_not_count_as_memory() {
    let folder = Folder::new().with("in", format!("\"{}\"", "a".repeat(12 << 20)));
    folder.run(&["parse", "json", "in", "--max-memory", "1M"]).exits(0);
}

#[test]
fn operators_after_an_operand_count_as_nesting() {
    let nested = |open: &str, core: &str, operator: &str| {
        open.repeat(90) + core + &(operator.repeat(90) + ")").repeat(90)
    };
    for (name, text) in [
        ("g.ebnf", format!("s ::= [a-z]+{}", "-'k'".repeat(10_000))),
        ("g.ebnf", format!("s ::= {}", nested("(", "'a'", "+"))),
        ("g.glr", format!("s : {} ;", nested("(", "'a'", " - 'k'"))),
        ("g.mly", format!("%token A\n%start <unit> s\n%%\ns: {} {{}}", nested("list(", "A", "?"))),
    ] {
        Folder::new().with(name, text).run(&["check", name]).exits(3).says("nesting limit");
    }
}

#[test]
fn an_endless_listing_keeps_to_the_memory_limit() {
    let list = ["trees", "cyclic", "--text", "a", "--limit", "all", "--max-memory", "200K"];
    glrdbg(&list).exits(3).prints("tree 100\n").says("--max-memory");
}

#[test]
fn the_clock_stops_parsing_and_listing() {
    let (long, short) = (sum(3000), sum(40));
    glrdbg(&["parse", "arith", "--text", &long, "--timeout", "0.2"]).exits(3).says("--timeout");
    let list = ["trees", "arith", "--text", &short, "--limit", "all", "--timeout", "0.2"];
    glrdbg(&list).exits(3).says("time limit of 0.2 s");
}

#[cfg(target_os = "linux")]
#[test]
fn the_systems_limit_on_memory_is_no_crash() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("in")).unwrap().set_len(1 << 30).unwrap();
    parse_json_within(200_000, &folder).exits(3).says("ulimit -v");
}

#[cfg(target_os = "linux")]
#[test]
fn room_that_is_only_guessed_at_does_not_end_a_run_that_fits() {
    let folder = Folder::new().with("in", format!("\"{}\"", "a".repeat(16 << 20)));
    parse_json_within(75_000, &folder).exits(0);
}

#[cfg(target_os = "linux")]
fn parse_json_within(kibibytes: usize, folder: &Folder) -> crate::support::Run {
    let mut shell = std::process::Command::new("sh");
    let script = format!(r#"ulimit -v {kibibytes}; exec "$0" parse json "$1""#);
    crate::support::Run::of(
        shell.args(["-c", &script, crate::support::BINARY]).arg(folder.path("in")),
    )
}

#[test]
fn the_manual_gives_each_default() {
    let page = std::fs::read_to_string(repository().join("docs/limits.md")).unwrap();
    for &limit in Limit::ALL {
        let row = page.lines().find(|row| row.starts_with(&format!("| `{}`", limit.name())));
        let stated = row
            .unwrap_or_else(|| panic!("no row for {}", limit.name()))
            .split('|')
            .nth(3)
            .unwrap()
            .trim()
            .replace(',', "");
        let (number, unit) = stated.split_once(' ').unwrap_or((&stated, ""));
        let shift = 10 * ["", "KiB", "MiB", "GiB"].iter().position(|it| *it == unit).unwrap();
        assert_eq!(
            number.parse::<u64>().unwrap() << shift,
            Limits::default().get(limit),
            "{stated}"
        );
    }
}
