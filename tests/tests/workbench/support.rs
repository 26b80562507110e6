//! Reading reports, and listing the short words of a language.

use std::collections::{BTreeMap, BTreeSet};

use glrdbg_engine::workbench::{Fact, Report};
use glrdbg_engine::{Grammar, Source};
use serde_json::{Value, json};

/// The report's facts as one JSON object.
pub fn facts(report: &Report) -> Value {
    report.facts.iter().map(|(key, fact)| (*key, value(fact))).collect()
}

fn value(fact: &Fact) -> Value {
    match fact {
        Fact::Flag(flag) => json!(flag),
        Fact::Number(number) => json!(number),
        Fact::Text(text) => json!(text),
        Fact::List(items) => items.iter().map(value).collect(),
        Fact::Record(fields) => fields.iter().map(|(key, it)| (key.as_str(), value(it))).collect(),
        _ => Value::Null,
    }
}

pub fn plain(text: &str) -> Grammar {
    Grammar::read(Source::new("test.cfg", text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The grammar that the report gives as its file.
pub fn read_back(report: &Report) -> Grammar {
    plain(report.file.as_deref().expect("a file"))
}

pub type Rules<'g> = Vec<(&'g str, Vec<&'g str>)>;

pub fn rules(grammar: &Grammar) -> Rules<'_> {
    grammar.rules().map(|rule| (rule.head(), rule.symbols().collect())).collect()
}

/// For each non-terminal, what `keep` leaves of its words. Each terminal is one character.
pub fn derived<'g>(
    rules: &Rules<'g>,
    keep: impl Fn(String) -> Option<String>,
) -> BTreeMap<&'g str, BTreeSet<String>> {
    let mut words: BTreeMap<_, _> = rules.iter().map(|rule| (rule.0, BTreeSet::new())).collect();
    loop {
        let mut grew = false;
        for (head, symbols) in rules {
            let found = concatenations(symbols, &words, &keep);
            let known = words.get_mut(head).expect("a head");
            found.into_iter().for_each(|word| grew |= known.insert(word));
        }
        if !grew {
            return words;
        }
    }
}

pub fn concatenations(
    symbols: &[&str],
    words: &BTreeMap<&str, BTreeSet<String>>,
    keep: &impl Fn(String) -> Option<String>,
) -> BTreeSet<String> {
    symbols.iter().fold(BTreeSet::from([String::new()]), |fronts, symbol| {
        let terminal = BTreeSet::from([symbol.trim_matches('"').to_owned()]);
        let backs = words.get(symbol).unwrap_or(&terminal);
        let pairs = fronts.iter().flat_map(|front| backs.iter().map(|back| front.clone() + back));
        pairs.filter_map(keep).collect()
    })
}

pub fn sentences(grammar: &Grammar, longest: usize) -> BTreeSet<String> {
    let mut words = derived(&rules(grammar), |word| (word.len() <= longest).then_some(word));
    words.remove(grammar.start()).expect("the start has rules")
}

/// Every word over `letters` up to that length, the shortest first.
pub fn all_words(letters: &str, longest: usize) -> Vec<String> {
    let longer = |words: &Vec<String>| {
        Some(
            words
                .iter()
                .flat_map(|word| letters.chars().map(move |c| format!("{word}{c}")))
                .collect(),
        )
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(longest + 1).flatten().collect()
}
