//! Rust names for what a grammar names.

use rustc_hash::FxHashSet;

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return static \
    struct trait true try type typeof unsafe unsized use virtual where while yield";

/// The names that one scope has given out.
pub(super) struct Scope(FxHashSet<String>);

impl Scope {
    pub(super) fn without(reserved: &[&str]) -> Self {
        Scope(reserved.iter().map(|&name| name.to_owned()).collect())
    }

    /// `UpperCamelCase`.
    pub(super) fn type_name(&mut self, name: &str) -> String {
        let capitalised = |word: &String| word[..1].to_uppercase() + &word[1..];
        let name: String = words(name).iter().map(capitalised).collect();
        self.unique(
            if name.starts_with(char::is_alphabetic) { name } else { format!("Node{name}") },
            "",
        )
    }

    /// `snake_case`, raw if it is a keyword.
    pub(super) fn field_name(&mut self, name: &str) -> String {
        let name = words(name).join("_");
        let name = self.unique(
            if name.starts_with(char::is_alphabetic) { name } else { format!("child{name}") },
            "_",
        );
        if KEYWORDS.split_whitespace().any(|keyword| keyword == name) {
            format!("r#{name}")
        } else {
            name
        }
    }

    fn unique(&mut self, name: String, gap: &str) -> String {
        let numbered = (2..).map(|number| format!("{name}{gap}{number}"));
        let mut candidates = std::iter::once(name.clone()).chain(numbered);
        candidates.find(|candidate| self.0.insert(candidate.clone())).unwrap_or(name)
    }
}

/// In small ASCII letters and digits.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (vec![String::new()], ' ');
    for c in name.chars() {
        if !c.is_ascii_alphanumeric() || c.is_ascii_uppercase() && last.is_ascii_lowercase() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| c.is_ascii_alphanumeric()) {
            word.push(c.to_ascii_lowercase());
        }
        last = c;
    }
    words.retain(|word| !word.is_empty());
    words
}
