//! Character classes and escapes. Both are over bytes.

use std::ops::Range;

use regex_syntax::hir::{ClassBytes, ClassBytesRange};

use crate::notation::foreign::c_code::unescape;
use crate::notation::foreign::single_byte::SingleByte;

/// A fault, where it is, and what to try.
pub(super) type Fault = (Range<usize>, String, &'static str);

pub(super) fn class_of(wanted: impl Fn(u8) -> bool) -> ClassBytes {
    let bytes = (0..=u8::MAX).filter(|&byte| wanted(byte));
    ClassBytes::new(bytes.map(|byte| ClassBytesRange::new(byte, byte)))
}

pub(super) fn single(byte: u8, ignores_case: bool) -> ClassBytes {
    let mut class = ClassBytes::new([ClassBytesRange::new(byte, byte)]);
    if ignores_case {
        class.case_fold_simple();
    }
    class
}

/// The byte that is written at `at`, plain or as an escape, and where it ends; none at a line's end.
pub(super) fn byte_at(
    text: &[u8],
    at: usize,
    encoding: Option<&SingleByte>,
) -> Option<(u8, usize)> {
    match text.get(at..)? {
        [] | [b'\n' | b'\r', ..] | [b'\\'] | [b'\\', b'\n' | b'\r', ..] => None,
        [b'\\', after @ ..] => {
            let ascii = after.iter().take("x41".len()).take_while(|byte| byte.is_ascii());
            let spelling: String = ascii.map(|&byte| char::from(byte)).collect();
            let known = unescape(&spelling).filter(|_| !spelling.starts_with(['u', 'U']));
            Some(known.map_or((after[0], at + 2), |(value, length)| (value as u8, at + 1 + length)))
        }
        rest @ [byte, ..] => {
            let written = rest[..rest.len().min(char::MAX_LEN_UTF8)]
                .utf8_chunks()
                .next()?
                .valid()
                .chars()
                .next();
            let encoded = written.and_then(|c| Some((encoding?.byte(c)?, at + c.len_utf8())));
            encoded.or(Some((*byte, at + 1)))
        }
    }
}

/// The class whose `[` is at `open`, and where it ends.
pub(super) fn read(
    text: &[u8],
    open: usize,
    ignores_case: bool,
    encoding: Option<&SingleByte>,
) -> Result<(ClassBytes, usize), Fault> {
    let is_negated = text.get(open + 1) == Some(&b'^');
    let first = open + 1 + usize::from(is_negated);
    let member = |at| {
        let help = "end it with `]`, or write `\\[` to match the character";
        byte_at(text, at, encoding)
            .ok_or_else(|| (open..open + 1, "this `[` is never closed".into(), help))
    };
    let (mut ranges, mut at) = (Vec::new(), first);
    while at == first || text.get(at) != Some(&b']') {
        if let Some((class, end)) = named(text, at, ignores_case)? {
            ranges.extend(class.iter());
            at = end;
            continue;
        }
        let (low, end) = member(at)?;
        let is_range = matches!(text[end..], [b'-', next, ..] if next != b']');
        let (high, end) = if is_range { member(end + 1)? } else { (low, end) };
        if high < low {
            let help = "put the lower end first, or the `-` last to match it";
            return Err((at..end, "this range runs backwards".into(), help));
        }
        ranges.push(ClassBytesRange::new(low, high));
        // flex turns the case of the two ends, and of nothing between them.
        let [low, high] = [low, high].map(other_case);
        if let (true, Some(low), Some(high)) = (ignores_case, low, high)
            && low <= high
        {
            ranges.push(ClassBytesRange::new(low, high));
        }
        at = end;
    }
    let mut class = ClassBytes::new(ranges);
    if is_negated {
        class.negate();
    }
    Ok((class, at + 1))
}

fn other_case(letter: u8) -> Option<u8> {
    letter.is_ascii_alphabetic().then_some(letter ^ (b'a' ^ b'A'))
}

/// `[:alpha:]` or `[:^alpha:]`, if the like stands at `at`.
fn named(text: &[u8], at: usize, ignores_case: bool) -> Result<Option<(ClassBytes, usize)>, Fault> {
    let Some(inside) = text[at..].strip_prefix(b"[:") else { return Ok(None) };
    let is_negated = inside.starts_with(b"^");
    let inside = &inside[usize::from(is_negated)..];
    let (name, after) =
        inside.split_at(inside.iter().take_while(|b| b.is_ascii_alphabetic()).count());
    if name.is_empty() || !after.starts_with(b":]") {
        return Ok(None);
    }
    let end = text.len() - after.len() + ":]".len();
    let holds: fn(&u8) -> bool = match &name.to_ascii_lowercase()[..] {
        // flex calls their negations ambiguous then, and leaves them out.
        b"lower" | b"upper" if ignores_case && is_negated => |_| true,
        b"lower" | b"upper" if ignores_case => u8::is_ascii_alphabetic,
        b"alnum" => u8::is_ascii_alphanumeric,
        b"alpha" => u8::is_ascii_alphabetic,
        b"blank" => |byte| b" \t".contains(byte),
        b"cntrl" => u8::is_ascii_control,
        b"digit" => u8::is_ascii_digit,
        b"graph" => u8::is_ascii_graphic,
        b"lower" => u8::is_ascii_lowercase,
        b"print" => |byte| (b' '..=b'~').contains(byte),
        b"punct" => u8::is_ascii_punctuation,
        b"space" => |byte| b" \t\n\x0b\x0c\r".contains(byte),
        b"upper" => u8::is_ascii_uppercase,
        b"xdigit" => u8::is_ascii_hexdigit,
        _ => {
            let help = "there are alnum, alpha, blank, cntrl, digit, graph, lower, print, punct, \
                        space, upper and xdigit";
            return Err((at..end, "no class has this name".into(), help));
        }
    };
    Ok(Some((class_of(|byte| holds(&byte) != is_negated), end)))
}
