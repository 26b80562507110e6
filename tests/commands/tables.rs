//! `glrdbg tables`.

use serde_json::json;

use crate::support::{Folder, Run};

const RANKED: &str = "%nonassoc <\n%left +\nE -> E < E | E + E | n\n";

fn tables(grammar: &str, flags: &[&str]) -> Run {
    Folder::new().with("g.cfg", grammar).run(&[&["tables", "g.cfg"], flags].concat())
}

#[test]
fn json_has_the_sets() {
    let grammar = "S -> A b | c A\nA -> a | ε\n";
    let sets = json!({
        "nullable": ["A"],
        "first": {"S": ["a", "b", "c"], "A": ["a"]},
        "follow": {"S": ["$end"], "A": ["b", "$end"]},
    });
    assert_eq!(tables(grammar, &["--sets", "--json"]).exits(0).json(), sets);
    let all = tables(grammar, &["--json"]).exits(0).json();
    assert_eq!(all["follow"], sets["follow"]);
    assert_eq!(all["states"][0]["kernel"], json!([{"rule": 0, "dot": 0, "lookaheads": ["$end"]}]));
}

#[test]
fn the_grid_shows_every_action_of_a_cell() {
    tables("E -> E + E | n", &["--actions"]).exits(0).prints(
        "
  state  │  +      n   $end  │  E
      0  │         s1        │  2
      1  │  r2         r2    │
      2  │  s3         acc   │
      3  │         s1        │  4
      4  │  s3/r1      r1    │
",
    );
}

#[test]
fn canonical_items_carry_their_own_lookaheads() {
    let run = tables("S -> C C\nC -> c C | d", &["--items", "--table", "lr1"]).exits(0);
    run.prints("10 states").prints("C -> d •  [ c d ]\n").prints("C -> d •  [ $end ]\n");
}

#[test]
fn a_state_shows_what_precedence_settled_and_where() {
    let run = tables(RANKED, &["--state", "5"]).exits(0);
    let expected = "\
state 5
    E -> E • < E  [ < + $end ]
    E -> E < E •  [ < + $end ]
    E -> E • + E  [ < + $end ]

    <  error
    +  shift 4
    reduce 1 (E -> E < E) on $end
    precedence on <  neither shift nor reduce 1  < is %nonassoc          g.cfg:1
    precedence on +  shift, not reduce 1         + binds tighter than <  g.cfg:1, g.cfg:2
";
    assert_eq!(run.stdout, expected);
    tables(RANKED, &["--state", "7"]).exits(2).says("its states are 0 to 6");
}

#[test]
fn a_bison_grammar_keeps_bisons_numbers() {
    let folder = Folder::new().with("g.y", "%%\ne: e '+' 'n' | 'n';");
    folder.run(&["tables", "g.y", "--state", "4"]).exits(0).prints("e -> e '+' • 'n'");
    folder.run(&["tables", "g.y", "--state", "3"]).exits(2).says("only bison has that state");
}

#[test]
fn a_wide_table_is_listed_by_state() {
    let alternatives: Vec<String> = (0..60).map(|n| format!("t{n} x")).collect();
    let run = tables(&format!("S -> {}", alternatives.join(" | ")), &["--actions"]).exits(0);
    assert!(!run.prints("reduce 60 (S -> t59 x) on $end").stdout.contains('│'));
}

#[test]
fn pictures_hold_every_transition_or_one_neighbourhood() {
    let edges = |flags: &[&str]| {
        let run = tables("E → E + E | n", &[&["--format", "dot"], flags].concat()).exits(0);
        run.stdout.lines().filter(|line| line.contains("->") && !line.contains('•')).count()
    };
    assert_eq!(
        (edges(&[]), edges(&["--state", "1"])),
        (1 + 6, 2),
        "the start arrow, and each transition"
    );
    tables(RANKED, &["--format", "svg"]).exits(0).prints("E • &lt; E").prints("</svg>");
}
