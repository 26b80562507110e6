//! The classes of characters in a plain grammar, with the look-alikes that typeset text holds.

/// White space, and the invisible marks that come along when text is copied.
pub(in crate::notation) fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' | '\u{1a}')
}

pub(super) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

pub(in crate::notation) fn is_bar(c: char) -> bool {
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
pub(in crate::notation) fn closing_quotes(c: char) -> &'static [char] {
    match c {
        '"' => &['"'],
        '\'' => &['\''],
        '“' | '”' | '„' => &['”', '“', '"'],
        '‘' | '’' => &['’', '‘', '\''],
        _ => &[],
    }
}

/// `name` as a keyboard would write it: with plain letters and marks, and `'` for every prime.
pub(in crate::notation) fn normalised(name: &str) -> String {
    name.replace('″', "''")
        .chars()
        .map(|c| if is_prime(c) { '\'' } else { plain_form(c) })
        .collect()
}

/// The letter, digit or mark that `c` is a mathematical form of, or else `c`.
pub(crate) fn plain_form(c: char) -> char {
    // Unicode has each alphabet in several styles, one after another.
    const LATIN: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    const GREEK: &str = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ";
    let (first, alphabet) = match c {
        '\u{1d400}'..='\u{1d6a3}' => ('\u{1d400}', LATIN),
        '\u{1d6a8}'..='\u{1d7c9}' => ('\u{1d6a8}', GREEK),
        '\u{1d7ce}'..='\u{1d7ff}' => ('\u{1d7ce}', "0123456789"),
        'ℎ' => return 'h',
        '∗' => return '*',
        '−' => return '-',
        '∶' => return ':',
        _ => return c,
    };
    alphabet.chars().nth((c as usize - first as usize) % alphabet.chars().count()).unwrap_or(c)
}

/// The name in angle brackets that `text` starts with, in its usual form, and the length that it has there.
pub(in crate::notation) fn angled(text: &str) -> Option<(String, usize)> {
    const OPENING: [char; 3] = ['<', '⟨', '〈'];
    const CLOSING: [char; 3] = ['>', '⟩', '〉'];
    let rest = text.strip_prefix(OPENING)?;
    let inner = &rest[..rest.find(|c| OPENING.contains(&c) || CLOSING.contains(&c))?];
    let after = rest[inner.len()..].strip_prefix(CLOSING)?;
    let words: Vec<&str> = inner.split(is_blank).filter(|word| !word.is_empty()).collect();
    let name = format!("<{}>", normalised(&words.join(" ")));
    (!words.is_empty()).then_some((name, text.len() - after.len()))
}
