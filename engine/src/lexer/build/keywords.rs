//! Keywords in a lexer whose first match wins, as Lark has them.
//!
//! A pattern that matches all of a keyword's text is its *host*: where the host wins with that
//! keyword, the keyword takes its place. So a keyword can win among all rules, by a host that cannot
//! come next, and yet lose among those that can.

use rustc_hash::FxHashSet;

use crate::grammar::lexicon::{Emit, Lexicon, ModeId};
use crate::lexer::automaton::backtracking::Program;
use crate::lexer::automaton::dfa::{Dfa, Host, State};
use crate::limits::{Halt, Limits};

impl Dfa {
    /// Gives each keyword its hosts, and tells whether its match needs context.
    pub(super) fn host_keywords(&mut self, lexicon: &Lexicon, limits: &Limits) -> Result<(), Halt> {
        let patterns =
            || lexicon.rules.iter().enumerate().filter_map(|(at, it)| Some((at, it.pattern()?)));
        let keywords: Vec<_> =
            patterns().filter_map(|(at, it)| Some((at, it, it.keyword.as_deref()?))).collect();
        for (rule, pattern) in
            patterns().filter(|it| it.1.keyword.is_none() && !keywords.is_empty())
        {
            let program = Program::new(pattern, limits)?;
            for &(at, keyword, text) in &keywords {
                if keyword.priority == pattern.priority && program.find(text, 0) == Some(text.len())
                {
                    let embeds = pattern.ignores_case || !keyword.ignores_case;
                    self.actions[at].hosts.push(Host { rule, embeds });
                }
            }
        }
        for (at, keyword, text) in keywords {
            self.actions[at].is_doubtful = self.is_doubtful(at, text, keyword.ignores_case);
        }
        Ok(())
    }

    fn is_doubtful(&self, keyword: usize, text: &str, ignores_case: bool) -> bool {
        let action = &self.actions[keyword];
        if action.hosts.is_empty() {
            return false;
        } else if action.emit == Emit::Skip || action.hosts.iter().any(|it| it.rule > keyword) {
            return true;
        }
        let (mut ends, mut passed) = (vec![self.guarded_start(ModeId::INITIAL, false)], Vec::new());
        for c in text.chars() {
            let cases = c.to_lowercase().chain(c.to_uppercase()).filter(|_| ignores_case);
            let spellings: Vec<String> = cases.chain([c]).map(String::from).collect();
            ends = ends
                .iter()
                .flat_map(|&state| spellings.iter().map(move |it| self.run(state, it)))
                .collect();
            ends.sort_unstable();
            ends.dedup();
            passed.extend(&ends);
        }
        ends.into_iter().any(|end| {
            let is_rival = |rule: usize| {
                rule < keyword
                    && !(self.replaces(keyword, rule)
                        && self.all_accepted(end).any(|it| it == rule))
            };
            passed
                .iter()
                .any(|&state| self.is_undecided(state) || self.all_accepted(state).any(is_rival))
                || self.goes_on_before(end, keyword)
        })
    }

    /// Whether a rule before `keyword` can match past `end`, where the one that wins there does not.
    fn goes_on_before(&self, end: State, keyword: usize) -> bool {
        let (mut pending, mut seen) = (Vec::from_iter(self.successors(end)), FxHashSet::default());
        while let Some(state) = pending.pop() {
            match self.accepted(state) {
                _ if !seen.insert(state) => {}
                _ if self.is_undecided(state) => return true,
                Some(rule) if Some(rule) <= self.accepted(end) => {}
                Some(rule) if rule < keyword => return true,
                _ => pending.extend(self.successors(state)),
            }
        }
        false
    }
}
