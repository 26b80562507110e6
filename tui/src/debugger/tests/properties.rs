//! Seeded properties: going back, and any keys at any size.

use crossterm::event::{MouseButton, MouseEventKind};
use glrdbg_app::print::text::acts_on_terminal;
use glrdbg_tests::random::{cases, config};
use proptest::prelude::*;
use proptest::sample::select;

use super::screens::RECOVERING;
use super::{NESTED, Rig};
use crate::debugger::controls::keys::KEYMAP;
use crate::debugger::model::event::Event;

const ENGINES: [&str; 7] = ["auto", "lr", "glr", "earley", "cyk", "ll", "recover"];

/// Steps to the end, and then reaches each step backwards and by its number.
fn check_going_back(rig: &mut Rig) {
    let mut frames = vec![rig.keys("g").frame()];
    while !rig.state.is_at_end() && frames.len() < 40 {
        frames.push(rig.keys("l").frame());
    }
    for (step, frame) in frames.iter().enumerate().rev() {
        assert!(rig.frame() == *frame, "back at step {step}:\n{}", rig.screen());
        rig.keys("h");
    }
    for (step, frame) in frames.iter().enumerate().step_by(5) {
        assert!(rig.keys("G").command(&step.to_string()).frame() == *frame, "{}", rig.screen());
    }
}

#[test]
fn going_back_gives_the_same_screen_on_the_ll_engine() {
    let mut rig = Rig::with_file("g.cfg", "S -> A B\nA -> a A b | ε\nB -> b B | ε", "a a b b b");
    check_going_back(rig.resize(150, 40).command("engine ll").shows("to find"));
}

#[test]
fn going_back_finds_a_step_as_it_was_left() {
    let mut rig = Rig::new("dangling-else", NESTED);
    let left = rig.keys("f 2 j j j").frame();
    assert_eq!(rig.keys("l l h h").frame(), left);
}

#[derive(Clone, Debug)]
enum Deed {
    Key(&'static str),
    Command(String),
    Paste(&'static str),
    Mouse(MouseEventKind, u16, u16),
    Resize(u16, u16),
    SaveInput(&'static str),
    SaveGrammar,
    Beat,
}

fn deed() -> impl Strategy<Value = Deed> {
    let bindings = KEYMAP.iter().flat_map(|section| section.bindings);
    let keys = bindings.flat_map(|binding| binding.keys).flat_map(|(names, _)| names.split(' '));
    let texts = || {
        select(&["", "n + n", "a a", "\x1b[2J\u{9b}\0", "日本\r\n\té\u{301}", "aa;ab;", "\n"][..])
    };
    let numbered = [
        "",
        "token ",
        "at ",
        "at 1:",
        "byte ",
        "state ",
        "tree ",
        "break rule ",
        "break state ",
        "break byte ",
    ];
    let numbers = prop_oneof![0..12u64, Just(u64::MAX)];
    let others = [
        "reload",
        "break",
        "break conflict",
        "delete",
        "table lr0",
        "table lr1",
        "export tree t.svg",
        "export stack s.txt",
        "export forest f.dot",
        "export stack s.svg",
        "export tree t.json",
    ];
    let mouse = [
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::ScrollDown,
        MouseEventKind::ScrollUp,
    ];
    prop_oneof![
        30 => select(keys.collect::<Vec<_>>()).prop_map(Deed::Key),
        10 => select(&["l", "l", "w", "G", "j", "Enter", "Esc"][..]).prop_map(Deed::Key),
        2 => select(ENGINES.to_vec()).prop_map(|engine| Deed::Command(format!("engine {engine}"))),
        3 => (select(numbered.to_vec()), numbers).prop_map(|(word, n)| Deed::Command(format!("{word}{n}"))),
        2 => select(others.to_vec()).prop_map(|line| Deed::Command(line.into())),
        2 => texts().prop_map(Deed::Paste),
        6 => (select(mouse.to_vec()), 0..90u16, 0..26u16).prop_map(|(kind, x, y)| Deed::Mouse(kind, x, y)),
        2 => (0..170u16, 0..50u16).prop_map(|(columns, rows)| Deed::Resize(columns, rows)),
        1 => (0..9u16, 0..9u16).prop_map(|(columns, rows)| Deed::Resize(columns, rows)),
        1 => prop_oneof![texts().prop_map(Deed::SaveInput), Just(Deed::SaveGrammar), Just(Deed::Beat)],
    ]
}

fn subject(index: usize) -> Rig {
    match index {
        0 => Rig::new("dangling-else", NESTED),
        1 => Rig::new("arith", "n + n * (n + n) * n"),
        2 => Rig::new("cyclic", "a a"),
        3 => Rig::new("json", "{\"日本\": [1,\r\n\t\"\u{9b}2J\"], \x1b}"),
        4 => Rig::with_file("g.y", RECOVERING, "aa;ab;b"),
        5 => Rig::with_file(
            "g.glr",
            r#"s : ("\u{1b}[m" | "日" | t)* ; t : "日" "a"? ;"#,
            "日\x1b[m日a",
        ),
        6 => Rig::with_file(
            "g.y",
            "%token END 0\n%left 'a'\n%%\ns : e END ; e : e 'a' e | 'n' ;",
            "nanan",
        ),
        _ => Rig::with_file("g.cfg", "S -> a S b | \u{9b}2J | ε", "a a b b"),
    }
}

proptest! {
    #![proptest_config(config(4))]

    #[test]
    fn going_back_gives_the_same_screen(case in cases()) {
        let text = case.inputs.iter().filter(|text| text.len() < 9).max_by_key(|text| text.len());
        let mut rig = Rig::with_file("g.cfg", &case.grammar, text.map_or("", String::as_str));
        for engine in ENGINES {
            check_going_back(rig.command(&format!("engine {engine}")));
        }
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn no_keys_or_sizes_break_it(index in 0..8usize, deeds in prop::collection::vec(deed(), 60)) {
        let mut rig = subject(index);
        for deed in deeds {
            match deed {
                Deed::Key(name) => rig.keys(name),
                Deed::Command(line) => rig.keys("Esc").command(&line),
                Deed::Paste(text) => rig.send(Event::Paste(text.into())),
                Deed::Mouse(kind, column, row) => rig.mouse(kind, (column, row)),
                Deed::Resize(columns, rows) => rig.resize(columns, rows),
                Deed::SaveInput(text) => rig.send(Event::InputSaved(Ok(text.into()))),
                Deed::SaveGrammar => rig.send(Event::GrammarSaved),
                Deed::Beat => rig.send(Event::Beat),
            };
            prop_assert!(!rig.frame().content.iter().any(|it| it.symbol().contains(acts_on_terminal)));
            prop_assert!(!rig.state.is_busy());
            prop_assert_eq!(rig.state.trace().text(), &**rig.state.input.text());
        }
    }
}
