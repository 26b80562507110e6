//! Follow restrictions, and `A - B`.
//!
//! A difference of regular sides is an automaton, and that plain rules: every
//! engine, error and example then agrees on it. A follow restriction is an empty rule, which tables
//! reduce only on the tokens that it allows.

use rustc_hash::FxHashMap;

use super::automaton::{Paths, State, drop_dead_ends};
use super::leaves::Composites;
use super::product::{Difference, leave_nothing};
use super::repetition::add_left_linear;
use crate::error::Error;
use crate::grammar::ebnf::{Expr, Form, Restriction};
use crate::grammar::{Draft, NontermId, Production, Shown, Symbol, TermId};
use crate::limits::{Limit, Limits};
use crate::source::{Code, Span};

/// Gives back the differences whose left side is not regular.
pub(super) fn lower(
    draft: &mut Draft,
    composites: &Composites,
    limits: &Limits,
) -> Result<Vec<Difference>, Error> {
    let (restrictions, mut irregular) = (std::mem::take(&mut draft.restrictions), Vec::new());
    if restrictions.is_empty() {
        return Ok(irregular);
    }
    let mut bodies = FxHashMap::<_, Vec<_>>::default();
    for alternative in &draft.alternatives {
        bodies.entry(alternative.head).or_default().push(alternative.body.clone());
    }
    for restriction in &restrictions {
        let (head, span) = (restriction.head, draft.nonterminals[restriction.head].span);
        let mut expander = Expander {
            draft,
            composites,
            limits,
            restrictions: &restrictions,
            bodies: &bodies,
            open: Vec::new(),
            leaves: 0,
            span,
        };
        let states = match (expander.automaton(restriction), &restriction.from) {
            (Err(Error::Invalid(_)), Some(from)) => {
                (expander.open, expander.leaves) = (Vec::new(), 0);
                let excluded =
                    expander.automaton(&Restriction { from: None, ..restriction.clone() })?;
                irregular.push(Difference { head, from: from.clone(), excluded });
                continue;
            }
            (states, _) => states?,
        };
        if restriction.from.is_none() {
            let help = "exclude a longer text with `-`, as in `(any* - (any* \"*/\" any*))`";
            let tokens = single_tokens(&states).ok_or_else(|| {
                expander.fault("a follow restriction looks at one token or character", help)
            })?;
            draft.rules.push(Production::new(head, Vec::new(), span));
            draft.nonterminals[head].not_before = tokens;
            draft.nonterminals[head].shown = Shown::Hidden;
        } else if states.iter().all(|state| state.ends.is_empty()) {
            leave_nothing(draft, head);
        } else {
            add_left_linear(draft, head, &states);
            draft.nonterminals[head].shown = Shown::Inline;
        }
        limits.check(Limit::Rules, draft.rules.len(), "the grammar")?;
    }
    Ok(irregular)
}

/// The sorted tokens of an automaton that takes exactly one.
fn single_tokens(states: &[State]) -> Option<Vec<TermId>> {
    let token = |&((symbol, _), to): &((Symbol, _), usize)| match symbol {
        Symbol::Term(token) if states[to].edges.is_empty() => Some(token),
        _ => None,
    };
    let mut tokens: Vec<TermId> = states[0].edges.iter().map(token).collect::<Option<_>>()?;
    tokens.sort();
    states[0].ends.is_empty().then_some(tokens)
}

/// Writes rules out until only tokens are left.
struct Expander<'a> {
    draft: &'a mut Draft,
    composites: &'a Composites,
    limits: &'a Limits,
    restrictions: &'a [Restriction],
    bodies: &'a FxHashMap<NontermId, Vec<Expr>>,
    /// The rules that are being written out.
    open: Vec<NontermId>,
    leaves: usize,
    /// The restriction that all this is for.
    span: Span,
}

impl Expander<'_> {
    /// That of a difference, or of what a follow restriction excludes.
    fn automaton(&mut self, restriction: &Restriction) -> Result<Vec<State>, Error> {
        let mut paths = Paths::default();
        for (label, side) in restriction.from.iter().chain([&restriction.excluded]).enumerate() {
            paths.add(&self.expand(side, 0)?, label, self.limits)?;
        }
        let mut states = paths.determinise(|_| false, self.limits)?;
        states
            .iter_mut()
            .filter(|state| state.ends.contains(&1))
            .for_each(|state| state.ends.clear());
        drop_dead_ends(&mut states);
        Ok(states)
    }

    fn expand(&mut self, expr: &Expr, depth: usize) -> Result<Expr, Error> {
        self.limits.check(Limit::Nesting, depth + self.open.len(), "a restriction")?;
        self.limits.check(Limit::Rules, self.leaves, "a restriction")?;
        let mut expanded = match expr.form {
            Form::Leaf(Symbol::Term(terminal)) => match self.composites.get(&terminal) {
                Some(positions) => Expr::sequence(
                    positions.iter().map(|kinds| self.any_of(kinds)).collect(),
                    self.span,
                ),
                None => self.any_of(&[terminal]),
            },
            Form::Leaf(Symbol::Nonterm(head)) => {
                if self.open.contains(&head) {
                    let message = format!(
                        "`{}` is recursive, so a restriction cannot use it",
                        self.draft.nonterminals[head].name
                    );
                    return Err(self.fault(&message, "write it with `*` or `+`"));
                }
                self.open.push(head);
                let whole = self.rule(head, depth)?;
                self.open.pop();
                whole
            }
            _ => expr.map_parts(|part| self.expand(part, depth + 1))?,
        };
        expanded.mark = Default::default();
        Ok(expanded)
    }

    fn any_of(&mut self, kinds: &[TermId]) -> Expr {
        self.leaves += 1 + kinds.len();
        Expr::choice(
            kinds.iter().map(|&kind| Expr::leaf(Symbol::Term(kind), self.span)).collect(),
            self.span,
        )
    }

    /// An alternative may start or end with its own head, which Arden's rule turns into a loop.
    fn rule(&mut self, head: NontermId, depth: usize) -> Result<Expr, Error> {
        self.draft.nonterminals[head].restricts = true;
        if let Some(inner) = self.restrictions.iter().find(|it| it.head == head) {
            let tokens = single_tokens(&self.automaton(inner)?).filter(|_| inner.from.is_some());
            let message =
                "inside a restriction, another must be a difference of single tokens or characters";
            let tokens =
                tokens.ok_or_else(|| self.fault(message, "join the two, as in `a - (b | c)`"))?;
            return Ok(self.any_of(&tokens));
        }
        let Some(bodies) = self.bodies.get(&head) else {
            let message = format!("`{}` is not defined", self.draft.nonterminals[head].name);
            return Err(self
                .fault(&message, "write a rule for it")
                .with_code(Code::UndefinedSymbol));
        };
        let is_head = |part: &Expr| part.form == Form::Leaf(Symbol::Nonterm(head));
        let (mut fronts, mut cores, mut backs) = (Vec::new(), Vec::new(), Vec::new());
        for body in bodies {
            let (list, parts) = match (&body.form, body.parts()) {
                (Form::Sequence(_), [first, rest @ ..]) if is_head(first) => (&mut backs, rest),
                (Form::Sequence(_), [rest @ .., last]) if is_head(last) => (&mut fronts, rest),
                _ => (&mut cores, std::slice::from_ref(body)),
            };
            list.push(self.expand(&Expr::sequence(parts.to_vec(), self.span), depth)?);
        }
        let span = self.span;
        let any_number = |parts: Vec<Expr>| {
            (!parts.is_empty()).then(|| Expr::choice(parts, span).repeat(0, None, span))
        };
        let parts = [any_number(fronts), Some(Expr::choice(cores, span)), any_number(backs)];
        Ok(Expr::sequence(parts.into_iter().flatten().collect(), span))
    }

    fn fault(&self, message: &str, help: &str) -> Error {
        Code::Restriction.error(message).at(self.draft.place(self.span)).with_help(help).into()
    }
}
