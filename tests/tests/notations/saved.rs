//! A file gives the same trees however an editor saved it.

use glrdbg_engine::{Parser, ReadOptions, Source};
use glrdbg_grammars::File;

use crate::{answer, bundled, read};

type Saving = fn(&str) -> String;

const SAVINGS: &[(&str, Saving)] = &[
    ("a byte order mark", |text| format!("\u{feff}{text}")),
    ("CRLF", |text| text.replace('\n', "\r\n")),
    ("CR", |text| text.replace('\n', "\r")),
    ("trailing blanks", |text| text.replace('\n', " \t\n")),
    ("tabs", |text| text.replace("  ", "\t")),
    ("no final newline", |text| text.trim_end().to_owned()),
    ("blank lines", |text| format!("\n\n{}", text.replace('\n', "\n\n"))),
    ("no extension", str::to_owned),
];

#[test]
fn bundled_grammars_and_lexers() {
    for example in glrdbg_grammars::all() {
        let clean = bundled(example);
        let input = example.inputs[0].text;
        let expected = answer(&Parser::new(&clean).unwrap(), input);
        for (how, save) in SAVINGS {
            let source = |file: File| {
                Source::new(
                    if *how == "no extension" { "file" } else { file.name },
                    save(file.text),
                )
            };
            let options =
                example.lexer.map(source).into_iter().fold(ReadOptions::new(), ReadOptions::lexer);
            let saved = options
                .read(source(example.grammar))
                .unwrap_or_else(|error| panic!("{how}: {error}"));
            assert_eq!(crate::rules(&saved), crate::rules(&clean), "{} with {how}", example.name);
            if saved.rules().count() < 100 {
                assert_eq!(
                    answer(&Parser::new(&saved).unwrap(), input),
                    expected,
                    "{} with {how}",
                    example.name
                );
            }
        }
    }
}

#[test]
fn a_fault_keeps_its_line_and_columns_count_characters() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = "\u{feff}# é\ns : \"é\" ;\nt : \"éé\" = ;".replace('\n', line_end);
        let message = read("g.glr", &text).unwrap_err().to_string();
        assert!(message.starts_with("g.glr:3:10: "), "{message}");
    }
}
