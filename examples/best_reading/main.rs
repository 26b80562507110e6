//! Picks the likeliest reading of an ambiguous sentence, and then rules readings out.
//!
//! `cargo run --example best_reading`

use glrdbg_engine::{Error, Node, Parser, Reading};

const GRAMMAR: &str = "
    S  -> NP VP
    VP -> saw NP | VP PP
    NP -> I | the N | NP PP
    PP -> with NP
    N  -> man | telescope | hat
";

/// A telescope is more likely the instrument of seeing; anything else, something that one has.
fn surprise(node: Node, reading: &Reading) -> f64 {
    match reading.children() {
        [_, phrase] if phrase.name() == "PP" => {
            let is_instrument = phrase.text() == "with the telescope";
            if is_instrument == (node.name() == "VP") { 0.0 } else { 1.0 }
        }
        _ => 0.0,
    }
}

/// The number of trees, the best one, and the number in which nothing is surprising.
fn read(sentence: &str) -> Result<(String, String, String), Error> {
    let forest = Parser::new(&GRAMMAR.parse()?)?.parse(sentence)?;
    let best = forest.best(surprise)?;
    let plausible = forest.filter(|node, reading| surprise(node, reading) == 0.0)?;
    let plausible = plausible.map_or(0.into(), |kept| kept.count());
    Ok((forest.count().to_string(), best.to_string(), plausible.to_string()))
}

fn main() -> Result<(), Error> {
    let (all, best, plausible) = read("I saw the man with the hat with the telescope")?;
    println!("{all} trees, {plausible} plausible; the best is\n{best}");
    Ok(())
}

#[test]
fn the_telescope_goes_with_the_verb() {
    let (all, best, plausible) = read("I saw the man with the hat with the telescope").unwrap();
    assert_eq!((&*all, &*plausible), ("5", "1"));
    assert!(best.contains(r#"(VP (VP "saw" (NP (NP "the" (N "man")) (PP"#), "{best}");
}
