//! The precedence that a fixed grammar has and the original lacks: what it is, and what of it is needless.

use indexmap::IndexMap;

use super::patch::{Change, Patch};
use super::version::{Version, same_tokens};
use crate::grammar::{Cfg, RuleId, TermId, last_terminal};
use crate::source::Place;

/// How many lines a summary quotes.
const QUOTED: usize = 3;

pub(super) struct Declarations<'v> {
    original: &'v Cfg,
    version: &'v Version,
    /// For each token of `version`, that of `original`.
    back: Vec<TermId>,
}

impl<'v> Declarations<'v> {
    pub(super) fn new(original: &'v Cfg, version: &'v Version) -> Self {
        Declarations { original, version, back: same_tokens(version.cfg(), original) }
    }

    /// The line of the original that gives `token` its precedence.
    fn old_line(&self, token: TermId) -> Option<usize> {
        let precedence = self.original.terminals[self.back[token.index()]].precedence?;
        Some(self.original.place(precedence.span).line())
    }

    /// The rules that have a new `%prec`, by the place of that in the text.
    fn marked_rules(&self) -> IndexMap<std::ops::Range<usize>, Vec<RuleId>> {
        let (cfg, mut marked) = (self.version.cfg(), IndexMap::<_, Vec<_>>::new());
        let is_new = |token: TermId| self.back[token.index()] == TermId::INVALID;
        for rule in cfg.rule_ids().filter(|&it| cfg.rules[it].precedence_of.is_some_and(is_new)) {
            let site = self.version.site_of(rule);
            if let Some(mark) = site.and_then(|site| site.branch().precedence_mark.clone()) {
                marked.entry(mark).or_default().push(rule);
            }
        }
        marked
    }

    /// Each alternative with a new `%prec`: its text, its place in the original, and the name.
    pub(super) fn marks(&self) -> Vec<(String, Place, String)> {
        let (cfg, old) = (self.version.cfg(), self.original);
        let mark = |rules: Vec<RuleId>| {
            let (text, rule) = (cfg.rule_text(rules[0]), &cfg.rules[rules[0]]);
            let place = match old.rule_ids().find(|&it| old.rule_text(it) == text) {
                Some(first) => old.place(old.rules[first].span),
                None => cfg.place(rule.span),
            };
            Some((text, place, cfg.terminals[rule.precedence_of?].name.clone()))
        };
        self.marked_rules().into_values().filter_map(mark).collect()
    }

    /// What is declared, in the imperative, and the new lines before and after all of the original's.
    pub(super) fn described(&self) -> (Option<String>, [Vec<String>; 2]) {
        let cfg = self.version.cfg();
        let (mut said, mut before, mut run) = (Vec::new(), None, Vec::new());
        for (associativity, tokens) in cfg.precedence_levels() {
            let new = tokens.iter().filter(|&&token| self.old_line(token).is_none());
            let names: Vec<&str> = new.map(|&token| &*cfg.terminals[token].spelling).collect();
            let names = names.join(" ");
            match tokens.iter().find_map(|&token| self.old_line(token)) {
                Some(line) => {
                    said.extend(
                        (!names.is_empty()).then(|| format!("add `{names}` to line {line}")),
                    );
                    before.get_or_insert(std::mem::take(&mut run));
                }
                None => {
                    let line = format!("{} {names}", associativity.keyword());
                    said.push(format!("declare `{line}`"));
                    run.push(line);
                }
            }
        }
        let summary = match said.len() {
            0 => None,
            1..=QUOTED => Some(said.join(", ").replace(", declare", ",")),
            count => Some(format!("declare precedence, on {count} lines")),
        };
        (summary, [before.unwrap_or_default(), run])
    }

    /// Deletes each new `%prec` and each new precedence without which the table is the same.
    pub(super) fn without_needless(&self) -> Option<Patch> {
        let (text, table) = (self.version.text(), &self.version.table);
        let cells: Vec<_> = table.state_ids().flat_map(|it| table.conflict_cells(it)).collect();
        let is_same = |cfg: &Cfg| cells.iter().all(|cell| cell.settles_alike(cfg));
        let mut cfg = self.version.cfg().clone();
        let mut patch = Patch { change: Change::Precedence, ..Patch::default() };
        for (mark, rules) in self.marked_rules() {
            let named = cfg.rules[rules[0]].precedence_of;
            for &rule in &rules {
                cfg.rules[rule].precedence_of = last_terminal(&cfg.rules[rule].rhs);
            }
            match is_same(&cfg) {
                true => patch.delete(text, mark),
                false => rules.iter().for_each(|&rule| cfg.rules[rule].precedence_of = named),
            }
        }
        for (_, tokens) in self.version.cfg().precedence_levels() {
            let mut needless = Vec::new();
            for &token in tokens.iter().filter(|&&token| self.old_line(token).is_none()) {
                let precedence = cfg.terminals[token].precedence.take()?;
                // A name that a `%prec` still uses must stay declared.
                let is_named = self.back[token.index()] == TermId::INVALID
                    && cfg.rules.iter().any(|rule| rule.precedence_of == Some(token));
                match !is_named && is_same(&cfg) {
                    true => needless.push(precedence.span.range()),
                    false => cfg.terminals[token].precedence = Some(precedence),
                }
            }
            if needless.len() == tokens.len() {
                patch.delete(text, text[..needless[0].start].rfind('%')?..needless.last()?.end);
            } else {
                needless.into_iter().for_each(|name| patch.delete(text, name));
            }
        }
        (!patch.edits.is_empty()).then_some(patch)
    }
}
