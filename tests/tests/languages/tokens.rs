//! Patterns that need backtracking, skipped text, and the cure for a wrong token.

use glrdbg_engine::explain::ExplainOptions;
use glrdbg_engine::{Lexer, Parser, ReadOptions, Source};

use crate::support::{assert_examples_parse, fault, native};

/// The texts that `pattern` takes from `text`, beside tokens of one character.
fn found(pattern: &str, text: &str) -> Vec<String> {
    let grammar = native(&format!("%token T {pattern}\n%token C /./s\ns : (T | C)* ;"));
    let copy = native(&grammar.to_native().unwrap());
    let taken = |grammar, text: &str| -> Vec<String> {
        let lexer = Lexer::new(grammar).unwrap();
        let tokens = lexer.tokens(text).unwrap().map(Result::unwrap);
        tokens.filter(|token| token.kind() == "T").map(|token| token.text().to_owned()).collect()
    };
    // A long input is scanned in bulk.
    let padding = "\n".repeat(100_000);
    assert_eq!(taken(&grammar, &format!("{text}{padding}")), taken(&grammar, text));
    assert_eq!(taken(&copy, text), taken(&grammar, text));
    taken(&grammar, text)
}

#[test]
fn a_closing_delimiter_repeats_the_opening_one() {
    assert_eq!(
        found(r"/\[(=*)\[.*?\]\1\]/s", "[=[a]]\n]=] [x [[é]] [==[ ]=]"),
        ["[=[a]]\n]=]", "[[é]]"]
    );
    assert_eq!(
        found(r"/<<(?<tag>\w+)\n.*?^\k<tag>$/s", "<<A\n A\nAB\nA\n<<B\nB"),
        ["<<A\n A\nAB\nA", "<<B\nB"]
    );
    assert_examples_parse(&native("%token T /\\$(\\w+)\\$.*?\\$\\1\\$/\ns : T T ;"));
}

#[test]
fn a_pattern_looks_around() {
    assert_eq!(found(r"/[0-9]+\.(?!\.)/", "1. 2..3"), ["1."]);
    assert_eq!(found(r"/(?<![a-z)])-[0-9]/", "-1 a-2 (-3)-4"), ["-1", "-3"]);
    assert_eq!(found(r"/\bif\b/", "if elif iffy if"), ["if", "if"]);
    assert_eq!(found(r"/\A#.*/", "#a\n#b"), ["#a"]);
    assert_eq!(found(r"/(?<=a)b+/ %before /c/", "abbc abb"), ["bb"]);
}

#[test]
fn backtracking_is_not_exponential() {
    assert_eq!(found("/(a+)+(?=b)/", &"a".repeat(60)), [""; 0]);
}

#[test]
fn a_faulty_pattern_is_refused() {
    assert!(fault("%token T /a\\1/\ns : T ;").contains("no group comes before `\\1`"));
    assert!(fault("%token T /(?<=a+)b/\ns : T ;").contains("look-behind"));
    assert!(fault("%token T /(?=a)/\ns : T ;").contains("matches the empty string"));
    assert!(fault("%skip /\\s+/\n%layout A B C\ns : A ;").contains("skips the line ends"));
}

#[test]
fn skipped_text_is_listed_between_the_tokens() {
    let lexer =
        Lexer::new(&native("%skip / +/\n%skip /#.*/\n%layout A B C\ns : (\"x\" A)* ;")).unwrap();
    let tokens = lexer.tokens_and_skipped("x #a\n\n#b").unwrap().map(Result::unwrap);
    let listed: Vec<_> = tokens.map(|token| (token.is_skipped(), token.text())).collect();
    assert_eq!(
        listed,
        [(false, "x"), (true, " "), (true, "#a"), (false, "\n"), (true, "\n"), (true, "#b")]
    );
}

#[test]
fn the_declaration_that_explain_names_is_a_cure() {
    let grammars = [
        ("%token N /[a-z]+/\ns : \"if\" N | \"=\" N ;", "=if", "%soft N \"if\""),
        ("s : \"<\" s \">\" | \"x\" | \">>\" ;", "<<x>>", "%split \">>\" \">\" \">\""),
        ("%token R /\\/x\\//\ns : \"x\" \"/\" s | \"x\" | R ;", "x/x/x", "%contextual R"),
    ];
    for (grammar, text, cure) in grammars {
        let reasons =
            ExplainOptions::new().rejection(&Parser::new(&native(grammar)).unwrap(), text).unwrap();
        assert!(reasons[0].note().help().unwrap().ends_with(cure), "{reasons:?}");
        // It serves in the grammar, and in a lexer file beside it.
        let beside = ReadOptions::new()
            .lexer(Source::new("cure.glr", cure))
            .read(Source::new("test.glr", grammar));
        for cured in [native(&format!("{grammar}\n{cure}")), beside.unwrap()] {
            let copy = native(&cured.to_native().unwrap());
            assert!(
                [cured, copy].iter().all(|it| Parser::new(it).unwrap().parse(text).is_ok()),
                "{cure}"
            );
        }
    }
}
