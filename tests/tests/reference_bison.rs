//! Tables beside bison's own reports, and answers beside its parsers', on random grammars.
#![cfg(feature = "reference")]

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use glrdbg_engine::inspect::{Automaton, State};
use glrdbg_engine::{
    Engine, Error, Grammar, Parser, ParserOptions, ReadOptions, Source, TableKind,
};
use glrdbg_tests::yacc::program::{LEXER_FLAGS, Program};
use glrdbg_tests::{random, yacc};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

/// What both tools say of a state.
#[derive(Debug, Default, PartialEq, Eq)]
struct Facts {
    /// Rule numbers and dots.
    kernel: Vec<(usize, usize)>,
    transitions: BTreeMap<String, usize>,
    shift_reduce: usize,
    reduce_reduce: usize,
}

type States = BTreeMap<usize, Facts>;

fn ours(text: &str, kind: TableKind) -> States {
    let grammar = Grammar::read(Source::new("random.y", text)).expect("the grammar reads");
    let automaton = Automaton::new(&grammar, kind).expect("the table is small");
    let facts = |state: State| Facts {
        kernel: state.kernel().map(|item| (item.rule().number(), item.dot())).collect(),
        transitions: state.transitions().map(|(on, to)| (on.to_string(), to.number())).collect(),
        shift_reduce: state.conflicts().map(|cell| cell.shift_reduce()).sum(),
        reduce_reduce: state.conflicts().map(|cell| cell.reduce_reduce()).sum(),
    };
    automaton.states().map(|state| (state.number(), facts(state))).collect()
}

fn bisons(text: &str, lr_type: &str) -> States {
    let folder = tempfile::tempdir().expect("a temporary folder");
    fs::write(folder.path().join("g.y"), text).expect("a new file");
    // An empty skeleton spares m4 the writing of a parser.
    fs::write(folder.path().join("empty.m4"), "").expect("a new file");
    let run = Command::new("bison")
        .current_dir(folder.path())
        .env("LC_ALL", "C")
        .args(["-Wnone", "-v", "-S./empty.m4", &format!("-Flr.type={lr_type}"), "g.y"])
        .output()
        .expect("bison is installed");
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    let report = fs::read_to_string(folder.path().join("g.output")).expect("a report");
    let mut states = read_report(&report);
    states.retain(|_, facts| facts.kernel != [(0, 2)]);
    states
}

fn read_report(report: &str) -> States {
    let number = |word: &str| word.parse::<usize>().expect("a number");
    let mut states = States::new();
    let mut current = None;
    for line in report.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        match (&words[..], current.and_then(|state| states.get_mut(&state))) {
            (["State", state], _) => {
                current = Some(number(state));
                states.entry(number(state)).or_default();
            }
            (["State", state, "conflicts:", counts @ ..], _) => {
                let facts = states.entry(number(state)).or_default();
                for pair in counts.chunks(2) {
                    match pair[1].starts_with("shift") {
                        true => facts.shift_reduce = number(pair[0]),
                        false => facts.reduce_reduce = number(pair[0]),
                    }
                }
            }
            ([symbol, .., "go", "to", "state", target], Some(facts)) if *symbol != "$end" => {
                facts.transitions.insert((*symbol).to_owned(), number(target));
            }
            ([rule, _head, symbols @ ..], Some(facts)) => {
                let dot = symbols.iter().position(|&word| word == ".");
                facts.kernel.extend(dot.map(|dot| (number(rule), dot)));
            }
            _ => {}
        }
    }
    states
}

fn has_conflicts(states: &States) -> bool {
    states.values().any(|facts| facts.shift_reduce + facts.reduce_reduce > 0)
}

proptest! {
    #![proptest_config(random::config(150))]

    #[test]
    fn lalr_is_bisons_state_for_state(text in yacc::grammars()) {
        prop_assert_eq!(ours(&text, TableKind::Lalr), bisons(&text, "lalr"));
    }

    #[test]
    fn canonical_is_bisons_state_for_state(text in yacc::grammars()) {
        prop_assert_eq!(ours(&text, TableKind::Lr1), bisons(&text, "canonical-lr"));
    }

    /// Where to split is a choice, so only the size and the verdict must agree.
    #[test]
    fn ielr_is_as_small_as_bisons(text in yacc::grammars()) {
        let (ours, bisons) = (ours(&text, TableKind::Ielr), bisons(&text, "ielr"));
        prop_assert!(ours.len() * 10 <= bisons.len() * 11, "{} against {}", ours.len(), bisons.len());
        prop_assert_eq!(has_conflicts(&ours), has_conflicts(&bisons));
    }
}

const PROGRAMS: u32 = 20;
const INPUTS: usize = 200;

/// A line for each of `inputs`, from the parser that bison, flex and the C compiler make.
fn answers_of_tools(program: &Program, inputs: &str, folder: &Path) -> String {
    let run = |command: &mut Command| {
        let output = command.current_dir(folder).output().expect("the tool is installed");
        let (grammar, lexer) = (&program.grammar, &program.lexer);
        assert!(output.status.success(), "{command:?}: {output:?}\n{grammar}\n{lexer}");
        String::from_utf8(output.stdout).expect("text")
    };
    let grammar = program.grammar.replace("YYACCEPT", "JUMP");
    let main = Program::main();
    for (name, text) in
        [("g.y", &*grammar), ("g.l", &program.lexer), ("main.c", &main), ("inputs", inputs)]
    {
        fs::write(folder.join(name), text).expect("a new file");
    }
    run(Command::new("bison").args(["-Wnone", "g.y"]));
    run(Command::new("flex").args(["-w", "g.l"]));
    run(Command::new("cc").args(LEXER_FLAGS).args(["-w", "-o", "main", "main.c"]));
    run(Command::new(folder.join("main"))
        .stdin(fs::File::open(folder.join("inputs")).expect("a file")))
}

/// Holds `parser` to the tools' `answer`, and names the kind of case.
fn compare(
    parser: &Parser,
    input: &str,
    answer: &str,
    has_jumps: bool,
) -> Result<&'static str, String> {
    let [dropped, verdict, wrong, tree] = answer.split('\t').collect::<Vec<_>>()[..] else {
        return Err("a malformed answer".into());
    };
    let parsed = parser.parse(input);
    let warnings = parser.dropped_text(input, parsed.as_ref().ok()).expect("a short text");
    let ours: String = warnings.iter().filter_map(|it| Some(&input[it.place()?.range()])).collect();
    if ours != dropped && !(warnings.len() >= 10 && dropped.starts_with(&ours)) {
        return Err(format!("we drop {ours:?}"));
    }
    let forest = match (parsed, verdict) {
        (Ok(forest), _) => forest,
        (Err(Error::Syntax(_)), "rejected") => return Ok("rejected"),
        (Err(error), "prefix") if format!("{error:?}").contains("stops early") => {
            return Ok("prefix");
        }
        (Err(error), _) => return Err(error.to_string()),
    };
    let ours = forest.tree().to_string();
    match (parser.tools_rejection(&forest).expect("a short text"), verdict) {
        (None, "accepted") if ours != tree.replace(['<', '>'], "\"") => {
            Err(format!("our tree is {ours}"))
        }
        (None, "accepted") => Ok(if forest.is_ambiguous() { "ambiguous" } else { "accepted" }),
        (None, "early" | "prefix") => Ok("early"),
        (Some(note), "rejected") if note.message().contains("conflict") => {
            let offset = note.place().map(|place| place.offset().to_string());
            let is_placed = has_jumps || wrong == "-1" || offset.as_deref() == Some(wrong);
            if is_placed { Ok("lost") } else { Err(note.to_string()) }
        }
        (note, _) => Err(format!("we accept, as {ours}, with {:?}", note.map(|it| it.to_string()))),
    }
}

#[test]
fn verdicts_and_first_trees_are_those_of_bison_and_flex() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut runner = TestRunner::new(random::config(PROGRAMS));
    let (mut kinds, mut differences) = (BTreeMap::<_, usize>::new(), Vec::new());
    for _ in 0..runner.config().cases {
        let case = (yacc::grammars(), any::<u64>()).new_tree(&mut runner).expect("a case");
        let (plain, seed) = case.current();
        let rng = &mut fastrand::Rng::with_seed(seed);
        let program = Program::new(&plain, rng);
        let Program { grammar: rules, lexer, has_jumps, .. } = &program;
        let options = ReadOptions::new().lexer(Source::new("g.l", lexer));
        let grammar = options
            .read(Source::new("g.y", rules))
            .unwrap_or_else(|e| panic!("{e}\n{rules}\n{lexer}"));
        let parsers = [Engine::Auto, Engine::Glr, Engine::Earley, Engine::Cyk]
            .map(|engine| ParserOptions::new().engine(engine).build(&grammar).expect("a parser"));
        let inputs: String = program.inputs(INPUTS, rng).into_iter().map(|it| it + "\n").collect();
        let answers = answers_of_tools(&program, &inputs, folder.path());
        assert_eq!(answers.lines().count(), INPUTS);
        let mut first_difference = None;
        for (input, answer) in inputs.lines().zip(answers.lines()) {
            let other = &parsers[rng.usize(1..parsers.len())];
            let outcomes = [&parsers[0], other].map(|it| compare(it, input, answer, *has_jumps));
            match outcomes {
                [Ok(kind), Ok(same)] if kind == same => *kinds.entry(kind).or_default() += 1,
                _ => {
                    *kinds.entry("different").or_default() += 1;
                    let engine = other.engine();
                    first_difference.get_or_insert(format!(
                        "{input:?}: {answer:?}\nauto and {engine}: {outcomes:#?}"
                    ));
                }
            }
        }
        let rules = rules.split_once("char *}").map_or("", |(_, rules)| rules);
        differences.extend(first_difference.map(|it| format!("{it}{rules}{lexer}")));
    }
    println!("{kinds:?}");
    differences.sort_by_key(String::len);
    assert!(differences.is_empty(), "{}", differences.join("\n\n"));
    for kind in ["accepted", "ambiguous", "lost", "rejected"] {
        assert!(kinds.contains_key(kind), "no input was {kind}");
    }
}
