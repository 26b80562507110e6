//! What a character-level grammar expects, in the user's terms: ranges, literals and rules.

use regex_syntax::hir::ClassUnicode;

use crate::forest::Arena;
use crate::grammar::characters;
use crate::grammar::lexicon::Emit;
use crate::grammar::{Cfg, NontermId, Symbol, TermId};
use crate::limits::Halt;
use crate::parse::observer::NoObserver;
use crate::parse::{Method, Parser};
use crate::source::quoted;

/// More rules and literals than this are not named.
const MOST_NAMED: usize = 8;
/// Up to so many neighbouring characters are listed one by one.
const SHORT_RANGE: usize = 2;

/// Each character or range of the `expected` classes: bare, and as a message has it.
pub(super) fn ranges(cfg: &Cfg, expected: &[TermId]) -> Vec<(String, String)> {
    let mut all = ClassUnicode::empty();
    for rule in cfg
        .lexicon
        .rules
        .iter()
        .filter(|it| matches!(it.emit, Emit::Token(id) if expected.contains(&id)))
    {
        let sets = rule.pattern().and_then(|pattern| characters::positions(&pattern.hir));
        sets.iter().flatten().for_each(|set| all.union(set));
    }
    let mut named = Vec::new();
    for range in all.iter() {
        if range.len() <= SHORT_RANGE {
            named.extend(
                (range.start()..=range.end()).map(|c| (c.to_string(), quoted(&c.to_string()))),
            );
        } else {
            let text = characters::written(&characters::range(range.start(), range.end()));
            named.push((text.clone(), text));
        }
    }
    if expected.contains(&TermId::END) {
        named.push(("$end".to_owned(), "$end".to_owned()));
    }
    named
}

impl Parser {
    /// Names the rules and literals that the `expected` characters would begin or go on with, after `tokens`.
    pub(super) fn awaited_after(
        &self,
        tokens: &[TermId],
        expected: &[TermId],
    ) -> Result<Option<String>, Halt> {
        let (cfg, facts, mut arena) = (&*self.grammar().cfg, self.plan.facts()?, Arena::default());
        let mut run = self.start(Method::Earley, &mut arena)?;
        run.feed(tokens, &mut arena, &mut NoObserver)?;
        let name = |id: NontermId| match cfg.nonterminals[id].leaf {
            // A set is among the expected characters already.
            Some(leaf) => cfg.terminals[leaf].literal.then(|| cfg.term_label(leaf)),
            None if cfg.nonterminals[id].helper => None,
            None => (expected.iter().any(|&token| facts.analysis.first(id).contains(token)))
                .then(|| format!("`{}`", cfg.name(Symbol::Nonterm(id)))),
        };
        let mut names: Vec<String> = run.awaited().into_iter().filter_map(name).collect();
        names.sort();
        names.dedup();
        if names.len() > MOST_NAMED {
            names.splice(MOST_NAMED.., ["…".to_owned()]);
        }
        Ok((!names.is_empty()).then(|| format!("for {}", names.join(" or "))))
    }
}
