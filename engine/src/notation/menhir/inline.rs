//! Puts the alternatives of each `%inline` rule in the place of its uses.

use super::expand::{Body, Instance, InstanceId};
use crate::error::Error;
use crate::grammar::Draft;
use crate::limits::{Limit, Limits};
use crate::source::{Code, Span};

/// Towards the limit on rules, this many symbols weigh as much as one rule.
const SYMBOLS_PER_RULE: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Open,
    Done,
}

/// Afterwards no body holds an instance for which `inline` is set.
pub(super) fn substitute(
    instances: &mut Vec<Instance>,
    inline: &[bool],
    draft: &Draft,
    limits: &Limits,
) -> Result<(), Error> {
    let mut progress = vec![Progress::Waiting; instances.len()];
    let mut inliner = Inliner { instances, inline, draft, limits, weight: 0 };
    let mut pending: Vec<_> = (0..progress.len()).map(|id| (InstanceId::new(id), false)).collect();
    while let Some((id, callees_done)) = pending.pop() {
        let instance = &inliner.instances[id];
        match progress[id.index()] {
            Progress::Done => {}
            Progress::Open if callees_done => {
                inliner.flatten(id)?;
                progress[id.index()] = Progress::Done;
            }
            Progress::Open => {
                let message = format!("`{}` is inlined into itself", instance.name);
                let help = "a rule that is recursive cannot be `%inline`";
                return Err(inliner.fault(instance.span, message, help));
            }
            Progress::Waiting => {
                progress[id.index()] = Progress::Open;
                pending.push((id, true));
                let used = instance.bodies.iter().flat_map(|body| &body.symbols);
                pending.extend(used.filter(|id| inline[id.index()]).map(|&id| (id, false)));
            }
        }
    }
    Ok(())
}

struct Inliner<'a> {
    instances: &'a mut Vec<Instance>,
    inline: &'a [bool],
    draft: &'a Draft,
    limits: &'a Limits,
    /// The symbols of all finished bodies.
    weight: usize,
}

impl Inliner<'_> {
    fn flatten(&mut self, id: InstanceId) -> Result<(), Error> {
        let mut flat = Vec::new();
        for body in std::mem::take(&mut self.instances[id].bodies) {
            let mut fronts = vec![Body { symbols: Vec::new(), ..body }];
            for (position, &symbol) in body.symbols.iter().enumerate() {
                if self.inline[symbol.index()] {
                    fronts = self.continued(fronts, symbol, position + 1 == body.symbols.len())?;
                } else {
                    self.check_weight(fronts.len().saturating_mul(fronts[0].symbols.len()))?;
                    fronts.iter_mut().for_each(|front| front.symbols.push(symbol));
                }
            }
            self.weight += fronts.iter().map(|front| front.symbols.len() + 1).sum::<usize>();
            flat.extend(fronts);
            self.limits.check(Limit::Rules, flat.len(), "the inlined rules")?;
        }
        self.instances[id].bodies = flat;
        Ok(())
    }

    /// Each of `fronts`, followed by each alternative of `callee`.
    fn continued(
        &self,
        fronts: Vec<Body>,
        callee: InstanceId,
        is_last: bool,
    ) -> Result<Vec<Body>, Error> {
        let Instance { name, bodies, .. } = &self.instances[callee];
        self.limits.check(Limit::Rules, fronts.len() * bodies.len(), "the inlined rules")?;
        let (mut joined, mut weight) = (Vec::new(), 0);
        for front in fronts {
            for (body, mut front) in bodies.iter().zip(std::iter::repeat_n(front, bodies.len())) {
                if let Some((_, span)) = body.precedence
                    && (!is_last || front.precedence.is_some())
                {
                    let line = self.draft.place(front.span).line();
                    let message =
                        format!("`{name}` cannot pass its `%prec` to the rule on line {line}");
                    let help = "it must stand last there, in a rule with no `%prec` of its own";
                    return Err(self.fault(span, message, help));
                }
                front.precedence = front.precedence.or(body.precedence);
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

    fn fault(&self, span: Span, message: String, help: &str) -> Error {
        Code::Malformed.error(message).at(self.draft.place(span)).with_help(help).into()
    }
}
