//! What becomes of an action when the symbols before it change.

use std::ops::Range;

use crate::grammar::{Language, Syntax};
use crate::notation::foreign::c_code::{self, Reference, references};

/// Replacements that do not overlap.
pub(super) type Edits = Vec<(Range<usize>, String)>;

/// What takes the place of `$n`.
pub(super) enum Renumbered {
    To(usize),
    /// An expression, which serves for a value but not for a location.
    Value(String),
    Gone,
}

/// The part `range` of `text`, with `edits`, which lie inside it. `None` if two overlap.
pub(super) fn edited(text: &str, range: Range<usize>, mut edits: Edits) -> Option<String> {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut result, mut at) = (String::new(), range.start);
    for (place, new) in edits {
        result.push_str(text.get(at..place.start)?);
        result.push_str(&new);
        at = place.end;
    }
    Some(result + text.get(at..range.end)?)
}

/// Whether `code` uses `$target` or `@target`.
pub(super) fn refers_to(code: &str, target: &str) -> bool {
    references(code).iter().any(|reference| reference.target == target)
}

/// How often `code` uses the symbol with this `number`.
pub(super) fn uses_of(code: &str, number: usize) -> usize {
    references(code).iter().filter(|reference| reference.target.parse() == Ok(number)).count()
}

/// Whether `code` uses a value that lies beneath its rule on the stack, as `$0` and `$-1` do.
pub(super) fn reaches_beneath(code: &str) -> bool {
    references(code).iter().any(|it| it.target.parse().is_ok_and(|number: isize| number <= 0))
}

/// Whether `code` uses a symbol by its name, or one beneath its rule.
pub(super) fn reaches_further(code: &str) -> bool {
    let is_plain =
        |target: &str| target == "$" || target.parse().is_ok_and(|number: usize| number > 0);
    !references(code).iter().all(|reference| is_plain(reference.target))
}

/// `code` with each numbered reference changed. `None` if one is gone.
pub(super) fn renumbered(code: &str, change: impl Fn(usize) -> Renumbered) -> Option<String> {
    let mut edits = Vec::new();
    for Reference { whole, target, place, is_value } in references(code) {
        let Ok(number @ 1..) = target.parse() else { continue };
        edits.push(match change(number) {
            Renumbered::To(number) => (place, number.to_string()),
            Renumbered::Value(value) if is_value => (whole, value),
            _ => return None,
        });
    }
    edited(code, 0..code.len(), edits)
}

/// The expression of an action that is `{ $$ = expression; }` and no more.
pub(super) fn assigned_value(code: &str) -> Option<&str> {
    let statement = code.strip_prefix('{')?.strip_suffix('}')?.trim().strip_suffix(';')?;
    let value = statement.strip_prefix("$$")?.trim_start().strip_prefix('=')?.trim();
    (!value.contains(';') && !refers_to(value, "$") && !reaches_further(value)).then_some(value)
}

/// Whether computing `value` may do more than give a value, so that it matters when and how often.
pub(super) fn has_effects(value: &str) -> bool {
    let bytes = value.as_bytes();
    let (mut at, mut before) = (0, b' ');
    while let Some(&byte) = bytes.get(at) {
        let is_call = byte == b'(' && (before.is_ascii_alphanumeric() || b"_)>]".contains(&before));
        if is_call || byte == b'=' || b"+-".contains(&byte) && byte == before {
            return true;
        }
        before = if byte.is_ascii_whitespace() { before } else { byte };
        at = c_code::skip_opaque(bytes, at).unwrap_or(at + 1);
    }
    value.starts_with("new ")
}

/// Whether `value` is a number, a literal or a name in capitals, and so the same at any time.
pub(super) fn is_constant(value: &str) -> bool {
    let is_capital = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
    let is_name =
        value.chars().all(is_capital) && !value.starts_with('_') && !value.starts_with("YY");
    let is_literal = value.starts_with(['"', '\''])
        && c_code::skip_opaque(value.as_bytes(), 0) == Some(value.len());
    is_name || is_literal || ["true", "false", "nullptr"].contains(&value)
}

/// Whether `code` only assigns `$number` or passes it to a function, so that its type plays no part
/// in any arithmetic, and it need not be a variable.
pub(super) fn only_hands_on(code: &str, number: usize) -> bool {
    let mut uses = references(code).into_iter().filter(|it| it.target.parse() == Ok(number));
    uses.all(|Reference { whole, .. }| {
        let (before, after) = (code[..whole.start].trim_end(), code[whole.end..].trim_start());
        let callee = before.strip_suffix('(').map(str::trim_end).unwrap_or_default();
        let is_call = callee.ends_with(|c: char| c.is_alphanumeric() || c == '_')
            && !["sizeof", "typeof", "decltype"].iter().any(|it| callee.ends_with(it));
        (is_call || before.ends_with(',')) && after.starts_with([',', ')'])
            || before.ends_with('=') && after.starts_with(';')
    })
}

/// Whether an action of menhir only builds a value: it applies no function and touches no reference.
pub(super) fn is_pure_ocaml(action: &str) -> bool {
    let code = action.trim_matches(['{', '}', '<', '>']).trim();
    let is_word = |c: char| c.is_alphanumeric() || "_'$".contains(c);
    let applies = |(at, first): (usize, char)| {
        let is_function = (first.is_lowercase() || "_$)".contains(first))
            && (first == ')' || !code[..at].ends_with(is_word));
        let rest = code[at + first.len_utf8()..].trim_start_matches(is_word).trim_start();
        is_function && rest.starts_with(|c| is_word(c) || "([{\"~`#".contains(c))
    };
    let mutates = ["!", ":=", "<-", "|>", "@@", ".(", "#"].iter().any(|it| code.contains(it));
    // A function's body runs when it is called.
    code.starts_with("fun ") || !mutates && !code.char_indices().any(applies)
}

/// Whether an action does nothing, as `{}` and OCaml's `{ () }` do.
pub(super) fn is_idle(code: &str) -> bool {
    code.chars().all(|c| c.is_whitespace() || "{}();".contains(c))
}

/// `code` without its layout and its numbers of symbols, which rewrites change.
pub(super) fn gist(code: &str) -> String {
    let unnumbered = renumbered(code, |_| Renumbered::To(1));
    unnumbered.as_deref().unwrap_or(code).split_whitespace().collect()
}

/// A comment of C, bison or menhir that holds `old` unchanged.
pub(super) fn comment(old: &str) -> String {
    match old.contains("*/") || old.contains("/*") {
        false => format!("/* by hand: {old} */"),
        true => {
            format!("// by hand: {}\n", old.replace("\r\n", "\n").replace(['\n', '\r'], "\n// "))
        }
    }
}

/// An action that holds the `old` ones as a comment, for the user to write anew.
pub(super) fn set_aside(syntax: &Syntax, old: &[&str]) -> String {
    let old = old.join(" and ");
    match syntax.actions {
        Some(Language::Ocaml) => format!("{{ assert false (* by hand: {old} *) }}"),
        _ => format!("{{ {} }}", comment(&old)),
    }
}
