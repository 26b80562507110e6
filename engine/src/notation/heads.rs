//! The lines of a text that look like the start of a rule, in any notation.

use super::plain::characters::{angled, is_blank, is_in_name};

/// What may stand after a rule's name. Longer ones come before their prefixes.
pub(super) const DEFINERS: [&str; 13] =
    ["::=", "∶∶=", "⩴", ":=", "≔", "-->", "->", "→", "⟶", "=/", "=", "::", ":"];

pub(super) struct Head<'s> {
    /// Its number, such as `[12a]`, or nothing.
    pub(super) label: &'s str,
    pub(super) name: &'s str,
    pub(super) definer: &'static str,
    /// What follows on that line.
    pub(super) rest: &'s str,
    /// The offset of its name.
    pub(super) start: usize,
}

/// The length of a rule's number, such as `[12a]`, `(6.5.1)` or `3.`, with which `text` starts.
pub(super) fn label_length(text: &str) -> usize {
    let label = text.split(is_blank).next().unwrap_or_default();
    let label = label.split_inclusive([']', ')']).next().unwrap_or_default();
    let number = label.trim_start_matches(['[', '(']).trim_end_matches([']', ')', '.']);
    let is_number = number.starts_with(|c: char| c.is_ascii_digit())
        && number.chars().all(|c| c.is_ascii_alphanumeric() || c == '.');
    if is_number && label.ends_with([']', ')', '.']) { label.len() } else { 0 }
}

pub(super) fn all(text: &str) -> Vec<Head<'_>> {
    let (mut found, mut at) = (Vec::new(), 0);
    for line in text.split_inclusive(['\n', '\r']) {
        let front = line.trim_start_matches(is_blank);
        let named = front[label_length(front)..].trim_start_matches(is_blank);
        let start = at + line.len() - named.len();
        at += line.len();
        let word_end =
            || named.find(|c| !is_in_name(c) && !"- '′".contains(c)).unwrap_or(named.len());
        let name = &named[..angled(named).map_or_else(word_end, |(_, length)| length)];
        let name = name.trim_end_matches([' ', '-']);
        let after = text[start + name.len()..].trim_start_matches(is_blank);
        if let Some(&definer) = DEFINERS
            .iter()
            .find(|it| after.starts_with(**it))
            .filter(|_| name.starts_with(|c: char| !c.is_ascii_digit() && c != '\''))
        {
            let rest = after[definer.len()..].split(['\n', '\r']).next().unwrap_or_default();
            let definer = if definer == "=/" { "=" } else { definer };
            found.push(Head {
                label: &front[..label_length(front)],
                name,
                definer,
                rest: rest.trim_matches(is_blank),
                start,
            });
        }
    }
    found
}

/// Comments and prose may look like a rule or two.
pub(super) fn commonest_definer(heads: &[Head]) -> Option<&'static str> {
    let count = |definer: &&str| heads.iter().filter(|head| head.definer == *definer).count();
    DEFINERS.into_iter().rev().max_by_key(count).filter(|definer| count(definer) > 0)
}

/// Whether heads stand alone on their lines, and neither bars nor semicolons shape the rules.
pub(super) fn has_one_alternative_a_line(text: &str, heads: &[Head]) -> bool {
    let is_alone = |head: &&Head| head.rest.is_empty() || head.rest.contains("one of");
    let mut lines = text.lines().map(str::trim);
    let is_yacc = |line: &str| {
        line.starts_with("| ") && !text.contains("one of")
            || line.contains('\'') && line.ends_with(';')
    };
    2 * heads.iter().filter(is_alone).count() > heads.len() && !lines.any(is_yacc)
}
