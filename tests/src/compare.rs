//! Holds the engines to the brute-force parser's answers.

use std::collections::BTreeSet;

use glrdbg_engine::{
    Count, Engine, Error, Fallback, Forest, Grammar, Parser, ParserOptions, Source, TableKind,
    Tree, Visit,
};

use crate::{Answer, Step};

/// Every kind of table.
pub const TABLES: [TableKind; 6] = [
    TableKind::Auto,
    TableKind::Lr0,
    TableKind::Slr,
    TableKind::Lalr,
    TableKind::Ielr,
    TableKind::Lr1,
];

/// Every way to parse with any grammar.
pub const GENERAL: [(Engine, Fallback); 6] = [
    (Engine::Glr, Fallback::Glr),
    (Engine::Earley, Fallback::Glr),
    (Engine::Cyk, Fallback::Glr),
    (Engine::Auto, Fallback::Glr),
    (Engine::Auto, Fallback::Earley),
    (Engine::Auto, Fallback::Cyk),
];

const FINITE_TREES: usize = 30;
const ENDLESS_TREES: usize = 8;

/// Reads a grammar in the plain notation.
pub fn plain(text: &str) -> Grammar {
    Grammar::read(Source::new("random.cfg", text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Builds one parser.
pub fn parser(
    grammar: &Grammar,
    (engine, fallback): (Engine, Fallback),
    table: TableKind,
) -> Parser {
    let options = ParserOptions::new().engine(engine).fallback(fallback).table(table);
    options.build(grammar).unwrap_or_else(|error| panic!("{engine} on {table}: {error}"))
}

/// All that can be seen of a parse.
#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The input is a sentence.
    Accepted {
        /// Digits, or `infinite`.
        count: String,
        /// The first trees, in order.
        trees: Vec<String>,
    },
    /// It is none.
    Rejected {
        /// The byte at which it goes wrong.
        offset: usize,
        /// Sorted.
        expected: Vec<String>,
    },
}

/// Parses `text`, and checks that the forest's views agree with each other.
pub fn outcome(parser: &Parser, text: &str) -> Outcome {
    match parser.parse(text) {
        Ok(forest) => Outcome::Accepted { count: forest.count().to_string(), trees: list(&forest) },
        Err(Error::Syntax(error)) => {
            let mut expected = error.expected().to_vec();
            expected.sort();
            Outcome::Rejected { offset: error.offset(), expected }
        }
        Err(error) => panic!("{text:?}: {error}"),
    }
}

fn list(forest: &Forest) -> Vec<String> {
    let count = forest.count();
    let most = if count.is_infinite() { ENDLESS_TREES } else { FINITE_TREES };
    let trees: Vec<String> = forest.trees().take(most).map(|tree| tree.to_string()).collect();
    let nth = |number: usize| forest.nth(&Count::from(number as u64)).map(|tree| tree.to_string());
    for number in [1, trees.len().div_ceil(2), trees.len()] {
        assert_eq!(nth(number).as_ref(), trees.get(number - 1), "tree {number}");
    }
    assert!(trees.len() == most || nth(trees.len() + 1).is_none(), "a tree after the last");
    assert_eq!(forest.is_ambiguous(), trees.len() > 1, "is_ambiguous on {trees:?}");
    assert_eq!(forest.cycle().is_some(), count.is_infinite(), "cycle with {count} trees");
    trees
}

/// Panics unless `parser` gives `answer` for `text`. `label` names the parser.
pub fn assert_agrees(parser: &Parser, text: &str, answer: &Answer, label: &str) {
    let right = match answer {
        Answer::Rejected { offset, expected } => {
            Outcome::Rejected { offset: *offset, expected: expected.clone() }
        }
        Answer::Accepted(trees) => match trees.count() {
            count if count == "infinite" => {
                let forest =
                    parser.parse(text).unwrap_or_else(|e| panic!("{label}, {text:?}: {e}"));
                let listed: Vec<Tree> = forest.trees().take(ENDLESS_TREES).collect();
                let walks: Vec<Vec<Step>> = listed.iter().map(steps).collect();
                let printed: Vec<String> = listed.iter().map(Tree::to_string).collect();
                let context = format!("{label}, {text:?}: {printed:#?}");
                assert!(walks.iter().all(|walk| trees.holds(walk)), "a wrong tree: {context}");
                assert!(walks.is_sorted_by_key(Vec::len), "not smallest first: {context}");
                assert_eq!(BTreeSet::from_iter(&printed).len(), ENDLESS_TREES, "{context}");
                Outcome::Accepted { count, trees: printed }
            }
            count => Outcome::Accepted { count, trees: trees.first(FINITE_TREES) },
        },
    };
    assert_eq!(
        outcome(parser, text),
        right,
        "{label}, {text:?} (the right answer is on the right)"
    );
}

/// The tree as the brute-force parser checks it.
pub fn steps(tree: &Tree) -> Vec<Step> {
    let step = |visit| match visit {
        Visit::Enter(node, _) => Step::Enter(node.name().to_owned()),
        Visit::Token(node) => Step::Token(node.text().to_owned()),
        Visit::Leave => Step::Leave,
    };
    tree.walk().map(step).collect()
}
