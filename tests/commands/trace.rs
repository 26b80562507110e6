//! `glrdbg trace`.

use crate::support::{Folder, glrdbg};

#[test]
fn a_row_has_the_stack_the_rest_of_the_input_and_the_action() {
    let run = glrdbg(&["trace", "arith", "--text", "n + n * n"]).exits(0);
    assert!(
        run.stdout
            .contains("0 E 3 + 5 E 8                * n $end  fork: shift 6 | reduce E -> E + E"),
        "{}",
        run.stdout
    );
    assert!(run.stdout.contains("shift 6 (merge)") && run.stdout.ends_with("accept\n"));
}

#[test]
fn each_engine_shows_its_own_steps() {
    let kinds = |engine| {
        let run = glrdbg(&["trace", "palindromes", "--text", "abba", "--json", "--engine", engine])
            .exits(0);
        let mut kinds: Vec<_> =
            run.json_lines().iter().map(|step| step["kind"].as_str().unwrap().to_owned()).collect();
        kinds.sort();
        kinds.dedup();
        kinds.join(" ")
    };
    assert_eq!(kinds("glr"), "accept drop fork reduce shift start");
    assert_eq!(kinds("earley"), "accept complete predict scan start");
    assert_eq!(kinds("cyk"), "accept cell start");
}

#[test]
fn a_rejected_input_is_traced_up_to_its_error() {
    let run = glrdbg(&["trace", "arith", "--text", "n + \u{1b}"]).exits(1).says("expected one of");
    assert!(run.stdout.ends_with("error\n") && !run.stdout.contains('\u{1b}'));
}

#[test]
fn a_sentence_names_the_precedence_that_chose() {
    let folder = Folder::new().with("g.cfg", "%left +\nE -> E + E | n\n");
    let run = folder.run(&["trace", "g.cfg", "--text", "n+n+n", "--why"]).exits(0);
    assert!(run.stdout.contains("because + is %left (line 1)"), "{}", run.stdout);
}

#[test]
fn recovery_shows_what_it_drops() {
    let folder = Folder::new().with("g.y", "%%\nl : %empty | l s ; s : 'a' 'b' ';' | error ';' ;");
    let run = folder.run(&["trace", "g.y", "--text", "aa;ab;", "--recover"]).exits(1);
    for action in ["error: no action on 'a'", "pop ", "shift error", "discard 'a'", "accept"] {
        assert!(run.stdout.contains(action), "{action}: {}", run.stdout);
    }
}

#[test]
fn rows_stay_narrow_on_a_deep_input() {
    let text = format!("{}n{}", "(".repeat(300), ")".repeat(300));
    let run = glrdbg(&["trace", "arith", "--text", &text]).exits(0);
    assert_eq!(run.stdout.lines().count(), 1 + 601 + 301 + 1);
    assert!(run.stdout.lines().all(|line| line.chars().count() < 130));
}

#[test]
fn the_stack_at_a_step_is_drawn() {
    let draw = |step| {
        glrdbg(&["trace", "arith", "--text", "n + n * n", "--format", "dot", "--step", step])
    };
    assert_eq!(draw("9").exits(0).stdout.matches(" -> ").count(), 6);
    draw("99").exits(2).says("there is no step 99: the last is 15");
}

#[test]
fn a_denied_finding_exits_1_after_the_trace() {
    let deny = |text| glrdbg(&["trace", "arith", "--text", text, "--deny", "ambiguity"]);
    deny("n + n + n").exits(1).prints("accept").says("--deny ambiguity");
    deny("n + n").exits(0);
}
