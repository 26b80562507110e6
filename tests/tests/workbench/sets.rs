//! The rounds, the lookahead sets, the item automaton and critical pairs, against other routes to
//! the same answers.

use std::collections::BTreeSet;

use glrdbg_engine::TableKind;
use glrdbg_engine::inspect::{Automaton, Sets};
use glrdbg_engine::workbench::{Transform, Workbench};
use glrdbg_tests::random;
use proptest::prelude::*;
use serde_json::Value;

use crate::support::{concatenations, derived, facts, plain, read_back, rules};

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    items(list).filter_map(Value::as_str)
}

/// A list of words, with `$` for `$end`.
fn words(list: &Value) -> BTreeSet<String> {
    items(list).map(|word| texts(word).collect::<String>().replace("$end", "$")).collect()
}

proptest! {
    #![proptest_config(random::config(200))]

    #[test]
    fn the_rounds_end_in_the_sets_that_tables_are_built_from(case in random::cases()) {
        let grammar = plain(&case.grammar);
        let rounds = &facts(&Workbench::default().rounds(&grammar)?)["rounds"];
        let nullable: Vec<&str> = items(&rounds["nullable"]).flat_map(texts).collect();
        for sets in Sets::with_limits(&grammar, &Default::default())?.iter() {
            let name = sets.symbol().name();
            let gained = |key| -> BTreeSet<_> {
                items(&rounds[key]).flat_map(|round| texts(&round[name])).collect()
            };
            prop_assert_eq!(nullable.contains(&name), sets.is_nullable());
            prop_assert_eq!(gained("first"), sets.first().map(|it| it.name()).collect());
            prop_assert_eq!(gained("follow"), sets.follow().map(|it| it.name()).collect());
        }
    }

    #[test]
    fn lookahead_sets_meet_their_definitions(case in random::cases(), k in 1..4usize) {
        let bench = Workbench::default();
        let grammar = read_back(&bench.transform(&plain(&case.grammar), Transform::Reduce)?);
        let (rules, cut) = (rules(&grammar), |word: String| Some(word.chars().take(k).collect()));
        let mut sets = derived(&rules, cut);
        prop_assume!(!sets[grammar.start()].is_empty());
        let found = facts(&bench.lookahead_sets(&grammar, k)?);
        let mut follow = BTreeSet::from([(grammar.start(), "$".to_owned())]);
        let mut pending: Vec<_> = follow.iter().cloned().collect();
        while let Some((outer, after)) = pending.pop() {
            sets.insert("after", BTreeSet::from([after]));
            for (_, symbols) in rules.iter().filter(|rule| rule.0 == outer) {
                for (at, &symbol) in symbols.iter().enumerate() {
                    let rest = [&symbols[at + 1..], &["after"]].concat();
                    let next = concatenations(&rest, &sets, &cut).into_iter().map(|it| (symbol, it));
                    pending.extend(next.filter(|it| follow.insert(it.clone())));
                }
            }
        }
        for head in grammar.nonterminals() {
            prop_assert_eq!(&words(&found["first_k"][head]), &sets[head]);
            let expected = follow.iter().filter(|it| it.0 == head).map(|it| it.1.clone()).collect();
            prop_assert_eq!(words(&found["follow_k"][head]), expected);
        }
    }

    #[test]
    fn determinising_the_items_gives_the_lr0_automaton(case in random::cases()) {
        let grammar = plain(&case.grammar);
        let found = &facts(&Workbench::default().item_automaton(&grammar)?)["item_automaton"];
        let table = Automaton::new(&grammar, TableKind::Lr0)?;
        prop_assert_eq!(items(&found["subsets"]).count(), table.state_count());
        for (name, subset) in texts(&found["dfa"]["states"]).zip(items(&found["subsets"])) {
            let text = |at: &Value| Some(found["items"][at.as_u64()? as usize].as_str()?.to_owned());
            let state = table.state(name[1..].parse()?).expect("a state of that number");
            let expected: BTreeSet<String> = state.items().map(|item| item.to_string()).collect();
            prop_assert_eq!(items(subset).filter_map(text).collect::<BTreeSet<_>>(), expected);
        }
    }

    #[test]
    fn no_critical_pair_is_missed(case in random::cases()) {
        let bench = Workbench::default();
        let grammar = read_back(&bench.transform(&plain(&case.grammar), Transform::Reduce)?);
        let rules = rules(&grammar);
        prop_assume!(!derived(&rules, |_| Some(String::new()))[grammar.start()].is_empty());
        let places = rules.iter().flat_map(|rule| (0..rule.1.len()).map(move |at| (rule, at)));
        let holes: Vec<_> =
            places.filter(|(rule, at)| rule.1.len() > 1 && rule.1[*at] == rule.0).collect();
        let nest = |outer: &[&str], at: usize, inner: &[&str]| {
            [&outer[..at], inner, &outer[at + 1..]].concat().join(" ")
        };
        let mut expected = Vec::new();
        for (index, &(a, i)) in holes.iter().enumerate() {
            let agreeing = holes[..index]
                .iter()
                .filter(|(b, j)| a.0 == b.0 && nest(&a.1, i, &b.1) == nest(&b.1, *j, &a.1));
            expected.extend(agreeing.map(|(b, _)| nest(&a.1, i, &b.1)));
        }
        let found = facts(&bench.critical_pairs(&grammar)?);
        let strings: Vec<_> =
            items(&found["critical_pairs"]).filter_map(|it| it["string"].as_str()).collect();
        prop_assert_eq!(strings, expected);
    }
}
