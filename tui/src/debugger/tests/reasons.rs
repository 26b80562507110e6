//! The pictures and questions that say why, and the exports for handouts.

use insta::assert_snapshot;

use super::Rig;

const HILL: &str = "she saw the man on the hill with a dog in the park";

#[test]
fn every_step_of_the_first_example_shows_all_its_heads() {
    let mut rig = Rig::new("english", HILL);
    for _ in 0..83 {
        let screen = rig.keys("l").lacks("out of view").screen();
        for head in rig.state.trace().snapshot().heads() {
            let signs =
                ["◀", "◆", "●", "✗"].map(|sign| format!("{} {sign}", head.vertex.state().number()));
            assert!(signs.iter().any(|sign| screen.contains(sign)), "{screen}");
        }
    }
    rig.shows("accept: 14 trees");
}

#[test]
fn each_picture() {
    let mut rig = Rig::new("english", HILL);
    assert_snapshot!("lanes", rig.command("50").screen());
    assert_snapshot!("plain_stacks", rig.keys("S").screen());
    assert_snapshot!("shared_forest", rig.keys("Esc V").screen());
    assert_snapshot!("drawn_tree", Rig::new("arith", "n + n * n").keys("G T").screen());
    let mut rig = Rig::with_file("g.cfg", "S -> A A b\nA -> a | ε", "a b");
    assert_snapshot!("textbook", rig.command("textbook").command("10").screen());
}

#[test]
fn each_question() {
    let mut rig = Rig::new("english", HILL);
    assert_snapshot!("branches", rig.keys("f y").screen());
    assert_snapshot!("why_not", rig.keys("Esc").command("why NP 2-4").screen());
    assert_snapshot!("ambiguities", rig.keys("Esc #").screen());
    rig.keys("Enter").shows("Two readings  VP at 1:5");
    let mut rig = Rig::with_file("g.cfg", "%nonassoc <\nE -> E < E | n", "n < n < n");
    let screen = rig.keys("G y").screen();
    let without_path: Vec<&str> = screen.lines().filter(|line| !line.contains("g.cfg")).collect();
    assert_snapshot!("error", without_path.join("\n"));
    let mut rig = Rig::with_file("g.glr", "%token ID /[a-z]+/\ns : \"if\" | \"iffy\" | ID ;", "if");
    assert_snapshot!("lexer_turn", rig.keys("Y").screen());
}

#[test]
fn an_ambiguity_in_a_large_input_can_be_compared() {
    let body = "x = x + 1;\n".repeat(3000);
    let mut rig = Rig::new("c11", &format!("void f(void) {{\n{body}T * p;\n{body}}}"));
    rig.keys("a v").lacks("no node").shows("≠");
}

#[test]
fn handouts_hold_the_steps_so_far_the_tables_and_the_tree() {
    let mut rig = Rig::new("arith", "n + n");
    rig.command("2").command("export trace t.md").command("export tables t.tex");
    assert!(rig.file("t.md").ends_with("| 2 | 0 n 2 | + n \\$end | reduce E → n, go to 3 |\n"));
    assert!(rig.file("t.tex").contains("action and goto table"));
    assert_eq!(rig.command("export tree n.md").file("n.md"), "### tree 1\n\n- E\n  - \"n\"\n");
    assert_eq!(rig.command("export trace t.svg").shows(".tex or .md").step(), 2);
}

#[test]
fn the_last_step_says_what_the_verdict_rests_on_and_what_the_tool_would_do() {
    let mut rig = Rig::with_file("G.g4", "grammar G; s : {isNew()}? 'a' ;", "a");
    rig.lacks("conditional").keys("G").shows("conditional").keys("W").shows("the verdict rests on");
    let lost = "%%\ns: 'a' 'b' 'c' | x 'b' 'd';\nx: 'a';\n";
    Rig::with_file("g.y", lost, "abd").keys("G W").shows("bison's own parser");
}
