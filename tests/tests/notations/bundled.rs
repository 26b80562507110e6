//! What the bundled grammars promise. Their `.cases` files run with the commands.

use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::{Grammar, Parser, TableKind};
use glrdbg_grammars::{all, find};

use crate::{bundled, read, trees};

fn conflicts(grammar: &Grammar) -> usize {
    let automaton = Automaton::new(grammar, TableKind::Lalr).unwrap();
    automaton.shift_reduce() + automaton.reduce_reduce()
}

#[test]
fn each_accepts_its_inputs_and_has_cases() {
    for example in all() {
        let parser = Parser::new(&bundled(example)).unwrap();
        for input in example.inputs {
            assert!(parser.parse(input.text).is_ok(), "{} rejects {}", example.name, input.name);
        }
        assert!(example.cases.text.contains("==="), "{} has no cases", example.name);
    }
}

#[test]
fn the_languages_without_ambiguity_have_no_conflict() {
    for name in ["json", "calc", "imp", "imp-menhir", "system-f", "regex", "lua", "sql"] {
        assert_eq!(conflicts(&bundled(find(name).unwrap())), 0, "{name}");
    }
}

#[test]
fn the_menhir_grammar_needs_its_inline() {
    let text = find("imp-menhir").unwrap().grammar.text.replace("%inline operator:", "operator:");
    assert!(conflicts(&read("g.mly", &text).unwrap()) > 0);
}

#[test]
fn lua_is_ambiguous_without_the_precedence_of_calls() {
    let text = find("lua").unwrap().grammar.text;
    assert_eq!(trees(&read("g.glr", text).unwrap(), "a = b (f)()").len(), 1);
    assert_eq!(
        trees(&read("g.glr", &text.replace(" %prec CALLABLE", "")).unwrap(), "a = b (f)()").len(),
        2
    );
}

#[test]
fn the_programs_for_benchmarks_can_be_repeated() {
    for name in ["c11", "sql"] {
        let example = find(name).unwrap();
        let parser = Parser::new(&bundled(example)).unwrap();
        let text = example.inputs[1].text.repeat(3);
        assert_eq!(parser.parse(&text).unwrap().count().to_u64(), Some(1), "{name}");
    }
}
