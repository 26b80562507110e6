//! Rewrites look-around and back-references as the [named groups](Irregular) that stand for them.

use std::fmt::Write;

use super::scan::outside_classes;
use crate::grammar::irregular::Irregular;

/// The error is a back-reference that no earlier group answers to.
pub(in crate::notation) fn as_groups(pattern: &str) -> Result<String, &str> {
    // The index and name of each group that the user wrote. The index counts ours too.
    let mut groups: Vec<(u32, Option<&str>)> = Vec::new();
    let (mut text, mut copied, mut index) = (String::new(), 0, 0);

    for at in starts(pattern) {
        let rest = &pattern[at..];
        let around = Irregular::OPENERS.iter().find(|(opener, _)| rest.starts_with(opener));
        let (irregular, length, end) = if at < copied {
            continue;
        } else if let Some(&(opener, irregular)) = around {
            (irregular, opener.len(), "")
        } else if let Some((name, length)) = back_reference(rest) {
            let numbered =
                name.parse::<usize>().ok().and_then(|number| groups.get(number.checked_sub(1)?));
            let group = numbered.or(groups.iter().find(|group| group.1 == Some(name)));
            (Irregular::Same(group.ok_or(&rest[..length])?.0), length, ")")
        } else {
            let name = ["(?P<", "(?<"]
                .iter()
                .find_map(|opener| rest.strip_prefix(opener)?.split('>').next());
            if name.is_some() || rest.starts_with('(') && !rest.starts_with("(?") {
                index += 1;
                groups.push((index, name));
            }
            continue;
        };
        index += 1;
        // Writing to a `String` cannot fail.
        _ = write!(text, "{}(?P<{}>{end}", &pattern[copied..at], irregular.group_name(at));
        copied = at + length;
    }
    Ok(text + &pattern[copied..])
}

/// Where each plain character and each back-reference outside a class starts.
fn starts(pattern: &str) -> Vec<usize> {
    let (mut found, mut gap) = (Vec::new(), 0);
    for (at, c) in outside_classes(pattern).chain([(pattern.len(), ' ')]) {
        // The gap holds whole escapes and classes. An escape is outside if all before it is closed.
        let escapes = pattern[gap..at].match_indices('\\').map(|(offset, _)| gap + offset);
        let is_outside = |&escape: &usize| {
            outside_classes(&format!("{} ", &pattern[gap..escape])).next().is_some()
        };
        found.extend(
            escapes
                .filter(|&escape| back_reference(&pattern[escape..]).is_some())
                .filter(is_outside),
        );
        found.push(at);
        gap = pattern.len().min(at + c.len_utf8());
    }
    found
}

/// The group's number or name, and the length of all, if `text` starts with `\1` or `\k<name>`.
fn back_reference(text: &str) -> Option<(&str, usize)> {
    match text.strip_prefix(r"\k<") {
        Some(rest) => rest.split_once('>').map(|(name, _)| (name, r"\k<>".len() + name.len())),
        None => text
            .strip_prefix('\\')?
            .starts_with(|c| ('1'..='9').contains(&c))
            .then(|| (&text[1..2], 2)),
    }
}
