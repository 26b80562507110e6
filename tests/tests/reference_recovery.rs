//! Recovery by `error` rules against parsers that bison builds from random grammars.
#![cfg(feature = "reference")]

use std::process::Command;

use glrdbg_engine::{Engine, Grammar, ParserOptions, Source};
use glrdbg_tests::random::config;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const GRAMMARS: u32 = 25;
const INPUTS: usize = 30;

fn grammar() -> impl Strategy<Value = String> {
    let symbols = vec!["'a'", "'b'", "'c'", "';'", "error", "part", "'a'", "';'"];
    let actions = vec!["", "", "", "{ yyerrok; }", "{ yyclearin; }", "{ yyerrok; yyclearin; }"];
    let alternative = (vec(select(symbols), 1..4), select(actions))
        .prop_map(|(body, action)| body.join(" ") + " " + action);
    let alternatives = || vec(alternative.clone(), 1..4).prop_map(|all| all.join(" | "));
    let options = vec![
        "",
        "",
        "%define lr.default-reduction consistent",
        "%define lr.default-reduction accepting",
        "%define parse.lac full",
    ];
    (select(options), alternatives(), alternatives()).prop_map(|(option, one, part)| {
        let part = part.replace("part", "'c' part");
        format!("{option}\n%%\nall: %empty | all one;\none: 'a' part ';' | {one};\npart: 'b' | {part};\n")
    })
}

const HEAD: &str = "%{\n#include <stdio.h>\n#include <stdlib.h>\nint yylex(void);\nvoid yyerror(const char *);\n%}\n";

/// Prints the offset of each error in its argument, and whether the parse came to the end.
const DRIVER: &str = r#"%%
char *text; int next, last, errors;
int yylex(void) { last = next; return text[next] ? text[next++] : 0; }
void yyerror(const char *_) { printf("%d ", last); if (++errors > 99) exit(puts("loop") < 0); }
int main(int count, char **texts) { text = texts[1]; printf("%s", yyparse() ? "false" : "true"); }
"#;

#[test]
fn errors_are_those_that_bison_reports() {
    let folder = tempfile::tempdir().expect("a folder");
    let run = |program: &str, args: &[&str]| {
        let output = Command::new("timeout")
            .args(["5", program])
            .args(args)
            .current_dir(&folder)
            .output()
            .expect(program);
        output.status.success().then(|| String::from_utf8(output.stdout).expect("text"))
    };
    let mut runner = TestRunner::new(config(GRAMMARS));
    let cases = (grammar(), vec("(ab;|[abc;]){0,6}", INPUTS));
    let (grammars, mut compared) = (runner.config().cases, 0);
    for _ in 0..grammars {
        let (text, inputs) = cases.new_tree(&mut runner).expect("a case").current();
        let grammar =
            Grammar::read(Source::new("case.y", &text)).unwrap_or_else(|e| panic!("{e}\n{text}"));
        let parser = ParserOptions::new().engine(Engine::Lr).build(&grammar).expect("a parser");
        if parser.warnings().iter().any(|it| it.message().contains("yyclearin")) {
            continue;
        }
        compared += 1;
        std::fs::write(folder.path().join("case.y"), format!("{HEAD}{text}{DRIVER}"))
            .expect("a file");
        run("bison", &["-Wnone", "case.y"]).expect("bison takes the grammar");
        run("cc", &["-w", "-o", "case", "case.tab.c"]).expect("its parser compiles");
        for input in
            inputs.iter().filter(|input| input.chars().all(|c| text.contains(&format!("'{c}'"))))
        {
            let recovery = parser.recover(input).expect("a short text");
            let errors: String =
                recovery.errors().iter().map(|it| format!("{} ", it.offset())).collect();
            if let Some(forest) = recovery.forest() {
                assert_eq!(forest.root().tokens().len(), input.len(), "{input:?} with\n{text}");
                assert!(forest.tree().walk().count() > 1);
            }
            // bison's parser can report one token for ever.
            let Some(answer) = run("./case", &[input]).filter(|it| !it.contains("loop")) else {
                continue;
            };
            assert_eq!(
                format!("{errors}{}", recovery.forest().is_some()),
                answer,
                "{input:?} with\n{text}"
            );
        }
    }
    assert!(2 * compared > grammars, "only {compared} of {grammars} grammars were compared");
}
