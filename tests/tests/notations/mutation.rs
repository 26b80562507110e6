//! Damaged files of every notation: a reader gives a grammar or an error, and never panics or hangs.
//!
//! `PROPTEST_CASES` sets the number of rounds, and `PROPTEST_RNG_SEED` the seed.

use glrdbg_engine::{Error, Limit, Limits, ParserOptions, ReadOptions, Source};
use glrdbg_tests::random::config;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// A file's name and text.
type Sample = (&'static str, &'static str);

macro_rules! sample {
    ($name:literal) => {
        ($name, include_str!(concat!("samples/", $name)))
    };
}

/// What means something to some reader, and characters of several bytes.
const PIECES: &[&str] = &[
    "\n",
    "\r",
    " ",
    "\t",
    "\\",
    "\"",
    "'",
    "`",
    "/",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    "|",
    ";",
    ":",
    ",",
    "*",
    "+",
    "?",
    "-",
    "^",
    "$",
    ".",
    "#",
    "%",
    "=",
    "_",
    "@",
    "~",
    "0",
    "é",
    "ε",
    "→",
    "😀",
    "“",
    "’",
    "\u{a0}",
    "\u{2028}",
    "%%",
    "%{",
    "%}",
    "/*",
    "*/",
    "(*",
    "*)",
    "//",
    "->",
    "::=",
    "%prec ",
    "%token ",
    "%left ",
    "%start ",
    "%inline ",
    "%empty",
    "$end",
    "error",
    "<<EOF>>",
    "eof",
    "\\x",
    "\\u{",
    "\\777",
    "{9999}",
    "{2,1}",
    "99999999999999999999",
    "[^",
    "(?",
];

#[derive(Clone, Debug)]
enum Edit {
    Insert(&'static str, usize),
    Delete(usize),
    Copy(Index, usize),
    Truncate,
}

fn edits() -> impl Strategy<Value = Vec<(Index, Edit)>> {
    let edit = prop_oneof![
        8 => select(PIECES).prop_map(|piece| Edit::Insert(piece, 1)),
        1 => (select(PIECES), 2..3000usize).prop_map(|(piece, times)| Edit::Insert(piece, times)),
        6 => (1..20usize).prop_map(Edit::Delete),
        6 => (any::<Index>(), 1..40usize).prop_map(|(from, length)| Edit::Copy(from, length)),
        1 => Just(Edit::Truncate),
    ];
    vec((any::<Index>(), edit), 1..4)
}

fn damaged(text: &str, edits: &[(Index, Edit)]) -> String {
    let mut text = text.to_owned();
    for (at, edit) in edits {
        let stretch = |at: &Index, length| {
            let start = text.floor_char_boundary(at.index(text.len() + 1));
            start..text.floor_char_boundary(start + length)
        };
        let (range, new) = match edit {
            Edit::Insert(piece, times) => (stretch(at, 0), piece.repeat(*times)),
            Edit::Delete(length) => (stretch(at, *length), String::new()),
            Edit::Copy(from, length) => (stretch(at, 0), text[stretch(from, *length)].to_owned()),
            Edit::Truncate => (stretch(at, text.len()), String::new()),
        };
        text.replace_range(range, &new);
    }
    text
}

/// Damages the last of `files`. The first is the grammar, and the others are its lexers.
fn check(files: &[Sample], edits: &[(Index, Edit)], named: bool) {
    let mut sources: Vec<Source> =
        files.iter().map(|&(name, text)| Source::new(name, text)).collect();
    let (name, text) = files[files.len() - 1];
    sources[files.len() - 1] = Source::new(if named { name } else { "file" }, damaged(text, edits));
    let small = [Limit::Rules, Limit::Expansions, Limit::LexerStates, Limit::TableStates];
    let limits =
        small.into_iter().fold(Limits::default(), |limits, limit| limits.with(limit, 2000));
    let grammar = sources.remove(0);
    let options =
        sources.into_iter().fold(ReadOptions::new().limits(limits.clone()), ReadOptions::lexer);
    match options.read(grammar) {
        Ok(grammar) => {
            if let Ok(parser) = ParserOptions::new().limits(limits).build(&grammar) {
                for text in
                    ["x = 1 + \"a\" (* é */ 2;\n", "if a then if b then x = !1 + 2; else y = 3;"]
                {
                    _ = parser.parse(text).map(|forest| forest.tree().to_string());
                }
            }
            if let Ok(text) = grammar.to_native() {
                let copy = crate::read("copy.glr", &text);
                assert!(!matches!(copy, Err(Error::Invalid(_))), "{copy:?}\n{text}");
            }
        }
        Err(Error::Invalid(faults)) => {
            assert!(faults.iter().all(|it| it.place().is_some()), "{faults:?}")
        }
        Err(error) => assert!(matches!(error, Error::Limit(_)), "{error}"),
    }
}

const PLAIN: Sample = sample!("sample.cfg");
const NATIVE: Sample = sample!("sample.glr");
const BISON: Sample = sample!("sample.y");
const FLEX: Sample = sample!("sample.l");
const MENHIR: Sample = sample!("sample.mly");
const OCAMLLEX: Sample = sample!("sample.mll");
const OVERRIDES: Sample = sample!("overrides.glr");

const SETS: &[&[Sample]] = &[
    &[PLAIN],
    &[("compact.cfg", "S → aSb | S'c | ε\nS' → (S)*id | λ")],
    &[NATIVE],
    &[BISON],
    &[MENHIR],
    &[sample!("sample.g4")],
    &[sample!("sample.lark")],
    &[sample!("sample.abnf")],
    &[sample!("w3c.ebnf")],
    &[sample!("iso.ebnf")],
    &[sample!("lines.txt")],
    &[("part.y", "e : e PLUS e { $$ = $1; }\n  | '(' e ')'\n  | NUM\n")],
    &[FLEX],
    &[OCAMLLEX],
    &[BISON, FLEX],
    &[MENHIR, OCAMLLEX],
    &[BISON, FLEX, OVERRIDES],
];

#[test]
fn the_samples_are_sound() {
    for files in SETS {
        let mut sources = files.iter().map(|&(name, text)| Source::new(name, text));
        let grammar = sources.next().unwrap();
        sources
            .fold(ReadOptions::new(), ReadOptions::lexer)
            .read(grammar)
            .unwrap_or_else(|error| panic!("{error}"));
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn no_reader_breaks(set in 0..SETS.len(), edits in edits(), named in prop::bool::weighted(0.9)) {
        check(SETS[set], &edits, named);
    }
}
