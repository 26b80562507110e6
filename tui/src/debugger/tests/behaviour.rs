//! What keys, commands, the mouse and saved files do.

use crossterm::event::MouseEventKind;
use glrdbg_engine::trace::Kind;

use super::screens::RECOVERING;
use super::{NESTED, Rig, key, update};
use crate::debugger::model::effect::Effect;
use crate::debugger::model::event::Event;
use crate::debugger::model::state::Conflicts;

const SUMS: &str = "E -> E + E | n";

fn long_json() -> String {
    format!("[{}0]", "1, ".repeat(60_000))
}

#[test]
fn keys_go_to_each_kind_of_landmark_and_back() {
    let mut rig = Rig::new("dangling-else", NESTED);
    for (keys, kind) in [("f", Kind::Fork), ("d", Kind::Drop), ("a", Kind::Ambiguity)] {
        let step = rig.keys("g").keys(keys).step();
        assert_eq!(rig.state.step().kind(), kind);
        assert_eq!(rig.keys("G").keys(&keys.to_uppercase()).step(), step);
    }
    assert!(rig.keys("g m").state.step().merges());
    assert_eq!(rig.keys("g l x").shows("there is no later error").step(), 1);
    assert_eq!(rig.keys("g w w w b").state.step().position(), 2);
    rig.command("at 1:18").shows("next \"red\"").command("byte 3").shows("next \"green\"");
    rig.command("token 99").shows("the input has 9 tokens").command("999").shows("step 21 of 21");
}

#[test]
fn each_kind_of_breakpoint_stops_in_both_directions() {
    let stops = |engine: &str, breakpoint: &str| {
        let mut rig = Rig::new("arith", "n + n * n");
        rig.command(&format!("engine {engine}")).command(&format!("break {breakpoint}"));
        let mut steps = Vec::new();
        while !rig.keys("c").state.is_at_end() {
            steps.push(rig.shows(&format!("● {breakpoint}")).step());
        }
        let back: Vec<_> = steps.iter().map(|_| rig.keys("C").step()).collect();
        assert!(back.iter().rev().eq(&steps) && rig.keys("C").step() == 0);
        steps
    };
    assert_eq!(stops("auto", "rule 4"), [2, 5, 11]);
    assert_eq!(stops("auto", "token n"), [1, 4, 10]);
    assert_eq!(stops("auto", "state 5"), [3]);
    assert_eq!(stops("auto", "at 1:7"), [4]);
    assert_eq!(stops("auto", "conflict"), [6]);
    assert_eq!(stops("lr", "conflict"), [6]);
    assert_eq!(stops("cyk", "rule 2"), [12, 15]);
    assert_eq!(stops("earley", "rule 4").len(), 3);
}

#[test]
fn a_breakpoint_is_set_on_the_selection_and_must_exist() {
    let mut rig = Rig::new("arith", "n + n * n");
    rig.keys("5 j j B").shows("breakpoint \"rule 2\"").keys("c").shows("reduces E -> E * E");
    rig.keys("B").shows("cleared").command("break state 77").shows("there is no state 77");
    assert_eq!(rig.state.breakpoints, []);
}

#[test]
fn playing_pauses_at_a_breakpoint_and_at_the_end() {
    let mut rig = Rig::new("arith", "n + n * n");
    let play = |rig: &mut Rig| {
        rig.keys("Space");
        (0..30).fold(rig, |rig, _| rig.send(Event::Beat)).step()
    };
    rig.command("break conflict");
    assert_eq!([play(&mut rig), play(&mut rig), play(&mut rig)], [6, 15, 6]);
    assert_eq!(rig.keys("g + + + + Space").send(Event::Beat).shows("▶ 120/s").step(), 4);
}

#[test]
fn switching_engine_or_table_stays_at_the_token() {
    let mut rig = Rig::new("dangling-else", NESTED);
    rig.keys("f");
    rig.command("table lr1").shows("so the stack forks").shows("· LR(1)");
    for engine in ["glr", "earley", "cyk", "lr", "auto"] {
        rig.command(&format!("engine {engine}")).shows("1:32 · next \"else\"");
        assert_eq!(rig.state.trace().parser().engine().to_string(), engine);
    }
    rig.command("engine ll").shows("not LL(1)").shows("next \"else\"").shows(" auto");
    rig.keys("e j j j Enter").shows("Chart");
}

#[test]
fn states_are_browsed_along_their_transitions() {
    let mut rig = Rig::new("arith", "n");
    rig.keys("3 j j Enter").shows("state 3").keys("j j j Enter").shows("state 5");
    rig.keys("Backspace").shows("state 3").command("state 9").shows("shift/reduce on \"+\"");
    rig.keys("Esc").shows("state 0");
}

#[test]
fn precedence_is_named_where_it_settled_a_conflict() {
    let mut rig = Rig::with_file("g.cfg", &format!("%left +\n{SUMS}"), "n + n + n");
    rig.command("5").shows("as + is %left (line 1)").keys("l").shows("%left (line 1).");
}

#[test]
fn readings_and_trees_are_chosen_and_exported() {
    let mut rig = Rig::with_file("g.cfg", SUMS, "n + n + n + n");
    let all: Vec<_> = {
        let forest = rig.state.trace().parser().parse("n + n + n + n").unwrap();
        forest.trees().map(|tree| format!("{tree}\n")).collect()
    };
    rig.keys("G");
    for number in [2, 3, 4, 5, 1] {
        let file = format!("{number}.sexp");
        rig.keys("]").shows(&format!("tree {number} of 5")).command(&format!("export tree {file}"));
        assert_eq!(rig.file(&file), all[number - 1]);
    }
    rig.keys("r").shows("◆ 2/3").lacks("tree 1 of 5").command("export tree r.sexp");
    assert_eq!(rig.file("r.sexp"), all[2]);
    rig.command("tree 6").shows("there is no tree 6");
}

#[test]
fn a_folded_ambiguity_is_found() {
    let mut rig = Rig::new("arith", &format!("{}n + n + n{}", "(".repeat(20), ")".repeat(20)));
    rig.keys("G").lacks("◆").keys("r").shows("◆ 2/2");
}

#[test]
fn paging_unfolds_the_way_to_what_has_changed() {
    let mut rig = Rig::new("arith", &format!("{}n + n + n{}", "(".repeat(20), ")".repeat(20)));
    rig.keys("G ]").shows("◆ 2/2");
}

#[test]
fn readings_that_are_too_many_to_count_say_so() {
    let mut rig =
        Rig::with_file("g.glr", r#"s : (x | y)* ; x : "a" ; y : "a" ;"#, &"a".repeat(200));
    rig.keys("G r r").shows("◆ 3/149+").keys("R R R r").shows("◆ 150/151+");
    rig.command("tree 3").shows("◆ 3/149+").command("tree 99999").shows("out of reach");
}

#[test]
fn an_infinite_forest_is_paged_through() {
    let mut rig = Rig::new("cyclic", "a");
    rig.keys("G ] ]").shows("tree 2 of ∞").command("export tree t.sexp").shows("wrote the tree");
}

#[test]
fn nodes_fold_chains_fold_and_a_node_leads_to_its_step() {
    let mut rig = Rig::new("arith-layered", "n * n");
    rig.keys("G").shows("▾ M").keys("Enter").shows("▸ E  n * n").lacks("▾ M");
    rig.keys("Enter u").shows("E › M").shows("M … n").keys("u j j j o");
    rig.shows("reduces M -> A");
}

#[test]
fn an_export_never_overwrites_unasked() {
    let mut rig = Rig::with_file("g.cfg", SUMS, "n + n + n");
    rig.keys("m").command("export stack g.cfg").shows("overwrite it").keys("Enter");
    assert_eq!(rig.file("g.cfg"), SUMS);
    rig.command("export stack g.cfg").keys("j Enter");
    assert!(rig.file("g.cfg").contains("● merged"));
    rig.keys("2 s Enter").command("export forest f.dot");
    assert!(rig.file("stack.svg").contains("<svg") && rig.file("f.dot").starts_with("digraph"));
}

#[test]
fn the_parse_follows_an_edit_and_returns_to_its_place() {
    let mut rig = Rig::new("arith", "n + n");
    rig.command("token 3").keys("i Home").types("( n").shows("rejected");
    rig.types(" ) * ").shows("accept: 2 trees").keys("Enter").shows("(edited) 1:13");
    assert_eq!(rig.command("reload").state.trace().text(), "n + n");
}

#[test]
fn a_saved_grammar_keeps_the_place_and_a_broken_one_the_parse() {
    let mut rig = Rig::with_file("g.cfg", SUMS, "n + n + n");
    let save = |rig: &mut Rig, grammar: &str| {
        rig.app.system.write("g.cfg".as_ref(), grammar.as_bytes(), true).unwrap();
        rig.send(Event::GrammarSaved).step()
    };
    let fork = rig.keys("f").step();
    assert_eq!(save(&mut rig, "E -> \"n"), fork);
    rig.shows("the last good parse stays").shows("so the stack forks");
    rig.send(Event::InputSaved(Ok("n + n + n + n".into()))).shows("n + n + n + n").shows("forks");
    assert_eq!(save(&mut rig, &format!("%left +\n{SUMS}")), fork);
    rig.lacks("the last good parse").shows("%left (line 1).").shows("reloaded");
    rig.keys("l").lacks("reloaded");
}

#[test]
fn every_conflicts_example_stops_at_its_fork() {
    for (grammar, conflicts) in [("arith", 4), ("lr2", 1), ("palindromes", 2), ("english", 2)] {
        let mut rig = Rig::new(grammar, "");
        rig.command("engine earley");
        for index in 0..conflicts {
            rig.keys("!").keys(&"j ".repeat(index.min(1))).keys("Enter");
            let Conflicts::Ready(report, _) = &rig.state.conflicts else { panic!() };
            let (conflict, step) = (&report.conflicts()[index], rig.state.step());
            assert_eq!(step.kind(), Kind::Fork, "{}", rig.screen());
            let cell = (step.state().unwrap().number(), step.token().unwrap().name());
            assert_eq!(cell, (conflict.state(), conflict.token()));
        }
    }
}

#[test]
fn an_example_that_the_lexer_cannot_give_is_read_by_names_until_a_reload() {
    let grammar = "%token A /a/\n%token B /a/\ne : e B e | A ;";
    let mut rig = Rig::with_file("g.glr", grammar, "a");
    rig.keys("! Enter").shows("A B A B A").shows("◆ forks");
    rig.command("reload").keys("G").shows("accept: 1 tree");
}

#[test]
fn recovery_shows_each_thing_that_it_drops() {
    let mut rig = Rig::with_file("g.y", RECOVERING, "aa;ab;");
    rig.command("recover")
        .keys("x")
        .shows("Syntax error in state")
        .keys("l")
        .shows("Recovery pops");
    rig.keys("l").shows("shifts error").keys("G").shows("accepted").keys("W").shows("unexpected");
}

#[test]
fn search_finds_text_and_rows() {
    let mut rig = Rig::new("dangling-else", NESTED);
    rig.keys("1 /").types("then").keys("Enter n Enter").shows("1:22 · next \"then\"");
    rig.keys("G 7 /").types("fork").keys("Enter Enter").shows("step 11 of");
    rig.keys("/").types("Fork").keys("Enter").shows("\"Fork\" is not found");
}

#[test]
fn the_mouse_selects_opens_and_scrolls() {
    let mut rig = Rig::new("dangling-else", NESTED);
    rig.click("stop else").click("stop else").shows("next \"stop\"");
    rig.click("7─then").shows("state 7").click("Log").shows("shift 8");
    let log = rig.place_of("reduce Cond");
    rig.keys("G").lacks("0 start");
    (0..9).fold(&mut rig, |rig, _| rig.mouse(MouseEventKind::ScrollUp, log)).shows("0 start");
    rig.click("? help").shows("Moving through the parse");
}

#[test]
fn a_long_run_shows_progress_and_can_be_interrupted() {
    let mut rig = Rig::new("json", &long_json());
    update(&mut rig.state, key("G"));
    rig.shows("running… 6").shows("Esc stop").keys("Esc").shows("interrupted");
    assert!(rig.step() > 0 && !rig.state.trace().is_complete());
    update(&mut rig.state, key("G"));
    assert!(matches!(update(&mut rig.state, key("q"))[..], [Effect::Quit]));
}

#[test]
fn keys_typed_ahead_wait_for_a_run() {
    let mut rig = Rig::new("json", &long_json());
    update(&mut rig.state, key("G"));
    update(&mut rig.state, key("h"));
    assert_eq!(rig.keys("h").step() + 2, rig.state.trace().last());
    assert!(rig.state.trace().is_complete());
}

#[test]
fn every_bundled_grammar_shows_its_end_on_every_general_engine() {
    for example in glrdbg_grammars::all() {
        let input = example.inputs.iter().min_by_key(|input| input.text.len()).unwrap();
        let mut rig = Rig::new(example.name, input.text);
        let trees = rig.keys("G").state.session.trees().cloned().unwrap();
        for engine in ["glr", "earley", "cyk"] {
            rig.command(&format!("engine {engine}")).resize(80, 24).shows("accept: ");
            assert_eq!(rig.state.session.trees(), Some(&trees), "{}", example.name);
            rig.resize(200, 60).keys("b b").shows("Grammar").keys("G");
        }
    }
}

#[test]
fn thousands_of_heads_draw_only_what_is_in_view() {
    let rules: String =
        (0..2000).map(|index| format!("S -> A{index} x\nA{index} -> a\n")).collect();
    let mut rig = Rig::with_file("g.cfg", &rules, "a x");
    rig.keys("w w h").shows("2000 heads").shows("1994 out of view").keys("2 End").shows("(start)");
}

#[test]
fn a_key_in_the_list_of_conflicts_tries_a_fix_on_the_parse() {
    let mut rig = Rig::new("arith", "n + n * n");
    rig.keys("G").shows("2 trees").keys("! f").shows("fix 1 (safe): declare `%left +`");
    rig.keys("G")
        .shows("1 tree")
        .shows("fix 1 of 1")
        .keys("!")
        .shows("With fix 1, no conflict is left");
    rig.keys("f").shows("back to the grammar").keys("G").shows("2 trees");
}

#[test]
fn a_fix_in_the_notation_of_another_tool_is_tried_on_the_parse() {
    for (name, grammar) in [
        ("g.g4", "grammar g;\ne : m | e '+' e | 'n' ;\nm : '-' e ;\n"),
        ("g.lark", "start: e\ne: \"-\" e | e \"+\" e | \"n\"\n"),
    ] {
        let mut rig = Rig::with_file(name, grammar, "-n+n");
        rig.keys("G").shows("2 trees").keys("! f").shows("fix 1 (safe").keys("G").shows("1 tree");
    }
}

#[test]
fn rival_tokens_are_named_and_each_stops_its_own_breakpoint() {
    let grammar = "%ambiguous\ns : word word ;\nword : \"ab\" | \"a\" | \"bc\" | \"c\" ;\n";
    for engine in ["auto", "glr", "earley"] {
        for token in ["a", "ab", "bc", "c"] {
            let mut rig = Rig::with_file("words.glr", grammar, "abc");
            rig.command(&format!("engine {engine}")).keys("g").shows("rivals \"ab\" | \"a\"");
            rig.command(&format!("break token {token}")).keys("c");
            assert_eq!(rig.state.trace().step(rig.step()).unwrap().token().unwrap().text(), token);
            assert!(rig.keys("c").state.is_at_end());
        }
    }
    let mut rig = Rig::with_file("words.glr", grammar, "abc");
    rig.command("engine earley").keys("G").shows("set 2 after \"ab\"");
}
