//! What is said to keep a grammar's language keeps the verdict on every short text.

use std::cell::LazyCell;

use glrdbg_engine::explain::{ExplainOptions, Safety};
use glrdbg_engine::workbench::{Transform, Workbench};
use glrdbg_engine::{Error, Grammar, Limit, Limits, Parser, Source};
use glrdbg_tests::native::{NativeCase, cases};
use glrdbg_tests::random::{all_words, config};
use proptest::prelude::*;

/// Texts are compared up to this many characters.
const LONGEST: usize = 6;

const TRANSFORMS: [Transform; 7] = [
    Transform::Reduce,
    Transform::RemoveEmpty,
    Transform::RemoveUnits,
    Transform::Proper,
    Transform::RemoveLeftRecursion,
    Transform::LeftFactor,
    Transform::Cnf,
];

fn read(text: &str) -> Grammar {
    Grammar::read(Source::new("g.glr", text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The texts that the grammar accepts. `None` if its lexer is refused, or a parse passes a limit.
fn sentences(text: &str, words: &[String]) -> Option<Vec<String>> {
    let (parser, mut accepted) = (Parser::new(&read(text)).ok()?, Vec::new());
    for word in words {
        match parser.parse(word) {
            Ok(_) => accepted.push(word.clone()),
            Err(Error::Syntax(_)) => {}
            Err(_) => return None,
        }
    }
    Some(accepted)
}

/// The texts of all fixes and transformations that claim to have the language of `grammar`.
fn equivalents(grammar: &Grammar) -> Vec<(String, String)> {
    let report = ExplainOptions::new().budget(10_000).conflicts(grammar);
    let fixes = report.and_then(|report| report.fixes()).unwrap_or_default();
    let proven = fixes.iter().filter(|fix| fix.safety() == Safety::Safe);
    let mut all: Vec<_> =
        proven.map(|fix| (fix.text().to_owned(), fix.steps().join("; "))).collect();
    let bench = Workbench::new(Limits::default().with(Limit::Construction, 300));
    for transform in TRANSFORMS {
        let file = bench.transform(grammar, transform).ok().and_then(|report| report.file);
        all.extend(file.map(|text| (text, format!("{transform:?}"))));
    }
    all.extend(grammar.to_native().ok().map(|text| (text, "native".to_owned())));
    all.sort();
    all.dedup_by(|a, b| a.0 == b.0);
    all
}

/// How many equivalents were compared.
fn check(NativeCase { text, letters }: &NativeCase) -> usize {
    let (words, equivalents) = (all_words(letters, LONGEST), equivalents(&read(text)));
    let before = LazyCell::new(|| sentences(text, &words));
    let mut compared = 0;
    for (new, how) in equivalents.iter().filter(|_| before.is_some()) {
        let (before, after) = (before.as_ref().unwrap(), sentences(new, &words));
        let after = after.unwrap_or_else(|| panic!("{how} gives no verdict:\n{text}\n{new}"));
        let differing = || words.iter().find(|word| before.contains(word) != after.contains(word));
        assert!(*before == after, "{how} changes {:?}:\n{text}\n{new}", differing());
        println!("the same: {how}");
        compared += 1;
    }
    compared
}

#[test]
fn known_traps() {
    for text in [
        r#"s : q* p* ; p : "b" ; q : "c" | "c" !"b" ;"#,
        r#"s : "a" !"b" p ; p : "b" | "c" | %empty ;"#,
        "%characters\n%left \"b\"\ns : [ab] | [^a] s %prec \"b\" ;",
        r#"s : %empty ; p : %empty | p "a" %dprec 2 ;"#,
        r#"%split "aa" "a" "a"  s : "b" | s s ("a"{1,2} - "aa") ;"#,
        "%nonassoc \"a\"\ns : s \"a\" s | \"b\" ;",
    ] {
        assert!(check(&NativeCase { text: text.to_owned(), letters: "abc" }) > 0, "{text}");
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn safe_fixes_and_transformations_keep_every_verdict(case in cases()) {
        check(&case);
    }
}
