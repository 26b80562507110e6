//! `gearley GRAMMAR INPUT`: builds the forest. The grammar is one line, `S -> a S | b`, with spaces
//! between its symbols, as between the input's tokens.

use std::collections::HashMap;
use std::fs::read_to_string;

use gearley::forest::Bocage;
use gearley::grammar::InternalGrammar;
use gearley::recognizer::Recognizer;
use glrdbg_peers::{Fallible, path};

fn main() -> Fallible<()> {
    let (rules, input) = (read_to_string(path(1)?)?, read_to_string(path(2)?)?);
    let (head, alternatives) = rules.split_once(" -> ").ok_or("no arrow")?;
    let (mut grammar, mut symbols) = (cfg::earley::Grammar::new(), HashMap::new());
    let start = *symbols.entry(head).or_insert_with(|| grammar.sym());
    for alternative in alternatives.split('|') {
        let symbol = |name| *symbols.entry(name).or_insert_with(|| grammar.sym());
        let right_side: Vec<cfg::Symbol> = alternative.split_whitespace().map(symbol).collect();
        grammar.rule(start).rhs(right_side);
    }
    grammar.set_start(start);
    let tokens = input.split_whitespace().map(|word| symbols.get(word).copied());
    let tokens = tokens.collect::<Option<Vec<_>>>().ok_or("an unknown token")?;

    let grammar = InternalGrammar::from_grammar(&grammar);
    let mut recognizer = Recognizer::new(&grammar, Bocage::new(&grammar));
    for (index, &token) in tokens.iter().enumerate() {
        recognizer.begin_earleme();
        recognizer.scan(token, index as u32);
        recognizer.lookahead_hint(tokens.get(index + 1).copied());
        if !recognizer.end_earleme() {
            return Err("rejected".into());
        }
    }
    std::hint::black_box(&recognizer.forest);
    std::process::exit(i32::from(!recognizer.is_finished()))
}
