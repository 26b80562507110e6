//! Labels, fields, and what trees leave out.

use std::collections::BTreeSet;

use glrdbg_engine::Parser;
use glrdbg_tests::compare::{Outcome, outcome, plain};
use glrdbg_tests::random::{Case, cases, config};
use proptest::prelude::*;

use crate::support::{agreed, all_parsers, fault, in_quotes, native, native_rules, trees};

fn check_shapes(case: &Case, shapes: &[&str]) {
    let mut text = native_rules(&case.grammar, in_quotes, |_, _| String::new());
    for (head, shape) in ["S", "A", "B", "C"].iter().zip(shapes) {
        if case.grammar.contains(&format!("{head} ->")) {
            text += &format!("{shape} {head}\n");
        }
    }
    let parsers = all_parsers(&native(&format!("%skip / /\n%hide \"a\"\n{text}")));
    let unshaped = Parser::new(&plain(&case.grammar)).unwrap();
    for input in &case.inputs {
        let Outcome::Accepted { count: right, .. } = outcome(&unshaped, input) else { continue };
        let Outcome::Accepted { count, trees } = agreed(&parsers, input) else {
            panic!("{input:?} is rejected")
        };
        assert_eq!(count, right);
        assert_eq!(BTreeSet::from_iter(&trees).len(), trees.len(), "{trees:#?}");
        if count == "1" {
            let forest = parsers[0].parse(input).unwrap();
            let copy = forest.filter(|_, _| true).unwrap().unwrap();
            let places = |tree: glrdbg_engine::Tree| {
                tree.fold(
                    |token| format!("{token:?}"),
                    |node, _, below| format!("{node:?}{below:?}"),
                )
            };
            assert_eq!(places(copy.tree()), places(forest.tree()));
        }
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn shape_hides_no_choice(case in cases(), shapes in prop::collection::vec(prop::sample::select(vec!["%inline", "%collapse", "%hide"]), 4)) {
        check_shapes(&case, &shapes);
    }
}

const CALLS: &str = r#"
%token N /[a-z]/
%hide "(" ")"
%collapse e
e : N | "(" e ")" | callee=N "(" arguments=e ** ~"," ")" -> call ;
"#;

#[test]
fn a_list_is_one_node_or_none() {
    assert_eq!(
        trees(CALLS, "f(a,(b))"),
        [r#"(call callee: "f" arguments: ("e ** ~\",\"" "a" "b"))"#]
    );
    let flat = format!("%flat{CALLS}");
    assert_eq!(
        trees(&flat, "f(a,g())"),
        [r#"(call callee: "f" arguments: "a" arguments: (call callee: "g"))"#]
    );
}

#[test]
fn a_rule_too_large_to_write_out_keeps_its_labels_and_fields() {
    let options = r#"a="a"? "b"? "c"? "d"? "e"? "f"? "g"? "h"? "i"? "j"? z="k"?"#;
    let grammar = format!("s : {options} \"x\" -> one | {options} \"y\" -> other ;");
    assert_eq!(trees(&grammar, "acky"), [r#"(other a: "a" "c" z: "k" "y")"#]);
}

#[test]
fn a_label_belongs_to_one_rule() {
    assert!(fault("s : t -> x ;\nt : \"a\" -> x ;").contains("belongs to the rule `s`"));
    assert!(fault("s : t -> t ;\nt : \"a\" ;").contains("belongs to the rule `t`"));
    assert!(fault("%inline nothing\ns : \"a\" ;").contains("no rule is called `nothing`"));
}
