//! Extended grammars and the LR(1) item automaton agree with the tables, which are built in another way.

use std::collections::BTreeSet;

use glrdbg_engine::TableKind;
use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::workbench::Workbench;
use glrdbg_tests::random;
use proptest::prelude::*;

use crate::support::{facts, plain, sentences};

proptest! {
    #![proptest_config(random::config(100))]

    #[test]
    fn an_extended_grammar_gives_the_lookaheads_of_its_table(case in random::cases()) {
        let grammar = plain(&case.grammar);
        prop_assume!(!sentences(&grammar, 4).is_empty());
        for kind in [TableKind::Lalr, TableKind::Lr1] {
            let automaton = Automaton::new(&grammar, kind).unwrap();
            let mut expected = BTreeSet::new();
            for state in automaton.states() {
                for item in state.items().filter(|it| it.next_symbol().is_none() && it.rule().head() != "$accept") {
                    expected.extend(item.lookaheads().map(|it| (state.number() as u64, item.rule().to_string(), it.name().to_owned())));
                }
            }
            let report = facts(&Workbench::default().extended_grammar(&grammar, kind).unwrap());
            let mut found = BTreeSet::new();
            for it in report["reductions"].as_array().unwrap() {
                let (state, rule) = (it["state"].as_u64().unwrap(), it["rule"].as_str().unwrap());
                found.extend(it["lookaheads"].as_array().unwrap().iter().map(|token| (state, rule.to_owned(), token.as_str().unwrap().to_owned())));
            }
            prop_assert_eq!(found, expected, "{:?}", kind);
        }
    }

    #[test]
    fn the_subsets_of_lr1_items_are_the_canonical_states(case in random::cases()) {
        let grammar = plain(&case.grammar);
        let report = facts(&Workbench::default().lr1_item_automaton(&grammar).unwrap());
        let states = Automaton::new(&grammar, TableKind::Lr1).unwrap().state_count();
        prop_assert_eq!(report["item_automaton"]["subsets"].as_array().unwrap().len(), states);
    }
}
