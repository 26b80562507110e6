//! Random right sides against their meaning, worked out here without automata.

use std::collections::BTreeSet;

use glrdbg_engine::{Limit, Parser};
use glrdbg_tests::random::{all_words, config};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{answer, limit, native, read};

#[derive(Clone, Debug)]
enum Side {
    Symbol(char),
    Sequence(Vec<Side>),
    Choice(Vec<Side>),
    Optional(Box<Side>),
}

/// A capital is a non-terminal, and any other character a literal.
fn symbol(c: char) -> String {
    if c.is_uppercase() { c.to_string() } else { format!("\"{c}\"") }
}

impl Side {
    fn text(&self) -> String {
        let joined = |parts: &[Side], by| parts.iter().map(Side::text).collect::<Vec<_>>().join(by);
        match self {
            Side::Symbol(c) => symbol(*c),
            Side::Sequence(parts) => format!("({})", joined(parts, " ")),
            Side::Choice(parts) => format!("({})", joined(parts, " | ")),
            Side::Optional(part) => format!("({}?)", part.text()),
        }
    }

    fn sequences(&self) -> BTreeSet<String> {
        match self {
            Side::Symbol(c) => [c.to_string()].into(),
            Side::Choice(parts) => parts.iter().flat_map(Side::sequences).collect(),
            Side::Optional(part) => part.sequences().into_iter().chain([String::new()]).collect(),
            Side::Sequence(parts) => parts.iter().fold([String::new()].into(), |fronts, part| {
                let backs = part.sequences();
                fronts
                    .iter()
                    .flat_map(|front| backs.iter().map(move |back| format!("{front}{back}")))
                    .collect()
            }),
        }
    }
}

fn side(symbols: &'static [char]) -> impl Strategy<Value = Side> {
    proptest::sample::select(symbols).prop_map(Side::Symbol).prop_recursive(3, 8, 3, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Side::Sequence),
            vec(inner.clone(), 2..4).prop_map(Side::Choice),
            inner.prop_map(|part| Side::Optional(part.into())),
        ]
    })
}

/// The same sequences as `side`, but with too many ways to them to be written out.
fn enlarged(side: &Side) -> String {
    format!("{} {}", side.text(), "( | )".repeat(20))
}

fn is_made_of(word: &str, pieces: &BTreeSet<String>) -> bool {
    let rests = pieces
        .iter()
        .filter(|piece| !piece.is_empty())
        .filter_map(|piece| word.strip_prefix(piece.as_str()));
    word.is_empty() || rests.into_iter().any(|rest| is_made_of(rest, pieces))
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn a_repetition_is_one_flat_node_with_one_reading(body in side(&['a', 'b']), plus: bool, large: bool) {
        let written = if large { enlarged(&body) } else { body.text() };
        let grammar = native(&format!("s : ({written}){} ;", if plus { '+' } else { '*' }));
        let (parser, pieces) = (Parser::new(&grammar).unwrap(), body.sequences());
        for word in all_words("ab", 5) {
            let belongs = if word.is_empty() { !plus || pieces.contains("") } else { is_made_of(&word, &pieces) };
            let found = answer(&parser, &word).unwrap_or_default();
            prop_assert_eq!(found.len(), usize::from(belongs), "{}", word);
            let leaves: String = word.chars().map(|c| format!(" \"{c}\"")).collect();
            let is_flat = |tree: &String| tree.replace("\"", "").ends_with(&format!("){}{}))", if plus { '+' } else { '*' }, leaves.replace('"', "")));
            prop_assert!(found.iter().all(is_flat), "{:?}", found);
        }
    }

    #[test]
    fn large_alternatives_act_as_if_written_out_even_under_precedence(
        sides in vec((side(&['E', 'E', '+', '-', 'n']), any::<bool>()), 1..4),
        keywords in vec(proptest::sample::select(&["%left", "%right", "%nonassoc"][..]), 2),
    ) {
        let header = format!("%table lr1\n{} \"+\"\n{} \"-\"\nE : \"n\"", keywords[0], keywords[1]);
        // Each holds a terminal, so that the trees are finitely many.
        let sides: Vec<_> = sides.into_iter().zip(['+', '-', 'n']).map(|((side, large), first)| {
            let operand = Side::Optional(Side::Symbol('E').into());
            (Side::Sequence(vec![operand, Side::Symbol(first), side]), large)
        }).collect();
        let compact: String = sides.iter().map(|(side, large)| format!(" | {}", if *large { enlarged(side) } else { side.text() })).collect();
        let sequences: BTreeSet<String> = sides.iter().flat_map(|(side, _)| side.sequences()).collect();
        let written_out: String = sequences.iter().map(|it| format!(" | {}", it.chars().map(symbol).collect::<Vec<_>>().join(" "))).collect();
        let [compact, written_out] = [compact, written_out].map(|rest| Parser::new(&native(&format!("{header}{rest} ;"))).unwrap());
        for word in all_words("n+-", 4) {
            let all = |parser: &Parser| {
                let forest = parser.parse(&word).ok()?;
                let mut trees: Vec<String> = forest.trees().map(|tree| tree.to_string()).collect();
                trees.sort();
                Some(trees)
            };
            prop_assert_eq!(all(&compact), all(&written_out), "{}", word);
        }
    }
}

/// On a test's small stack, in a build without optimisation.
#[test]
fn brackets_nest_up_to_the_limit_and_no_further() {
    for (name, before, opener, core, closer, after) in [
        ("g.glr", "s : ", "(\"a\" ", "\"b\"", ")?", " ;"),
        ("g.glr", "f(x) : x ; s : ", "f(", "\"b\"", ")", " ;"),
        ("g.g4", "grammar g; s : ", "('a' ", "'b'", ")?", " ;"),
        ("g.g4", "grammar g; s : T ; T : 'c' ", "('a' ", "'b'", ")", " ;"),
        ("g.lark", "start: ", "[\"a\" ", "\"b\"", "]", "\n"),
        ("g.lark", "start: T\nT: \"c\" ", "(\"a\" ", "\"b\"", ")", "\n"),
        ("g.ebnf", "s ::= ", "('a' ", "'b'", ")", "\n"),
        ("g.abnf", "s = ", "[\"a\" ", "\"b\"", "]", "\n"),
        ("g.mly", "%token A\n%start <unit> s\n%%\ns: ", "option(", "A", ")", " {}\n"),
        ("g.mly", "%token A\n%start <unit> s\n%%\ns: ", "option(A ", "A", " {})", " {}\n"),
    ] {
        let nested = |depth: usize| {
            read(
                name,
                &[before, &opener.repeat(depth), core, &closer.repeat(depth), after].concat(),
            )
        };
        nested(195).unwrap_or_else(|error| panic!("{name}: {before}: {error}"));
        assert_eq!(limit(nested(10_000)), Limit::Nesting, "{name}");
    }
}
