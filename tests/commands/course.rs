//! Answers that match work done by hand.

use serde_json::json;

use crate::support::{Folder, glrdbg};

const EMPTY_RULE: &str = "S -> A A b\nA -> a | ε\n";

#[test]
fn textbook_sets_show_an_empty_rule_and_others_say_what_they_leave_out() {
    let folder = Folder::new().with("g.cfg", EMPTY_RULE);
    let run = folder.run(&["trace", "g.cfg", "--text", "b", "--textbook"]).exits(0);
    assert_eq!(run.prints("predict [A -> •, 0]").prints("predict [A -> • a, 0]").stderr, "");
    let run = folder.run(&["trace", "g.cfg", "--text", "b", "--engine", "earley", "--why"]);
    run.prints("what stands before the dot can be empty").says("--textbook shows them");
    folder.run(&["trace", "g.cfg", "--text", "b", "--textbook", "--engine", "cyk"]).exits(2);
    folder.run(&["tables", "g.cfg", "--sets", "--epsilon"]).prints("{ a ε }");
}

#[test]
fn whole_words_are_noted_and_can_be_split() {
    let folder = Folder::new().with("g.cfg", "S -> au | av\n");
    folder.run(&["check", "g.cfg"]).says("`au` is read as one terminal");
    folder.run(&["check", "g.cfg", "--split-letters"]).prints("S -> a u");
}

#[test]
fn the_dead_state_is_split_off_in_its_round() {
    let run = glrdbg(&["regex", "ab", "--dead-state", "--steps"]).exits(0);
    run.prints("0      {A, B, ∅} {C}")
        .prints("1      {A, ∅} {B} {C}")
        .prints("2      {A} {B} {C} {∅}");
}

#[test]
fn states_go_in_the_order_given_and_differ_from_letters() {
    let folder = Folder::new().with("a.fa", "start 0\naccept 1\n0 0 -> 0\n0 1 -> 1\n1 0 -> 0\n");
    let arden =
        |order| folder.run(&["regex", "@a.fa", "--show", "arden", "--steps", "--order", order]);
    arden("1").prints("X_0 = 0 X_0 | 1 X_1").prints("\n  (0|10)*1\n");
    arden("0").prints("\n  0*1(00*1)*\n");
    arden("2").exits(2).says("no state `2`");
}

#[test]
fn moves_may_be_tuples_and_the_top_on_the_right() {
    let head = "start p\nstack Z0\naccept r\n";
    let rest = "p,b,A -> q,λ\n(q, b, A) -> (q, ε)\nδ(q, ε, Z0) = {(r, Z0), (q, Z0)}\n";
    let folder = Folder::new()
        .with("left.pda", format!("{head}δ(p, a, Z0) = (p, AZ0)\np, a, A -> p, AA\n{rest}"))
        .with("right.pda", format!("{head}p, a, Z0 -> p, Z0A\np, a, A -> p, AA\n{rest}"))
        .with("commas.pda", "start p\naccept p\np , ε -> p a,b\n");
    folder.run(&["pda", "left.pda", "--text", "aabb"]).exits(0).prints("A A Z0");
    folder.run(&["pda", "left.pda", "--text", "aab"]).exits(1);
    folder.run(&["pda", "right.pda", "--text", "aabb"]).exits(1);
    folder.run(&["pda", "right.pda", "--text", "aabb", "--top-right"]).exits(0).prints("Z0 A A");
    folder.run(&["pda", "commas.pda"]).exits(0).prints("p , ε -> p a,b");
}

#[test]
fn the_lexer_backs_up_to_its_longest_match() {
    let folder = Folder::new().with("g.glr", "%token N /[0-9]+(\\.[0-9]+)?/\ns : N \"..\" N ;");
    let run = folder.run(&["tokens", "g.glr", "--dfa", "--text", "1..2", "--json"]).exits(0);
    assert_eq!(
        run.json()["matches"][0],
        json!({"offset": 0, "text": "1", "kind": "N", "backs_up": "."})
    );
    assert_eq!(run.json()["matches"][1]["text"], "..");
    folder.run(&["tokens", "g.glr", "--dfa", "--text", "1."]).exits(1).prints("at byte 1");
}

#[test]
fn the_lexers_automaton_reads_whole_characters() {
    let folder = Folder::new().with("g.glr", "%token W /[à-ê]/\ns : \"é漢😀\" W ;");
    let run = folder.run(&["tokens", "g.glr", "--dfa", "--text", "é漢😀ê"]).exits(0);
    run.prints("[à-èê] → ").prints("é → ").prints("漢 → ").prints("😀 → ");
}

#[test]
fn a_search_that_runs_out_gives_no_verdict() {
    let folder = Folder::new().with("g.cfg", "S -> S A | a b\nA -> ε");
    folder.run(&["derive", "g.cfg", "--text", "b a", "--max", "construction=50"]).exits(3);
    glrdbg(&["derive", "arith", "--text", "n +"]).exits(1).prints("none derives it");
}

#[test]
fn a_union_takes_over_the_tokens_of_the_second_grammar() {
    let folder = Folder::new()
        .with("a.glr", "%token W /[a-z]+/\ns : W ;")
        .with("b.glr", "%token N /[0-9]+/\ns : \"if\" N ;");
    let union = folder.run(&["transform", "union", "a.glr", "--with", "b.glr"]).exits(0).stdout;
    let folder = folder.with("both.glr", union);
    for (text, status) in [("x", 0), ("if1", 0), ("1", 1)] {
        folder.run(&["parse", "both.glr", "--text", text]).exits(status);
    }
    glrdbg(&["transform", "union", "json", "--with", "calc"]).exits(2).says("matches other text");
}

#[test]
fn pictures_mark_the_start_the_closure_empty_moves_and_readings() {
    glrdbg(&["tables", "arith", "--format", "dot"])
        .prints("shape=point")
        .prints("• E  [ $end ]\\l· · ·\\n");
    glrdbg(&["regex", "a*", "--show", "nfa", "--format", "dot"])
        .prints("label=\"ε\", style=dashed");
    glrdbg(&["trees", "arith", "--text", "n+n*n", "--forest", "--format", "dot"])
        .prints("\"E -> E * E\"");
}

#[test]
fn a_repaired_tree_marks_what_was_inserted_and_skipped() {
    for engine in ["auto", "lr", "glr", "earley", "cyk"] {
        let run = glrdbg(&[
            "trees",
            "arith",
            "--recover",
            "--format",
            "sexp",
            "--text",
            "( n ?",
            "--engine",
            engine,
        ]);
        assert_eq!(run.exits(1).stdout, "(E \"(\" (E \"n\") (INSERTED \")\") (SKIPPED \"?\"))\n");
    }
}
