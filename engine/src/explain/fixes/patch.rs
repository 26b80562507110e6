//! Edits to the text of a grammar, which leave all else as it is.

use std::ops::Range;

use super::actions::{Edits, comment, edited, is_idle};
use super::layout::Layout;
use super::version::{BY_SYMBOL, Site, Version};
use crate::grammar::document::Declaration;

/// A change to the rules changes the user's trees, and so counts as this many more words.
const RESHAPING: usize = 3;

/// And so does each action that is left to the user.
const BY_HAND: usize = 4;

/// One change to a grammar.
#[derive(Clone, Default)]
pub(super) struct Patch {
    /// What it does, in the imperative.
    pub(super) summary: String,
    pub(super) edits: Edits,
    /// Where an action needs the user's hand, and why.
    pub(super) by_hand: Vec<(usize, String)>,
    /// The non-terminals whose trees it trades for others, though their rules may stay.
    pub(super) traded: Vec<String>,
    /// The alternatives that it deletes though yacc's parser reduces by them.
    pub(super) dropped: Vec<String>,
    pub(super) change: Change,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Change {
    #[default]
    Rules,
    Precedence,
    Table,
}

impl Patch {
    pub(super) fn new(summary: impl Into<String>) -> Self {
        Patch { summary: summary.into(), ..Patch::default() }
    }

    pub(super) fn apply(&self, text: &str) -> Option<String> {
        let mut edits = self.edits.clone();
        if let Some(end) = ["\r\n", "\n", "\r"].into_iter().find(|end| text.contains(end)) {
            edits
                .iter_mut()
                .for_each(|(_, new)| *new = new.replace("\r\n", "\n").replace('\n', end));
        }
        edited(text, 0..text.len(), edits)
    }

    /// Where `offset` is afterwards, as a line that is counted from 1.
    pub(super) fn line_after(&self, text: &str, offset: usize) -> usize {
        let lines = |text: &str| line_starts(text).count() - 1;
        let earlier =
            self.edits.iter().filter(|(range, _)| range.end <= offset && range.start < offset);
        earlier.fold(line_of(text, offset), |line, (range, new)| {
            line + lines(new) - lines(&text[range.clone()])
        })
    }

    /// How many words it takes out and puts in, and a few more if it asks more of the user.
    pub(super) fn size(&self, text: &str) -> usize {
        let size = |(range, new): &(Range<usize>, String)| {
            let mut old: Vec<&str> = text[range.clone()].split_whitespace().collect();
            let is_added = |word: &&str| {
                old.iter().position(|it| it == word).map(|at| old.swap_remove(at)).is_none()
            };
            let added = new.split_whitespace().filter(is_added).count();
            (added + old.len()).max(1)
        };
        let reshaping = if self.change == Change::Rules { RESHAPING } else { 0 };
        self.edits.iter().map(size).sum::<usize>() + reshaping + self.by_hand.len() * BY_HAND
    }

    pub(super) fn replace(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.edits.push((range, text.into()));
    }

    pub(super) fn insert(&mut self, offset: usize, text: impl Into<String>) {
        self.replace(offset..offset, text);
    }

    /// Puts `line` before the one that `offset` is on, or at `offset` if it does not start that.
    pub(super) fn insert_line_before(&mut self, text: &str, offset: usize, line: &str) {
        let start = line_start(text, offset);
        self.insert(
            if is_blank(&text[start..offset]) { start } else { offset },
            format!("{line}\n"),
        );
    }

    /// Puts `line` after `offset`, and after any comment that ends its line.
    pub(super) fn insert_line_after(&mut self, text: &str, offset: usize, line: &str) {
        let end = line_end(text, offset);
        let rest = text[offset..end].trim_start_matches([' ', '\t', ';']).trim_end();
        let is_closed = |open, close| rest.starts_with(open) && rest.ends_with(close);
        if rest.is_empty()
            || rest.starts_with("//")
            || rest.starts_with('#')
            || is_closed("/*", "*/")
            || is_closed("(*", "*)")
        {
            self.insert(end, format!("\n{line}"));
        } else {
            self.insert(offset, format!("\n{line}\n"));
        }
    }

    /// Deletes `range`, and its line if that holds nothing else.
    pub(super) fn delete(&mut self, text: &str, range: Range<usize>) {
        let (start, end) = (line_start(text, range.start), line_end(text, range.end));
        if is_blank(&text[start..range.start]) && is_blank(&text[range.end..end]) {
            let after = line_starts(&text[end..]).nth(1).map_or(text.len(), |at| end + at);
            self.replace(start..after, "");
        } else {
            self.replace(
                text[..range.start].trim_end_matches([' ', '\t']).len().max(start)..range.end,
                "",
            );
        }
    }

    /// Puts one or more alternatives in the place of one, laid out as its neighbours are.
    pub(super) fn replace_alternative(&mut self, version: &Version, site: Site, texts: &[String]) {
        let (text, range) = (version.text(), site.branch().range.clone());
        let bars = site.rule.branches.iter().map(|it| it.opener.start);
        let mut indents =
            bars.map(|bar| &text[line_start(text, bar)..bar]).filter(|it| is_blank(it));
        let between = match version.syntax().has_precedence {
            true => indents.next_back().map(|indent| format!("\n{indent}| ")),
            false => Layout::of(version, site.rule).map(|layout| layout.bar),
        };
        let between = between.unwrap_or(" | ".to_owned());
        let gap = if range.is_empty() { " " } else { "" };
        self.replace(range, format!("{gap}{}", texts.join(&between)));
    }

    /// As [`delete_alternative`](Self::delete_alternative), but one with an action stays as a comment.
    pub(super) fn retire_alternative(&mut self, version: &Version, site: Site, why: &str) {
        let first = self.edits.len();
        self.delete_alternative(version, site);
        if has_code(version, site) {
            let own = site.branch().range.clone();
            let old = format!("{}: {}", version.name_of(site.rule), version.at(&own));
            self.keep_as_comment(version.text(), first, &old);
            let note = format!("the action of `{}` {why}", version.describe(site));
            self.by_hand.push((self.edits[first].0.start, note));
        }
    }

    /// As [`delete_rule`](Self::delete_rule), but rules with actions stay as a comment.
    pub(super) fn retire_rule(&mut self, version: &Version, name: &str, why: &str) {
        let first = self.edits.len();
        self.delete_rule(version, name);
        if version.definition(name).into_iter().any(|site| has_code(version, site)) {
            let rules =
                version.document().rules.iter().filter(|rule| version.name_of(rule) == name);
            let old: Vec<&str> = rules.map(|rule| version.at(&rule.span.range())).collect();
            self.keep_as_comment(version.text(), first, &old.join("\n"));
            let note = format!("the actions of `{name}` {why}");
            self.by_hand.push((self.edits[first].0.start, note));
        }
    }

    /// Puts `old` in a comment before whatever the edit with the index `edit` writes.
    fn keep_as_comment(&mut self, text: &str, edit: usize, old: &str) {
        let (range, new) = &mut self.edits[edit];
        let (taken, comment) = (&text[range.clone()], comment(old));
        let indent = &taken[..taken.len() - taken.trim_start_matches([' ', '\t']).len()];
        *new = match taken.ends_with(['\n', '\r']) && new.is_empty() {
            true => format!("{indent}{}\n", comment.trim_end()),
            false if new.is_empty() && text[range.end..].starts_with(char::is_whitespace) => {
                format!("{indent}{comment}")
            }
            false => format!("{indent}{comment} {new}"),
        };
    }

    /// `site` must not be the only alternative of its non-terminal.
    pub(super) fn delete_alternative(&mut self, version: &Version, site: Site) {
        let (text, own) = (version.text(), site.branch());
        match site.rule.branches.get(site.index + 1) {
            None if site.index == 0 => {
                // The first rule tells the start symbol, so another with its head takes its place.
                let (first, others) =
                    (&version.document().rules[0], &version.document().rules[1..]);
                let heir =
                    others.iter().position(|it| version.name_of(it) == version.name_of(first));
                match heir.filter(|&at| at > 0 && first.span.range() == site.rule.span.range()) {
                    Some(at) => {
                        self.replace(first.span.range(), version.at(&others[at].span.range()));
                        self.delete(text, others[at].span.range());
                    }
                    None => self.delete(text, site.rule.span.range()),
                }
            }
            // These notations do not record the bar before an alternative.
            next if !version.syntax().has_precedence => match (site.index.checked_sub(1), next) {
                (Some(before), _) => {
                    self.replace(site.rule.branches[before].range.end..own.range.end, "")
                }
                (None, next) => self.replace(own.range.start..next.unwrap_or(own).range.start, ""),
            },
            Some(next) if version.at(&own.opener) != "|" => {
                // A comment between the two stays.
                if is_blank(&text[own.range.end..next.opener.start]) {
                    let gap = if own.range.is_empty() { " " } else { "" };
                    self.replace(own.range.start..next.range.start, gap);
                } else {
                    self.replace(own.range.clone(), "");
                    self.replace(next.opener.clone(), " ");
                }
            }
            _ => self.delete(text, own.opener.start..own.range.end),
        }
    }

    /// Deletes the rules called `name`, and the name from any `%type`.
    pub(super) fn delete_rule(&mut self, version: &Version, name: &str) {
        let text = version.text();
        for rule in version.rules().filter(|rule| version.name_of(rule) == name) {
            self.delete(text, rule.span.range());
        }
        self.note_declarations_of(version, name);
        for declaration in version.declarations(&["%type", "%nterm"]) {
            let names: Vec<_> =
                declaration.operands.iter().filter(|it| !version.at(it).starts_with('<')).collect();
            match names.iter().find(|it| version.at(it) == name) {
                Some(_) if names.len() == 1 => self.delete(text, declaration.range()),
                Some(&own) => self.delete(text, own.clone()),
                None => {}
            }
        }
    }

    /// Leaves to the user each declaration that ties code to `name`, which is no symbol afterwards.
    pub(super) fn note_declarations_of(&mut self, version: &Version, name: &str) {
        for Declaration { keyword, operands } in version.declarations(&BY_SYMBOL) {
            if operands.iter().any(|it| version.at(it) == name) {
                let note = format!("take `{name}` out of this `{}`", version.at(keyword));
                self.by_hand.push((keyword.start, note));
            }
        }
    }

    /// Puts each comment that an edit would take away before the rule that it stood in.
    pub(super) fn keeping_comments(mut self, version: &Version) -> Self {
        let text = version.text();
        for (range, _) in self.edits.clone() {
            let rule = version.rules().find(|rule| rule.span.range().contains(&range.start));
            let before = rule.map_or(range.start, |rule| rule.span.range().start);
            for comment in version.comments_in(range) {
                if !self.edits.iter().any(|(_, new)| new.contains(comment)) {
                    self.insert_line_before(text, before, comment);
                }
            }
        }
        self
    }

    /// `None` if it changes a rule that has no [`Layout`], or drops code. Other code in a rule that it
    /// changes is left to the user.
    pub(super) fn within_layouts(mut self, version: &Version) -> Option<Self> {
        let first = self.edits.first()?.0.start;
        let touches = |own: Range<usize>| {
            self.edits.iter().any(|(it, _)| it.start < own.end && own.start < it.end)
        };
        for rule in version.rules().filter(|rule| touches(rule.span.range())) {
            Layout::of(version, rule)?;
            let is_written = |code| self.edits.iter().any(|(_, new)| new.contains(code));
            if rule
                .code
                .iter()
                .any(|it| touches(it.range()) && !is_written(version.at(&it.range())))
            {
                return None;
            } else if !rule.code.is_empty() && self.by_hand.is_empty() {
                let note = "check the code of the alternatives that change".to_owned();
                self.by_hand.push((first, note));
            }
        }
        Some(self)
    }

    /// Adds a rule after that of `site`.
    pub(super) fn add_rule(
        &mut self,
        version: &Version,
        site: Site,
        head: &str,
        alternatives: &[String],
    ) {
        let [before, colon, bar, end] = version.syntax().rule;
        let rule = format!("{before}{head}{colon}{}{end}", alternatives.join(bar));
        self.insert_line_after(version.text(), site.rule.span.range().end, &rule);
    }
}

fn has_code(version: &Version, site: Site) -> bool {
    version.actions(site).any(|action| !is_idle(version.at(action)))
}

/// The line that `offset` is on, from 1.
pub(super) fn line_of(text: &str, offset: usize) -> usize {
    line_starts(&text[..offset]).count()
}

pub(super) fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|(at, _)| at + 1))
}

fn is_blank(text: &str) -> bool {
    text.trim().is_empty()
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1)
}

fn line_end(text: &str, offset: usize) -> usize {
    text[offset..].find(['\n', '\r']).map_or(text.len(), |at| offset + at)
}
