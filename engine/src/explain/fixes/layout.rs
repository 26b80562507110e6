//! How one rule is laid out, so that new rules and alternatives look like it. This serves the notations
//! without precedence, whose files differ too much for a fixed form.

use std::ops::Range;

use super::version::Version;
use crate::grammar::Shown;
use crate::grammar::document::{Branch, Rule};

pub(super) struct Layout<'v> {
    version: &'v Version,
    rule: &'v Rule,
    /// What stands before the name, between it and the first alternative, and after the last.
    pub(super) marks: String,
    definer: &'v str,
    end: &'v str,
    /// What parts two alternatives.
    pub(super) bar: String,
    /// Between each alternative and the next.
    pub(super) gaps: Vec<Range<usize>>,
}

impl<'v> Layout<'v> {
    /// `None` unless the rule is one stretch of text, in which each alternative can be moved.
    pub(super) fn of(version: &'v Version, rule: &'v Rule) -> Option<Self> {
        let (text, whole, head) = (version.text(), rule.span.range(), rule.name.span.range());
        let holds = |it: &Branch| {
            it.span.source == 0 && head.end <= it.range.start && it.range.end <= whole.end
        };
        if rule.span.source != 0 || !rule.branches.iter().all(holds) {
            return None;
        }
        let definer = text.get(head.end..rule.branches.first()?.range.start)?;
        let gaps: Vec<_> =
            rule.branches.windows(2).map(|it| it[0].range.end..it[1].range.start).collect();
        let is_plain = |gap: &Range<usize>| {
            let Some(gap_text) = text.get(gap.clone()) else { return false };
            let comments = version.comments_in(gap.clone()).into_iter();
            let bare = comments.fold(gap_text.to_owned(), |rest, it| rest.replace(it, ""));
            // More is a range that was elided, and less a list of words that are each an alternative.
            bare.trim().len() == 1 || bare.trim().is_empty() && bare.contains(['\n', '\r'])
        };
        // Arguments and results would have to be passed on.
        if definer.contains('[') || !gaps.iter().all(is_plain) {
            return None;
        }
        let bar = match (
            gaps.iter().find(|&it| version.comments_in(it.clone()).is_empty()),
            definer.rfind('\n'),
        ) {
            (Some(gap), _) if !version.at(gap).ends_with(char::is_whitespace) => {
                format!("{} ", version.at(gap))
            }
            (Some(gap), _) => version.at(gap).to_owned(),
            (None, Some(line)) => definer[line..].replace(':', version.syntax().bar),
            (None, None) => format!(" {} ", version.syntax().bar),
        };
        let (marks, end) =
            (text[whole.start..head.start].to_owned(), rule.branches.last()?.range.end);
        Some(Layout { version, rule, marks, definer, end: &text[end..whole.end], bar, gaps })
    }

    pub(super) fn rule(&self, name: &str, body: &str) -> String {
        format!("{}{name}{}{body}{}", self.marks, self.definer, self.end)
    }

    /// The text of several `rules` that take the place of this one.
    pub(super) fn joined(&self, rules: &[String]) -> String {
        let (text, whole) = (self.version.text(), self.rule.span.range());
        let line = &text[text[..whole.start].rfind(['\n', '\r']).map_or(0, |at| at + 1)..];
        let indent = &line[..line.len() - line.trim_start().len()];
        let between = if text[whole].contains(['\n', '\r']) { "\n\n" } else { "\n" };
        rules.join(&format!("{between}{indent}"))
    }
}

/// The name `written` with one more word.
pub(super) fn suffixed(version: &Version, written: &str, word: &str) -> String {
    let (stem, bracket) = written.split_at(written.trim_end_matches(['>', '⟩']).len());
    // In EBNF, one name in small letters would make tokens of those in capitals.
    let word =
        if stem.contains(char::is_lowercase) { word.to_owned() } else { word.to_uppercase() };
    format!("{stem}{}{word}{bracket}", version.syntax().joiner)
}

/// What follows `branch` of `rule` in another rule, so that its nodes keep their name.
pub(super) fn kept_label(version: &Version, rule: &Rule, branch: &Branch) -> String {
    let is_child = |name: &&str| !name.starts_with('_');
    let children = branch.elements.iter().filter_map(|it| it.name()).filter(is_child).count();
    let makes_node = rule.shown == Shown::Node || rule.shown == Shown::Collapsed && children > 1;
    let name = branch.label.as_deref().or(makes_node.then_some(&rule.name));
    let label = version.syntax().label.zip(name);
    label.map(|(arrow, name)| format!(" {arrow} {}", name.text)).unwrap_or_default()
}
