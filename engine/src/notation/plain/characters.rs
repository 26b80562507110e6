//! The classes of characters in a plain grammar, with the look-alikes that typeset text holds.

/// White space, and the invisible marks that come along when text is copied.
pub(in crate::notation) fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' | '\u{1a}')
}

pub(super) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

pub(super) fn is_bar(c: char) -> bool {
    matches!(c, '|' | '∣' | '│' | '｜')
}

pub(in crate::notation) fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || regex_syntax::is_word_character(c) && !is_blank(c)
}

pub(super) fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '’' | '′' | '″' | '´')
}

/// Punctuation that never joins its neighbours into an operator.
pub(super) fn stands_alone(c: char) -> bool {
    "()[]{},;".contains(c)
}

/// The marks that close a quotation opened by `c`; none if it opens none.
pub(super) fn closing_quotes(c: char) -> &'static [char] {
    match c {
        '"' => &['"'],
        '\'' => &['\''],
        '“' | '”' | '„' => &['”', '“', '"'],
        '‘' | '’' => &['’', '‘', '\''],
        _ => &[],
    }
}

/// `name` with every kind of prime written as `'`.
pub(super) fn with_plain_primes(name: &str) -> String {
    name.replace('″', "''").replace(is_prime, "'")
}

/// The name in angle brackets that `text` starts with, in its usual form, and the length that it has there.
pub(super) fn angled(text: &str) -> Option<(String, usize)> {
    const OPENING: [char; 3] = ['<', '⟨', '〈'];
    const CLOSING: [char; 3] = ['>', '⟩', '〉'];
    let rest = text.strip_prefix(OPENING)?;
    let inner = &rest[..rest.find(|c| OPENING.contains(&c) || CLOSING.contains(&c))?];
    let after = rest[inner.len()..].strip_prefix(CLOSING)?;
    let words: Vec<&str> = inner.split(is_blank).filter(|word| !word.is_empty()).collect();
    let name = format!("<{}>", with_plain_primes(&words.join(" ")));
    (!words.is_empty()).then_some((name, text.len() - after.len()))
}
