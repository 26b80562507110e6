//! Patterns as books print them.

use crate::notation::plain::characters::plain_form;
use crate::source::{Code, Diagnostic, Source};

/// Each character with its offset, and whether it is an operator's place: neither escaped nor in a class.
fn characters(pattern: &str) -> impl Iterator<Item = (usize, char, bool)> {
    let (mut is_escaped, mut is_in_class) = (false, false);
    pattern.char_indices().map(move |(at, c)| {
        let is_free = !std::mem::replace(&mut is_escaped, false);
        match c {
            '\\' if is_free => is_escaped = true,
            '[' | ']' if is_free => is_in_class = c == '[',
            _ => {}
        }
        (at, c, is_free && !is_in_class)
    })
}

/// `pattern` with plain letters and operators for mathematical ones.
pub(super) fn plain(pattern: &str) -> String {
    let replace = |(_, c, is_free): (usize, char, bool)| match plain_form(c) {
        _ if !is_free => c,
        '∣' | '∪' => '|',
        '⁺' => '+',
        'ϵ' => 'ε',
        plain => plain,
    };
    characters(pattern).map(replace).collect()
}

/// Warns of a `+` between two operands, in a pattern that has nothing but what textbooks write.
pub(super) fn doubtful_plus(source: &Source) -> Option<Diagnostic> {
    let text = source.text();
    let starts_operand = |at: usize| {
        text[at + 1..].trim_start().starts_with(|c: char| c.is_alphanumeric() || "(∅".contains(c))
    };
    let (at, ..) =
        characters(text).find(|&(at, c, is_free)| is_free && c == '+' && starts_operand(at))?;
    let warning =
        Code::GuessedReading.warning("this `+` repeats what stands before it, and is no union");
    let help = "write `|`, or give --plus-union; to repeat, `(a+)b` says so plainly";
    (!text.contains(['|', '[', '\\', '?', '{']))
        .then(|| warning.at(source.place(at..at + 1)).with_help(help))
}
