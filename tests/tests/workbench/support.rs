//! Reading reports, and listing the short words of a language.

use std::collections::{BTreeMap, BTreeSet};

use glrdbg_engine::Grammar;
use glrdbg_engine::workbench::{Fact, Report};
use serde_json::{Value, json};

pub use glrdbg_tests::compare::plain;
pub use glrdbg_tests::random::all_words;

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
