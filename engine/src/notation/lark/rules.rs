//! Rules, in the form that Lark gives them. Any other form would have other conflicts.
//!
//! `x+` is a left-recursive helper, and `x*` an optional `x+`. Lark multiplies out choices, options and
//! small [counts], and so does this, unless that would be huge.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::counts;
use super::modules::Module;
use super::terminals::Terminals;
use crate::error::Error;
use crate::grammar::document::{Element, Item, Rule};
use crate::grammar::ebnf::{Alternative, Expr, Form};
use crate::grammar::{Draft, Mark, NontermId, Nonterminal, Shown, Symbol};
use crate::limits::{Limit, Limits};
use crate::notation::expand::{self, Definitions, Derived, Expander, Resolver, Scope, Value};
use crate::notation::lower::sequences::{Counts, written_out_within};
use crate::source::Span;

/// How many sequences and symbols one branch may be multiplied out to.
const MOST_MULTIPLIED: usize = 1 << 16;

/// Adds the alternatives of the rule `start` and of all that it leads to, and their tokens.
pub(super) fn expand<'a>(
    module: &'a Module,
    start: &str,
    terminals: Terminals<'a>,
    draft: &mut Draft,
    limits: &Limits,
) -> Result<(), Error> {
    let rules = module.definitions.values().filter(|rule| !rule.is_lexical);
    let definitions = expand::definitions(rules);
    let mut names = Names {
        module,
        definitions: &definitions,
        terminals,
        originals: FxHashMap::default(),
        instances: FxHashMap::default(),
    };
    draft.starts = Expander::new(&definitions, &mut names, draft, limits)
        .from(definitions.get_index_of(start))?;
    names.terminals.finish(draft)?;
    let mut written = std::mem::take(&mut draft.alternatives);
    written.sort_by_key(|it| {
        let Nonterminal { span, .. } = draft.nonterminals[it.head];
        (span.source, span.start)
    });
    let mut multiplier = Multiplier {
        draft,
        limits,
        loops: FxHashMap::default(),
        counts: FxHashMap::default(),
        seen: FxHashSet::default(),
    };
    for alternative in written {
        let body = multiplier.without_loops(&alternative.body)?;
        multiplier.add(&alternative, multiplied(body))?;
    }
    if draft.directives.is_steered {
        // At a conflict the earlier rule wins, and in Lark the one of higher priority.
        draft.alternatives.sort_by_key(|it| Reverse(draft.nonterminals[it.head].priority));
    }
    Ok(())
}

struct Names<'a, 'd> {
    module: &'a Module,
    definitions: &'d Definitions<'a>,
    terminals: Terminals<'a>,
    /// The first instance of each template, whose name the others bear.
    originals: FxHashMap<usize, NontermId>,
    /// By their [`unmarked`] arguments.
    instances: FxHashMap<Derived, NontermId>,
}

impl Resolver for Names<'_, '_> {
    fn leaf(&mut self, item: &Item, span: Span, draft: &mut Draft) -> Result<Expr, Error> {
        let hidden = match item {
            Item::Name(name) if !self.module.definitions.contains_key(name) => {
                let known = self.module.definitions.keys().map(String::as_str);
                let help = "define it, or `%import` it";
                return Err(draft.not_defined(name, span).suggesting(name, known, help).into());
            }
            Item::Name(name) => name.starts_with('_'),
            literal => matches!(literal, Item::Literal { .. }),
        };
        let token = Symbol::Term(self.terminals.token(item, span, draft)?);
        Ok(Expr::leaf(token, span).within(Mark { hidden, ..Mark::default() }))
    }

    fn derived(
        &mut self,
        derived: &Derived,
        _: &Element,
        _: &Scope,
        span: Span,
        draft: &mut Draft,
    ) -> Result<NontermId, Error> {
        let &Derived::Instance(index, ref arguments) = derived else {
            unreachable!("Lark derives only instances")
        };
        let plain = |it: &Value| {
            if let Value::Expr(expr) = it { Value::Expr(unmarked(expr)) } else { it.clone() }
        };
        let key = Derived::Instance(index, arguments.iter().map(plain).collect());
        if let Some(&known) = self.instances.get(&key) {
            return Ok(known);
        }
        let Rule { name, .. } = self.definitions[index][0];
        let original = self.originals.get(&index).copied();
        let head = match original {
            Some(original) => draft.add_helper(original, span),
            None => draft.add_nonterminal(&name.text, span),
        };
        self.instances.insert(key, head);
        self.originals.entry(index).or_insert(head);
        draft.nonterminals[head].stands_for = original;
        Ok(head)
    }
}

struct Multiplier<'a> {
    draft: &'a mut Draft,
    limits: &'a Limits,
    /// The helper of `x+`, by the [`unmarked`] sequences of `x`.
    loops: FxHashMap<Vec<Expr>, NontermId>,
    counts: FxHashMap<counts::Key, NontermId>,
    /// The [`unmarked`] bodies that each head has so far.
    seen: FxHashSet<(NontermId, Expr)>,
}

impl Multiplier<'_> {
    /// Adds an alternative like `model` for each of `bodies` that is new to its head.
    fn add(&mut self, model: &Alternative, bodies: Vec<Expr>) -> Result<(), Error> {
        for body in bodies.into_iter().filter(|it| self.seen.insert((model.head, unmarked(it)))) {
            let label = model.label.clone();
            self.draft.alternatives.push(Alternative {
                span: model.span,
                label,
                ..Alternative::new(model.head, body)
            });
        }
        Ok(self.limits.check(Limit::Rules, self.draft.alternatives.len(), "the grammar")?)
    }

    fn without_loops(&mut self, expr: &Expr) -> Result<Expr, Error> {
        match &expr.form {
            Form::Leaf(_) => Ok(expr.clone()),
            Form::Repeat { body, min, max: None } => {
                let body = self.without_loops(body)?;
                let helper = self.helper(multiplied(body), expr.span)?;
                Ok(if *min == 0 { helper.repeat(0, Some(1), expr.span) } else { helper })
            }
            &Form::Repeat { ref body, min, max: Some(max) } if max >= counts::LARGE => {
                let item = self.without_loops(body)?;
                counts::factored(&item, [min, max], |key, branches| {
                    self.count(key, branches, expr.span)
                })
            }
            _ => expr.map_parts(|part| self.without_loops(part)),
        }
    }

    /// The helper for one or more of `bodies`, named as it is first written.
    fn helper(&mut self, bodies: Vec<Expr>, span: Span) -> Result<Expr, Error> {
        let key: Vec<Expr> = bodies.iter().map(unmarked).collect();
        if let Some(&known) = self.loops.get(&key) {
            return Ok(Expr::leaf(Symbol::Nonterm(known), span));
        }
        let head = self.inlined(span, "+");
        self.loops.insert(key, head);
        let helper = Expr::leaf(Symbol::Nonterm(head), span);
        let longer = bodies.iter().filter(|it| it.form != Form::Sequence(Vec::new()));
        let again: Vec<Expr> =
            longer.map(|it| Expr::sequence(vec![helper.clone(), it.clone()], span)).collect();
        self.add(&Alternative::new(head, helper.clone()), [bodies, again].concat())?;
        Ok(helper)
    }

    /// The helper for one step of a large count.
    fn count(
        &mut self,
        mut key: counts::Key,
        branches: Vec<Expr>,
        span: Span,
    ) -> Result<Expr, Error> {
        key.2 = key.2.map(|part| unmarked(&part));
        if let Some(&known) = self.counts.get(&key) {
            return Ok(Expr::leaf(Symbol::Nonterm(known), span));
        }
        let head = self.inlined(span, &format!("'{}", self.counts.len() + 1));
        self.counts.insert(key, head);
        let helper = Expr::leaf(Symbol::Nonterm(head), span);
        self.add(
            &Alternative::new(head, helper.clone()),
            branches.into_iter().flat_map(multiplied).collect(),
        )?;
        Ok(helper)
    }

    /// A new helper, named by the text at `span`, with `suffix` for any `*` or `+` at its end.
    fn inlined(&mut self, span: Span, suffix: &str) -> NontermId {
        let written = &self.draft.sources[span.source as usize].text()[span.range()];
        let words: Vec<&str> = written.trim_end_matches(['*', '+']).split_whitespace().collect();
        let head = self.draft.add_nonterminal(words.join(" ") + suffix, span);
        self.draft.nonterminals[head].is_anonymous = true;
        self.draft.nonterminals[head].shown = Shown::Inline;
        head
    }
}

/// Each sequence of `expr`, which has no loop; or else `expr` itself, for the lowering's automaton.
fn multiplied(expr: Expr) -> Vec<Expr> {
    let Some(all) = written_out_within(&expr, MOST_MULTIPLIED, Counts::Shortest) else {
        return vec![expr];
    };
    let leaf = |(symbol, mark)| Expr::leaf(symbol, expr.span).within(mark);
    let sequence =
        |symbols: Vec<_>| Expr::sequence(symbols.into_iter().map(leaf).collect(), expr.span);
    all.into_iter().map(sequence).collect()
}

/// To Lark, rules are equal whatever trees leave out of them.
fn unmarked(expr: &Expr) -> Expr {
    expr.map_leaves(&mut |&symbol, span| Expr::leaf(symbol, span))
}
