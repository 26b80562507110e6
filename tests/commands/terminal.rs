//! The debugger, as the real binary in a pseudo-terminal.
#![cfg(unix)]

use glrdbg_tests::pty::Terminal;
use portable_pty::CommandBuilder;

use crate::support::{BINARY, Folder, glrdbg, repository, sum};

const SUMS: &str = "E -> E + E | n";

/// Runs a line of shell in which `$0` is the binary.
fn shell(folder: &Folder, line: &str, (columns, rows): (u16, u16)) -> Terminal {
    let mut command = CommandBuilder::new("sh");
    command.args(["-c", line, BINARY]);
    command.cwd(folder.path(""));
    ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"].iter().for_each(|name| command.env_remove(name));
    Terminal::start(command, columns, rows)
}

fn debugger(folder: &Folder, args: &str) -> Terminal {
    shell(folder, &format!("exec \"$0\" {args}"), (80, 24))
}

#[track_caller]
fn quits(terminal: &mut Terminal, key: &str) {
    assert!(terminal.send(key).ends().success());
    assert!(terminal.is_restored());
}

#[test]
fn it_steps_both_ways_and_restores_the_terminal() {
    let folder = Folder::new();
    let mut terminal = debugger(&folder, "dangling-else nested.txt");
    terminal.shows("step 0 ").shows("Input").shows("Stack").shows("Items").shows("Forest");
    assert!(!terminal.is_restored());
    let second = terminal.send("l\x1b[C").shows("step 2 ").lines();
    terminal.send("G").shows("accept: 2 trees").send("gll").shows("step 2 ");
    terminal.send("ll").shows("step 4 ").send("h\x1b[D").shows("step 2 ");
    assert_eq!(terminal.lines(), second);
    terminal.send("?").shows("Moving through the parse");
    quits(&mut terminal, "q");
}

#[test]
fn ctrl_c_and_a_signal_restore_the_terminal() {
    let folder = Folder::new();
    quits(debugger(&folder, "arith mixed.txt").shows("step 0 "), "\x03");
    let mut terminal = debugger(&folder, "arith mixed.txt");
    let kill = format!("kill {}", terminal.shows("step 0 ").process_id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert!(!terminal.ends().success() && terminal.is_restored());
}

#[test]
fn it_follows_any_resize() {
    let folder = Folder::new();
    let mut terminal = debugger(&folder, "arith mixed.txt");
    terminal.shows("step 0 ").resize(3, 2).resize(30, 6).send("f").shows("step 6 ");
    terminal.resize(200, 60).shows("s6/r1").shows("fork: shift 6");
    quits(&mut terminal, "q");
}

#[test]
fn a_terminal_without_a_size_is_taken_for_80_by_24() {
    let folder = Folder::new();
    let mut terminal = shell(&folder, "stty rows 0 cols 0; exec \"$0\" arith mixed.txt", (90, 30));
    assert!(terminal.shows("q quit").lines()[23].ends_with("q quit"));
    quits(&mut terminal, "q");
}

#[test]
fn the_input_may_come_from_a_pipe() {
    let folder = Folder::new();
    for line in ["echo 'n * n' | \"$0\" arith -", "echo 'n * n' | \"$0\" arith"] {
        let mut terminal = shell(&folder, line, (80, 24));
        quits(terminal.shows("n * n").send("G").shows("accept: 1 tree"), "q");
    }
}

#[test]
fn with_no_input_it_starts_in_the_editor() {
    let folder = Folder::new();
    let mut terminal = debugger(&folder, "arith");
    terminal.shows("Type an input").send("n + \x1b[200~n\r* n\x1b[201~").shows("accept: 2 trees");
    quits(terminal.send("\rl").shows("step 1 of 15"), "q");
}

#[test]
fn saved_files_are_loaded_again() {
    let folder = Folder::new().with("g.cfg", SUMS).with("in.txt", sum(3));
    let mut terminal = debugger(&folder, "g.cfg in.txt");
    terminal.shows("step 0 ").send("G").shows("accept: 2 trees");
    // As editors save: a new file takes the name.
    let folder = folder.with("new", sum(4));
    std::fs::rename(folder.path("new"), folder.path("in.txt")).unwrap();
    terminal.shows("accept: 5 trees");
    let folder = folder.with("g.cfg", "E -> \"n");
    terminal.shows("the last good parse stays").shows("g.cfg:1").shows("accept: 5 trees");
    let _folder = folder.with("g.cfg", format!("%left +\n{SUMS}"));
    quits(terminal.shows("accept: 1 tree"), "q");
}

#[test]
fn the_project_file_is_loaded_again_when_it_comes_breaks_and_changes() {
    let folder = Folder::new().with("g.cfg", "S -> a T\nT -> b");
    let mut terminal = debugger(&folder, "g.cfg --text b");
    terminal.shows("step 0 ").send("G").shows("unexpected");
    let folder = folder.with("glrdbg.toml", "[[grammar]]\npath = 'g.cfg'\nstrat = 'T'");
    terminal.shows("strat");
    let _folder =
        folder.with("glrdbg.toml", "[[grammar]]\npath = 'g.cfg'\nstart = 'T'\nengine = 'earley'");
    quits(terminal.shows("earley").send("G").shows("accept: 1 tree"), "q");
}

#[test]
fn an_import_that_was_missing_or_broken_is_watched() {
    let folder = Folder::new().with("G.g4", "grammar G; s : 'a' ;");
    let mut terminal = debugger(&folder, "G.g4 --text b");
    terminal.shows("step 0 ");
    let folder = folder.with("G.g4", "grammar G; import More; s : t ;");
    terminal.shows("the last good parse stays");
    let folder = folder.with("More.g4", "grammar More; t : ( ;");
    terminal.shows("More.g4:1");
    let _folder = folder.with("More.g4", "grammar More; t : 'b' ;");
    quits(terminal.shows("reloaded").send("G").shows("accept: 1 tree"), "q");
}

#[test]
fn breakpoints_come_from_the_command_line() {
    let folder = Folder::new();
    let mut terminal = debugger(&folder, "arith mixed.txt --break conflict --break rule=2");
    terminal.shows("step 0 ").send("c").shows("● conflict").send("c").shows("● rule 2");
    quits(&mut terminal, "q");
    let mut terminal = debugger(&folder, "arith mixed.txt --break state=99");
    assert_eq!(terminal.ends().exit_code(), 2);
    assert!(terminal.shows("there is no state 99").is_restored());
    glrdbg(&["arith", "mixed.txt", "--break", "here"]).exits(2).says("a breakpoint is rule=N");
}

#[test]
fn a_click_and_an_export_reach_their_ends() {
    let folder = Folder::new();
    let mut terminal = debugger(&folder, "arith mixed.txt");
    terminal.shows("step 0 ").send(&"\x1b[<0;9;2M\x1b[<0;9;2m".repeat(2)).shows("next \"*\"");
    terminal.send("G:export tree \"my t.sexp\"\r").shows("wrote the tree");
    assert_eq!(folder.read("my t.sexp"), "(E (E \"n\") \"+\" (E (E \"n\") \"*\" (E \"n\")))\n");
}

#[test]
fn slow_work_leaves_the_keys_alive() {
    let folder = Folder::new().with("in.txt", sum(1500));
    let mut terminal = debugger(&folder, "arith in.txt");
    terminal.shows("step 0 ").send("G").shows("running…").send("\x03").shows("interrupted");
    terminal.send("g:engine cyk\r").shows("building the parser…").send("\x1b").shows("interrupted");
    quits(terminal.send("l").shows("step 1 "), "q");
}

#[test]
fn escape_sequences_in_the_input_stay_text_and_no_color_is_kept() {
    let folder = Folder::new().with("in.txt", "n \x1b]0;title\x07");
    let mut terminal = shell(&folder, "NO_COLOR=1 exec \"$0\" arith in.txt", (80, 24));
    terminal.shows("step 0 ").send("G").shows("rejected").shows(r"\u001b]0;title\u0007");
    assert!(!terminal.written().contains(&0x07));
    let cells = (0..24).flat_map(|row| (0..80).map(move |column| (row, column)));
    let cells: Vec<_> = cells.filter_map(|(row, at)| terminal.screen().cell(row, at)).collect();
    assert!(cells.iter().all(|cell| cell.fgcolor() == vt100::Color::Default));
    assert!(cells.iter().any(|cell| cell.inverse()));
}

#[test]
fn without_a_terminal_it_prints_the_trace() {
    let trace = glrdbg(&["trace", "arith", "mixed.txt"]).exits(0).prints("fork").stdout;
    assert_eq!(glrdbg(&["arith", "mixed.txt"]).exits(0).stdout, trace);
    assert_eq!(Folder::new().run_with_stdin(&["arith"], "n + n * n").exits(0).stdout, trace);
    glrdbg(&["arith", "--text", "n +"]).exits(1).says("unexpected end of input");
    glrdbg(&["arith"]).exits(2).says("no input is given");
}

/// `UPDATE_DOCS=1` draws it again.
#[test]
fn the_picture_in_the_manual_is_real_output() {
    let folder = Folder::new();
    let mut terminal = shell(&folder, "exec \"$0\" english hill.txt", (110, 36));
    terminal.shows("step 0 ").send("a64mm").shows("State 14 shifts");
    let picture = glrdbg_tests::screenshot::svg(terminal.screen(), "glrdbg english hill.txt");
    let path = repository().join("docs/debugger.svg");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(path, picture).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == picture, "UPDATE_DOCS=1 draws it again");
}

#[test]
fn each_picture_and_question_opens_and_closes() {
    let folder = Folder::new();
    let mut terminal = debugger(&folder, "english hill.txt");
    terminal.shows("step 0 ").send("f").shows("step 11 ");
    let views = [
        ("y", "meets another branch"),
        ("Y", "is the only rule that matches"),
        (":50\rS", "14 stacks of 5 heads"),
        ("V", "shared by NP[2..10] VP[1..7]"),
        ("#", "2 kinds"),
        (":why VP 3-4\r", "VP"),
        ("T", "╭─"),
    ];
    for (keys, text) in views {
        terminal.send(keys).shows("╭─").shows(text).send("\x1b").shows("Input");
    }
    quits(&mut terminal, "q");
}

#[test]
fn the_screen_comes_back_after_an_outside_stop() {
    let folder = Folder::new();
    let mut terminal = debugger(&folder, "arith mixed.txt");
    terminal.shows("step 0 ");
    let (before, process) = (terminal.written().len(), terminal.process_id());
    let line = format!("kill -STOP {process} && kill -CONT {process}");
    assert!(std::process::Command::new("sh").args(["-c", &line]).status().unwrap().success());
    for (key, step) in [("l", 1), ("l", 2), ("h", 1), ("h", 0)].repeat(5) {
        terminal.send(key).shows(&format!("step {step} "));
    }
    // Stepping alone never draws a pane's title again.
    assert!(terminal.written()[before..].windows(6).any(|it| it == b"Forest"));
    quits(&mut terminal, "q");
}
