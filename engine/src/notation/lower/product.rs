//! `A - B` where only `B` is regular: the product of the rules of `A` and the automaton of `B`.
//!
//! A rule gets a copy for each way in which its text moves the automaton, as in Bar-Hillel's
//! construction. The automaton is deterministic, so each reading stays one. Differences may nest,
//! also in themselves, so a copy follows a set of states. Once no state is left, the rule itself serves.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::automaton::{Paths, State};
use super::leaves::{self, Composites};
use super::repetition::add_left_linear;
use crate::grammar::ebnf::Expr;
use crate::grammar::{Draft, NontermId, Nonterminal, Production, Shown, Symbol};
use crate::limits::{Halt, Limit, Limits};
use crate::source::Code;

pub(super) struct Difference {
    pub(super) head: NontermId,
    pub(super) from: Expr,
    pub(super) excluded: Vec<State>,
}

/// A difference and a state of its automaton, or nothing once the text can no longer be excluded.
type Place = Option<(usize, usize)>;

/// The places to which a right side leads, and that right side.
type Way = (Vec<Place>, Vec<Symbol>);

/// By a rule and the places before its text: the places after it, each with its copy.
type Copies = IndexMap<(NontermId, Vec<Place>), Vec<(Vec<Place>, NontermId)>, FxBuildHasher>;

pub(super) fn lower(
    draft: &mut Draft,
    differences: Vec<Difference>,
    composites: &Composites,
    limits: &Limits,
) -> Result<(), Halt> {
    if differences.is_empty() {
        return Ok(());
    }
    let (mut rules, mut copies) = (FxHashMap::<_, Vec<_>>::default(), Copies::default());
    for &Difference { head, ref from, .. } in &differences {
        let (first, mut paths) = (draft.rules.len(), Paths::default());
        let whole = draft.add_helper(head, from.span);
        paths.add(from, 0, limits)?;
        add_left_linear(draft, whole, &paths.determinise(|_| false, limits)?);
        leaves::replace(draft, first..draft.rules.len(), composites);
        let rule = Production::new(head, vec![Symbol::Nonterm(whole)], from.span);
        rules.insert(head, vec![Production { spliced: Some(0), ..rule }]);
        copies.insert((head, Vec::new()), vec![(Vec::new(), head)]);
        draft.nonterminals[head].shown = Shown::Inline;
    }
    draft.rules.iter().for_each(|rule| rules.entry(rule.lhs).or_default().push(rule.clone()));
    let (mut made, mut known) = (FxHashSet::default(), (0, 0));
    while std::mem::replace(&mut known, (made.len(), copies.len())) != known {
        for index in (0..copies.len()).rev() {
            let (head, mut before) = copies.keys()[index].clone();
            draft.nonterminals[head].restricts = true;
            let own = differences.iter().position(|it| it.head == head);
            before.extend(own.map(|own| Some((own, 0))));
            for (number, rule) in rules.get(&head).into_iter().flatten().enumerate() {
                for (mut after, rhs) in ways(rule, &before, &differences, &mut copies, limits)? {
                    let end = own.and_then(|_| after.pop()).flatten();
                    if end.is_some_and(|(it, at)| !differences[it].excluded[at].ends.is_empty()) {
                        continue;
                    }
                    let found = copies[index].iter().find(|it| it.0 == after).map(|it| it.1);
                    let lhs = found.unwrap_or_else(|| add_copy(draft, head));
                    copies[index].extend(found.is_none().then_some((after, lhs)));
                    if made.insert((lhs, number, rhs.clone())) {
                        draft.rules.push(Production { lhs, rhs, ..rule.clone() });
                    }
                }
                limits.check(Limit::Rules, draft.rules.len().max(copies.len()), "a restriction")?;
            }
        }
    }
    for Difference { head, .. } in differences {
        if made.iter().all(|rule| rule.0 != head) {
            leave_nothing(draft, head);
        }
    }
    Ok(())
}

/// The right sides that the copies so far give `rule`.
fn ways(
    rule: &Production,
    before: &[Place],
    differences: &[Difference],
    copies: &mut Copies,
    limits: &Limits,
) -> Result<Vec<Way>, Halt> {
    let mut ways = vec![(before.to_vec(), Vec::new())];
    for &symbol in &rule.rhs {
        let step = |place: &Place| {
            let (it, at) = (*place)?;
            let edge = differences[it].excluded[at].edges.iter().find(|edge| edge.0.0 == symbol)?;
            Some((it, edge.1))
        };
        for (places, rhs) in std::mem::take(&mut ways) {
            let mut live: Vec<Place> = places.iter().copied().filter(Option::is_some).collect();
            live.sort();
            live.dedup();
            let with = |symbol| [&rhs[..], &[symbol]].concat();
            match symbol {
                Symbol::Nonterm(inner) if !live.is_empty() => {
                    for (after, copy) in copies.entry((inner, live.clone())).or_default() {
                        let moved = |place| after[live.binary_search(place).ok()?];
                        ways.push((
                            places.iter().map(moved).collect(),
                            with(Symbol::Nonterm(*copy)),
                        ));
                    }
                }
                _ => ways.push((places.iter().map(step).collect(), with(symbol))),
            }
            limits.check(Limit::Rules, ways.len(), "a restriction")?;
        }
    }
    limits.poll()?;
    Ok(ways)
}

/// A helper that trees show as they show `original`.
fn add_copy(draft: &mut Draft, original: NontermId) -> NontermId {
    let model = draft.nonterminals[original].clone();
    let copy = draft.add_helper(original, model.span);
    let name = std::mem::take(&mut draft.nonterminals[copy].name);
    let stands_for = (!model.helper).then_some(original);
    draft.nonterminals[copy] = Nonterminal { name, helper: true, stands_for, ..model };
    copy
}

/// Makes the difference `head` derive nothing, with a warning.
pub(super) fn leave_nothing(draft: &mut Draft, head: NontermId) {
    let span = draft.nonterminals[head].span;
    let warning = Code::Restriction.warning("nothing is left of this difference");
    let help = "its right side has every string of its left";
    draft.warnings.push(warning.at(draft.place(span)).with_help(help));
    draft.rules.push(Production::new(head, vec![Symbol::Nonterm(head)], span));
}
