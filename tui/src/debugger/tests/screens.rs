//! Snapshots of every pane and overlay, and the styles that text leaves out.

use insta::assert_snapshot;
use ratatui::style::{Color, Modifier};

use super::{NESTED, Rig, sum};

const PREDICTIVE: &str = "S -> A B\nA -> a A b | ε\nB -> b B | ε";
pub const RECOVERING: &str = "%%\nlist : %empty | list item ; item : 'a' 'b' ';' | error ';' ;";

#[test]
fn a_fork_at_each_size() {
    let mut rig = Rig::new("dangling-else", NESTED);
    rig.keys("f");
    for (columns, rows) in [(80, 24), (120, 40), (200, 60), (40, 10)] {
        assert_snapshot!(format!("fork_{columns}x{rows}"), rig.resize(columns, rows).screen());
    }
}

#[test]
fn heads_that_die_and_merge() {
    assert_snapshot!("dying", Rig::new("dangling-else", NESTED).keys("d").screen());
    assert_snapshot!("merged", Rig::new("arith", "n + n * n").keys("m").screen());
}

#[test]
fn each_pane_zoomed() {
    let mut rig = Rig::new("calc", "-2 * 3 - f(4, 5)");
    rig.resize(70, 20).command("token 5").keys("z");
    for (key, pane) in
        ["input", "stack", "items", "forest", "grammar", "table", "log"].iter().enumerate()
    {
        assert_snapshot!(format!("pane_{pane}"), rig.keys(&(key + 1).to_string()).screen());
    }
}

#[test]
fn each_other_engine() {
    let mut rig = Rig::new("arith", "n + n * n");
    assert_snapshot!("earley", rig.command("engine earley").keys("a").screen());
    assert_snapshot!("cyk", rig.command("engine cyk").keys("g").command("12").screen());
    let mut rig = Rig::with_file("g.cfg", PREDICTIVE, "a a b b b");
    assert_snapshot!("ll", rig.command("engine ll").command("4").keys("6").screen());
    let mut rig = Rig::with_file("g.y", RECOVERING, "aa;ab;");
    assert_snapshot!("recovery", rig.command("recover").keys("7 x l l l").screen());
}

#[test]
fn each_overlay() {
    let mut rig = Rig::new("dangling-else", NESTED);
    assert_snapshot!("comparison", rig.keys("a v").screen());
    assert_snapshot!("conflicts", rig.keys("Esc !").screen());
    assert_snapshot!("engines", rig.keys("Esc e").screen());
    assert_snapshot!("help", rig.resize(200, 60).keys("Esc ?").screen());
    assert_snapshot!("messages", Rig::new("arith", "n + * n").keys("G W").screen());
}

#[test]
fn a_forest_of_more_than_ten_to_the_twenty_trees() {
    let mut rig = Rig::new("arith", &sum(40));
    assert_snapshot!("huge_forest", rig.keys("G [").screen());
    rig.shows("accept: 680425371729975800390 trees");
}

#[test]
fn the_input_marks_what_is_consumed_next_and_selected() {
    let mut rig = Rig::new("dangling-else", NESTED);
    let marks = |rig: &Rig, word| rig.frame()[rig.place_of(word)].modifier;
    rig.command("token 6");
    assert_eq!(marks(&rig, "green then"), Modifier::DIM);
    assert_eq!(marks(&rig, "then stop"), Modifier::REVERSED | Modifier::BOLD);
    assert_eq!(marks(&rig, "stop else"), Modifier::empty());
    rig.click("▾ Cond");
    assert_eq!(marks(&rig, "green then"), Modifier::UNDERLINED | Modifier::BOLD);
}

#[test]
fn the_table_marks_the_cell_that_acted() {
    let mut rig = Rig::new("arith", "n + n * n");
    let frame = rig.keys("f 6").frame();
    assert!(frame[rig.place_of("s6/r1")].modifier.contains(Modifier::REVERSED));
    assert!(!frame[rig.place_of("s5/r1")].modifier.contains(Modifier::REVERSED));
}

#[test]
fn colours_are_the_terminals_own_and_can_be_left_out() {
    let mut rig = Rig::new("dangling-else", NESTED);
    let coloured = rig.resize(200, 60).keys("d j").frame();
    let readable = [Color::Reset, Color::Red, Color::Green, Color::Cyan, Color::Magenta];
    assert!(coloured.content.iter().all(|it| readable.contains(&it.fg) && it.bg == Color::Reset));
    rig.state.coloured = false;
    for (plain, coloured) in rig.frame().content.iter().zip(&coloured.content) {
        assert_eq!((plain.fg, plain.modifier), (Color::Reset, coloured.modifier));
    }
}

#[test]
fn wide_characters_line_up_and_controls_are_spelt_out() {
    let grammar = "%token WORD /[^ ]+/\n%skip / /\n文 : WORD | 文 WORD ;";
    let mut rig = Rig::with_file("g.glr", grammar, "日本語 \x1b[2J é\u{202e}x");
    assert_snapshot!("wide_characters", rig.keys("G").screen());
}
