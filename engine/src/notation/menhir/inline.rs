//! Puts the alternatives of each `%inline` rule in the place of its uses, and orders what is left.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::grammar::ebnf::{Alternative, Expr, Prec};
use crate::grammar::{Draft, NontermId, Symbol};
use crate::limits::{Limit, Limits};
use crate::source::{Code, Span};

/// Towards the limit on rules, this many symbols weigh as much as one rule.
const SYMBOLS_PER_RULE: usize = 16;

#[derive(Clone)]
struct Body {
    symbols: Vec<Symbol>,
    precedence: Prec,
    span: Span,
}

impl Body {
    fn nonterminals(&self) -> impl Iterator<Item = NontermId> {
        self.symbols
            .iter()
            .filter_map(|&it| if let Symbol::Nonterm(id) = it { Some(id) } else { None })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Open,
    Done,
}

/// Afterwards the draft has only the non-terminals that its starts lead to, in the order of the file,
/// and no alternative holds one that is `inline`.
pub(super) fn substitute(
    draft: &mut Draft,
    inline: &FxHashSet<NontermId>,
    limits: &Limits,
) -> Result<(), Error> {
    let mut bodies = vec![Vec::new(); draft.nonterminals.len()];
    for Alternative { head, body, precedence, span, .. } in draft.alternatives.drain(..) {
        let mut symbols = Vec::new();
        body.each_leaf(&mut |&symbol| symbols.push(symbol));
        bodies[head.index()].push(Body { symbols, precedence, span });
    }
    let mut progress = vec![Progress::Waiting; bodies.len()];
    let mut inliner = Inliner { bodies, inline, draft, limits, weight: 0 };
    let mut pending: Vec<_> = (0..progress.len()).map(|id| (NontermId::new(id), false)).collect();
    while let Some((id, callees_done)) = pending.pop() {
        match progress[id.index()] {
            Progress::Done => {}
            Progress::Open if callees_done => {
                inliner.flatten(id)?;
                progress[id.index()] = Progress::Done;
            }
            Progress::Open => {
                let head = &draft.nonterminals[id];
                let fault =
                    Code::Malformed.error(format!("`{}` is inlined into itself", head.name));
                let help = "a rule that is recursive cannot be `%inline`";
                return Err(fault.at(draft.place(head.span)).with_help(help).into());
            }
            Progress::Waiting => {
                progress[id.index()] = Progress::Open;
                pending.push((id, true));
                let used = inliner.bodies[id.index()].iter().flat_map(Body::nonterminals);
                pending.extend(used.filter(|id| inline.contains(id)).map(|id| (id, false)));
            }
        }
    }
    let bodies = inliner.bodies;
    keep_reached(draft, &bodies);
    Ok(())
}

/// `bodies` has those of each non-terminal of the draft.
fn keep_reached(draft: &mut Draft, bodies: &[Vec<Body>]) {
    let (mut reached, mut pending) =
        (FxHashSet::from_iter(draft.starts.clone()), draft.starts.clone());
    while let Some(id) = pending.pop() {
        let used = bodies[id.index()].iter().flat_map(Body::nonterminals);
        pending.extend(used.filter(|&id| reached.insert(id)));
    }
    let old = draft.nonterminals.clone();
    let mut order = Vec::from_iter(reached);
    order.sort_by_key(|&id| (old[id].span.start, id));
    draft.nonterminals.truncate(1);
    // Two anonymous rules may be written alike, and a rule may have the name of one in the library.
    let (mut uses_of_name, mut moved) = (FxHashMap::default(), FxHashMap::default());
    for &id in &order {
        let name = &old[id].name;
        let name = match *uses_of_name.entry(name).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.clone(),
            count => format!("{name}#{count}"),
        };
        moved.insert(Symbol::Nonterm(id), draft.add_nonterminal(name, old[id].span));
    }
    for id in order {
        for &Body { ref symbols, precedence, span } in &bodies[id.index()] {
            let leaf = |symbol| {
                Expr::leaf(moved.get(symbol).map_or(*symbol, |&id| Symbol::Nonterm(id)), span)
            };
            let body = Expr::sequence(symbols.iter().map(leaf).collect(), span);
            draft.alternatives.push(Alternative {
                precedence,
                ..Alternative::new(moved[&Symbol::Nonterm(id)], body)
            });
        }
    }
    for start in &mut draft.starts {
        *start = moved[&Symbol::Nonterm(*start)];
    }
}

struct Inliner<'a> {
    bodies: Vec<Vec<Body>>,
    inline: &'a FxHashSet<NontermId>,
    draft: &'a Draft,
    limits: &'a Limits,
    /// The symbols of all finished bodies.
    weight: usize,
}

impl Inliner<'_> {
    fn flatten(&mut self, id: NontermId) -> Result<(), Error> {
        let mut flat = Vec::new();
        for body in std::mem::take(&mut self.bodies[id.index()]) {
            let mut fronts = vec![Body { symbols: Vec::new(), ..body }];
            for (position, &symbol) in body.symbols.iter().enumerate() {
                if let Symbol::Nonterm(callee) = symbol
                    && self.inline.contains(&callee)
                {
                    fronts = self.continued(fronts, callee, position + 1 == body.symbols.len())?;
                } else {
                    self.check_weight(fronts.len().saturating_mul(fronts[0].symbols.len()))?;
                    for front in &mut fronts {
                        front.symbols.push(symbol);
                    }
                }
            }
            self.weight += fronts.iter().map(|front| front.symbols.len() + 1).sum::<usize>();
            flat.extend(fronts);
            self.limits.check(Limit::Rules, flat.len(), "the inlined rules")?;
        }
        self.bodies[id.index()] = flat;
        Ok(())
    }

    /// Each of `fronts`, followed by each alternative of `callee`.
    fn continued(
        &self,
        fronts: Vec<Body>,
        callee: NontermId,
        is_last: bool,
    ) -> Result<Vec<Body>, Error> {
        let bodies = &self.bodies[callee.index()];
        self.limits.check(Limit::Rules, fronts.len() * bodies.len(), "the inlined rules")?;
        let (mut joined, mut weight) = (Vec::new(), 0);
        for front in fronts {
            for (body, mut front) in bodies.iter().zip(std::iter::repeat_n(front, bodies.len())) {
                if body.precedence != Prec::Implied {
                    if !is_last || front.precedence != Prec::Implied {
                        let (name, line) = (
                            &self.draft.nonterminals[callee].name,
                            self.draft.place(front.span).line(),
                        );
                        let fault = Code::Malformed.error(format!(
                            "`{name}` cannot pass its `%prec` to the rule on line {line}"
                        ));
                        let help = "it must stand last there, in a rule with no `%prec` of its own";
                        return Err(fault.at(self.draft.place(body.span)).with_help(help).into());
                    }
                    front.precedence = body.precedence;
                }
                front.symbols.extend(&body.symbols);
                weight += front.symbols.len();
                self.check_weight(weight)?;
                joined.push(front);
            }
        }
        Ok(joined)
    }

    fn check_weight(&self, unfinished: usize) -> Result<(), Error> {
        let weight = self.weight.saturating_add(unfinished) / SYMBOLS_PER_RULE;
        Ok(self.limits.check(Limit::Rules, weight, "the inlined rules")?)
    }
}
