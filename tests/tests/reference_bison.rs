//! Tables beside bison's own reports, on random grammars.
#![cfg(feature = "reference")]

use std::collections::BTreeMap;
use std::process::Command;

use glrdbg_engine::inspect::{Automaton, State};
use glrdbg_engine::{Grammar, Source, TableKind};
use glrdbg_tests::{random, yacc};
use proptest::prelude::*;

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
    std::fs::write(folder.path().join("g.y"), text).expect("a new file");
    // An empty skeleton spares m4 the writing of a parser.
    std::fs::write(folder.path().join("empty.m4"), "").expect("a new file");
    let run = Command::new("bison")
        .current_dir(folder.path())
        .env("LC_ALL", "C")
        .args(["-Wnone", "-v", "-S./empty.m4", &format!("-Flr.type={lr_type}"), "g.y"])
        .output()
        .expect("bison is installed");
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    let report = std::fs::read_to_string(folder.path().join("g.output")).expect("a report");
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
