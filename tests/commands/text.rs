//! Controls, quotes and markup in names, tokens and file names stay text in every command.

use crate::support::Folder;

const ACTIVE: [char; 4] = ['\x1b', '\x07', '\u{9b}', '\u{202e}'];

/// Ambiguous, with a symbol that is never used, so that messages name symbols too.
const GRAMMARS: [(&str, &str); 2] = [
    ("g\x07.cfg", "S\x1b[m -> S\x1b[m \"\u{9b}<&\" S\x1b[m | \"\u{202e}\\\"\"\nU\x07 -> x"),
    (
        "g\x07.glr",
        "`S\x1b[m` : `S\x1b[m` \"\u{9b}<&\" `S\x1b[m` | \"\u{202e}\\\"\"+ ;\n`U\x07` : ;",
    ),
];

const COMMANDS: &[&str] = &[
    "GRAMMAR good\x1b",
    "parse GRAMMAR good\x1b bad\x1b absent\x1b --recover",
    "trees GRAMMAR good\x1b",
    "trace GRAMMAR good\x1b --why",
    "trace GRAMMAR bad\x1b --engine earley",
    "trace GRAMMAR good\x1b --engine cyk",
    "trace GRAMMAR good\x1b --engine ll",
    "tokens GRAMMAR bad\x1b",
    "check GRAMMAR",
    "explain GRAMMAR",
    "explain GRAMMAR good\x1b",
    "explain GRAMMAR bad\x1b",
    "tables GRAMMAR",
    "tables GRAMMAR --steps --k 2 --item-automaton --critical-pairs",
    "transform cnf GRAMMAR --steps",
    "transform native GRAMMAR",
    "pda GRAMMAR good\x1b",
    "regex \x1b<&\u{202e}* --steps --text \x1b<",
    "test GRAMMAR cases\x1b",
];

#[test]
fn no_command_lets_users_text_act_on_a_terminal_or_break_json() {
    for (name, grammar) in GRAMMARS {
        let folder = Folder::new()
            .with(name, grammar)
            .with("good\x1b", ["\u{202e}\""; 3].join("\u{9b}<&"))
            .with("bad\x1b", "\u{202e}\"\u{9b}<&\x1b[2J")
            .with("cases\x1b", "=== \x1b[2J\n\u{202e}\"\n--- 1 tree\n(S\x07)\n");
        folder.run(&["parse", name, "good\x1b"]).exits(0).prints("2 trees");
        for command in COMMANDS {
            let command = command.replace("GRAMMAR", name);
            let mut args: Vec<&str> = command.split(' ').collect();
            let text = folder.run(&args);
            args.push("--json");
            let json = folder.run(&args);
            json.json_lines();
            assert!(
                text.status < 2 || command.ends_with("ll") || command.contains("absent"),
                "{text:?}"
            );
            for output in [text.stdout, text.stderr, json.stdout, json.stderr] {
                assert!(!output.contains(ACTIVE), "{command:?}: {output:?}");
            }
        }
    }
}

#[test]
fn a_mistaken_argument_is_echoed_as_text() {
    let mistakes: [&[&str]; 4] = [
        &["parse", "arith", "--engine", "\x1b[2J\u{202e}"],
        &["parse", "arith", "--\x07\u{9b}"],
        &["parse", "arith", "--start", "\x1b[2J", "--text", "n"],
        &["examples", "\x1b[2J"],
    ];
    for args in mistakes {
        let run = Folder::new().run(args).exits(2);
        assert!(!run.stderr.contains(ACTIVE), "{run:?}");
    }
}
