//! The bundled automata. The first line of each is a comment that says what it accepts.

use crate::File;

macro_rules! automata {
    ($($name:literal),+) => {
        &[$(File { name: $name, text: include_str!(concat!("../automata/", $name)) }),+]
    };
}

/// Every bundled automaton: finite ones (`.fa`), then pushdown ones (`.pda`).
pub fn automata() -> &'static [File] {
    automata!["even-a.fa", "ends-ab.fa", "anbn.pda", "palindromes.pda"]
}
