//! Critical pairs: two rules that, nested either way, yield the same string of symbols.
//!
//! Each rule must hold the head of the other, and both trees have one root, so the rules share a
//! head and are directly recursive. A parser meets the choice where the first inner rule ends, and
//! there precedence acts as it does in yacc. Rules are indexed by their outer symbols, so that only
//! those that could agree are compared.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::report::{Diagram, Report, Section, counted, sequence};
use super::{Fact, Workbench};
use crate::error::Error;
use crate::grammar::{Associativity, Cfg, Grammar, NontermId, RuleId, Symbol};
use crate::limits::Halt;

impl Workbench {
    /// The grammar's critical pairs, with the tree of each that precedence keeps.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if there are too many.
    pub fn critical_pairs(&self, grammar: &Grammar) -> Result<Report, Error> {
        let (cfg, budget) = (&*grammar.cfg, self.budget("the critical pairs"));
        let mut pairs = Vec::new();
        cfg.nonterm_ids().try_for_each(|head| find(cfg, head, &mut pairs, &budget))?;
        let header = ["string", "first tree", "second tree", "kept", "because"];
        let mut section = Section::table("critical pairs", &header);
        let (mut facts, mut diagram, mut open) = (Vec::new(), Diagram::default(), 0);
        for pair in &pairs {
            let (kept, reason) = verdict(cfg, pair);
            let string = sequence(pair[0].symbols(cfg).map(|symbol| cfg.spelling(symbol)));
            let [first, second] = pair.map(|tree| tree.text(cfg));
            facts.push(Fact::record([
                ("string", string.as_str().into()),
                ("rules", Fact::list(pair.map(|tree| cfg.rule_text(tree.inner)))),
                ("trees", Fact::list([first.as_str(), second.as_str()])),
                ("kept", kept.into()),
            ]));
            budget.row(&mut section, [string, first, second, kept.to_owned(), reason])?;
            pair.iter().for_each(|tree| tree.draw(cfg, &mut diagram));
            open += usize::from(kept == BOTH);
        }
        let mut report = Report { diagram: Some(diagram), ..Report::default() };
        let total = counted(pairs.len(), "critical pair");
        report.result(section.with_line(format!("{total}, {open} with both trees kept")));
        report.fact("critical_pairs", Fact::List(facts));
        Ok(report)
    }
}

const BOTH: &str = "both";

/// `inner` in the place of the symbol of `outer` at `at`.
#[derive(Clone, Copy)]
struct Nesting {
    outer: RuleId,
    at: usize,
    inner: RuleId,
}

/// What stands at one end of a rule, seen from an occurrence of its head.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    /// That occurrence itself, which agrees with anything.
    Open,
    Fixed(Symbol),
    /// Only in the index: whatever stands there.
    Any,
}

impl End {
    fn agreeing(self) -> Vec<End> {
        if self == End::Open { vec![End::Any] } else { vec![self, End::Open] }
    }
}

/// Appends the pairs of `head`. The inner rule of the first tree ends no later than the other's.
fn find(
    cfg: &Cfg,
    head: NontermId,
    pairs: &mut Vec<[Nesting; 2]>,
    budget: &Budget,
) -> Result<(), Halt> {
    let mut index = FxHashMap::<(End, End), Vec<(RuleId, usize)>>::default();
    // A repetition is one flat node, however its rules nest.
    for rule in cfg.tree_rules(head).filter(|&rule| cfg.rules[rule].spliced.is_none()) {
        let rhs = &cfg.rules[rule].rhs;
        for at in (0..rhs.len()).filter(|&at| rhs.len() > 1 && rhs[at] == Symbol::Nonterm(head)) {
            let [left, right] = [0, rhs.len() - 1]
                .map(|end| if end == at { End::Open } else { End::Fixed(rhs[end]) });
            let keys = left
                .agreeing()
                .into_iter()
                .flat_map(|left| right.agreeing().into_iter().map(move |right| (left, right)));
            let mut earlier: Vec<_> = keys.filter_map(|key| index.get(&key)).flatten().collect();
            earlier.sort_unstable();
            for &(other, other_at) in earlier {
                let mut pair = [
                    Nesting { outer: other, at: other_at, inner: rule },
                    Nesting { outer: rule, at, inner: other },
                ];
                budget.spend(rhs.len() + cfg.rules[other].rhs.len())?;
                if pair[0].symbols(cfg).eq(pair[1].symbols(cfg)) {
                    pair.sort_by_key(|tree| tree.inner_end(cfg));
                    pairs.push(pair);
                    budget.count(pairs.len())?;
                }
            }
            for key in [(left, right), (End::Any, right), (left, End::Any)] {
                index.entry(key).or_default().push((rule, at));
            }
        }
    }
    Ok(())
}

/// Which tree is kept, and why. Reducing gives the first, and shifting the second.
fn verdict(cfg: &Cfg, [first, second]: &[Nesting; 2]) -> (&'static str, String) {
    let end = first.inner_end(cfg);
    if end == second.inner_end(cfg) {
        return (BOTH, "precedence does not choose between two reductions".to_owned());
    }
    let name = |id| cfg.spelling(Symbol::Term(id));
    let ranked = |id| Some((name(id), cfg.terminals[id].precedence?));
    let Some((reduced, own)) = cfg.rules[first.inner].precedence_of.and_then(ranked) else {
        return (BOTH, format!("`{}` has no precedence", cfg.rule_text(first.inner)));
    };
    let Some(Symbol::Term(token)) = first.symbols(cfg).nth(end) else {
        return ("depends", "the next token decides, and it starts a non-terminal".to_owned());
    };
    let Some((shifted, next)) = ranked(token) else {
        return (BOTH, format!("{} has no precedence", name(token)));
    };
    let tie = |how: &str| format!("{shifted} is {how}");
    match (own.level.cmp(&next.level), next.associativity) {
        (Ordering::Greater, _) => ("first", format!("{reduced} binds tighter than {shifted}")),
        (Ordering::Less, _) => ("second", format!("{shifted} binds tighter than {reduced}")),
        (_, Associativity::Left) => ("first", tie("left-associative")),
        (_, Associativity::Right) => ("second", tie("right-associative")),
        (_, Associativity::Nonassoc) => ("neither", tie("non-associative")),
        (_, Associativity::Unspecified) => (BOTH, format!("{shifted} has no associativity")),
    }
}

impl Nesting {
    /// The symbols before the inner rule, in it, and after it.
    fn parts(self, cfg: &Cfg) -> [&[Symbol]; 3] {
        let outer = &cfg.rules[self.outer].rhs;
        [&outer[..self.at], &cfg.rules[self.inner].rhs, &outer[self.at + 1..]]
    }

    fn symbols(self, cfg: &Cfg) -> impl Iterator<Item = Symbol> {
        self.parts(cfg).into_iter().flatten().copied()
    }

    fn inner_end(self, cfg: &Cfg) -> usize {
        self.at + cfg.rules[self.inner].rhs.len()
    }

    /// `⟨E + E⟩ * E`.
    fn text(self, cfg: &Cfg) -> String {
        let [before, inner, after] =
            self.parts(cfg).map(|part| part.iter().map(|&symbol| cfg.spelling(symbol)));
        let inner = format!("⟨{}⟩", sequence(inner));
        sequence(before.map(str::to_owned).chain([inner]).chain(after.map(str::to_owned)))
    }

    fn draw(self, cfg: &Cfg, diagram: &mut Diagram) {
        let mut parent = diagram.nodes.len();
        diagram.nodes.push(cfg.nonterminals[cfg.rules[self.outer].lhs].name.clone());
        for rule in [self.outer, self.inner] {
            let first_child = diagram.nodes.len();
            for &symbol in &cfg.rules[rule].rhs {
                diagram.edges.push((parent, diagram.nodes.len(), String::new()));
                diagram.nodes.push(cfg.spelling(symbol).to_owned());
            }
            parent = first_child + self.at;
        }
    }
}
