//! `glrdbg generate`.

use crate::support::{Folder, glrdbg};

fn sentences(args: &[&str]) -> Vec<String> {
    let lines = glrdbg(&[&["generate", "--json"], args].concat()).exits(0).json_lines();
    lines.iter().map(|line| line["sentence"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_shortest_come_first_and_a_finite_language_ends() {
    let folder = Folder::new().with("g.cfg", "S -> a S b | ε").with("few.cfg", "S -> x y | z | z");
    assert_eq!(folder.run(&["generate", "g.cfg", "-n", "3"]).exits(0).stdout, "\na b\na a b b\n");
    assert_eq!(folder.run(&["generate", "few.cfg"]).exits(0).stdout, "z\nx y\n");
}

#[test]
fn precedence_removes_sentences() {
    let folder = Folder::new().with("g.cfg", "%nonassoc <\nE -> E < E | n | ( E )");
    let run = folder.run(&["generate", "g.cfg", "-n", "30"]).exits(0).prints("( n < n ) < n\n");
    assert!(!run.stdout.contains("n < n < n"));
}

#[test]
fn a_seed_repeats_and_another_differs() {
    let draw = |seed| sentences(&["json", "--seed", seed]);
    assert_eq!(draw("1"), draw("1"));
    assert_ne!(draw("1"), draw("2"));
}

#[test]
fn sentences_of_grammars_with_lexers_parse() {
    for grammar in ["json", "calc", "imp"] {
        for way in [&["-n", "3"][..], &["-n", "3", "--random"], &["-n", "3", "--cover"]] {
            let sentences = sentences(&[&[grammar], way].concat());
            assert_eq!(sentences.len(), 3);
            for sentence in sentences {
                glrdbg(&["parse", grammar, "--text", &sentence]).exits(0);
            }
        }
    }
}

#[test]
fn covering_names_the_rules_that_it_misses() {
    let folder = Folder::new().with("g.cfg", "S -> a | b S | U\nU -> c U");
    let run = folder.run(&["generate", "g.cfg", "--cover"]).exits(0).says("uses `S -> U`");
    assert_eq!(run.stdout, "a\nb a\n");
}

#[test]
fn an_empty_language_is_said_to_be_one() {
    let folder = Folder::new().with("g.cfg", "S -> a S");
    for way in ["--random", "--cover", "--json"] {
        assert_eq!(folder.run(&["generate", "g.cfg", way]).exits(0).says("no sentence").stdout, "");
    }
}

#[test]
fn cover_finds_the_surroundings_that_trailing_context_needs() {
    let grammar = "%skip / /\n%token KEY /[a-z]/ %before /\\s*=/\ns : name rest ;\nname : KEY | \"1\" ;\nrest : \":\" | \"=\" \"2\" \"2\" ;";
    let run = Folder::new().with("g.glr", grammar).run(&["generate", "g.glr", "--cover"]).exits(0);
    assert!(run.stdout.lines().any(|line| line.starts_with(char::is_alphabetic)), "{run:?}");
    assert!(!run.stderr.contains("KEY"), "{run:?}");
}

#[test]
fn a_right_recursive_list_costs_no_more_than_it_prints() {
    let grammar = "L -> x L | x".parse().unwrap();
    // A sentence of n tokens once took n² steps, and ran out of this budget.
    let generator =
        glrdbg_engine::explain::ExplainOptions::new().budget(100).generator(&grammar).unwrap();
    assert_eq!(generator.shortest().nth(299).unwrap().unwrap().split(' ').count(), 300);
}
