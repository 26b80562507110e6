//! The parser's rules: their alternatives, and the order in which ANTLR tries their choices.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::is_predicate;
use super::levels::{self, Fixity, fixity, has_left_operand};
use super::merge::Merged;
use super::survey::{Survey, has_end};
use super::tokens::Vocabulary;
use crate::error::Error;
use crate::grammar::document::{Element, Item, Rule};
use crate::grammar::ebnf::{Alternative, Expr, Form};
use crate::grammar::first_tree::{Decisions, Entries, FirstTree, Step};
use crate::grammar::{Draft, Failing, NontermId, Shown, Symbol, TermId};
use crate::limits::Limits;
use crate::notation::expand::{self, Expander, Resolver};
use crate::source::{Code, Diagnostic, Span};

pub(super) fn expand(
    grammar: &Merged,
    vocabulary: &Vocabulary,
    start: Option<&str>,
    draft: &mut Draft,
    limits: &Limits,
) -> Result<(), Error> {
    let survey = Survey::of(grammar, false);
    let asked = start.and_then(|name| survey.rule(&Item::Name(name.to_owned())));
    let Some(root) = asked.or_else(|| survey.likely_start()) else { return Ok(()) };
    if start.is_none() {
        note_start(&survey, &grammar.rules[root], root, draft);
    }
    survey.report(draft)?;
    let (below, mut tested) = (survey.below(root), FxHashSet::default());
    draft.directives.stops_early =
        !below.iter().chain([&root]).any(|&it| has_end(&grammar.rules[it]));
    for (index, rule) in survey.rules() {
        // Where a rule can be empty, an alternative that is only `EOF` gives no other tree.
        let has_empty = rule.branches.iter().any(|branch| branch.elements.is_empty());
        for branch in &rule.branches {
            if (index == root || below.contains(&index))
                && !(has_empty && branch.elements.iter().all(is_end))
            {
                find_tested_ends(&branch.elements, !below.contains(&index), &mut tested);
            }
        }
    }
    let late = survey.late_predicates(draft);
    let definitions = expand::definitions(survey.rules().map(|(_, rule)| rule));
    let mut names =
        Names { survey: &survey, vocabulary, tested, late, end: None, never: FxHashMap::default() };
    let heads =
        Expander::new(&definitions, &mut names, draft, limits).from(0..definitions.len())?;
    let (end, mut never) = (names.end, Vec::from_iter(names.never.values().copied()));
    never.sort();
    let code = survey.rules().flat_map(|(_, rule)| &rule.code).copied();
    let assumed = code.filter(|&it| is_predicate(it, draft) && !grammar.followed.contains(&it));
    let mut order = Order {
        names,
        assumed: assumed.collect(),
        heads: vec![NontermId::ACCEPT; grammar.rules.len()],
        decisions: Decisions::default(),
    };
    for ((index, _), &head) in survey.rules().zip(&heads) {
        order.heads[index] = head;
    }
    draft.starts.push(order.heads[root]);
    let mut written = std::mem::take(&mut draft.alternatives).into_iter();
    for (rules, head) in definitions.values().zip(heads) {
        order.rule(rules[0], head, draft)?;
        add_rule(rules[0], written.by_ref().take(rules[0].branches.len()).collect(), draft)?;
    }
    draft.directives.first_tree = FirstTree::Descent(Arc::new(order.decisions));
    let empty =
        |end| Alternative::new(end, Expr::sequence(Vec::new(), draft.nonterminals[end].span));
    draft.alternatives.extend(end.map(empty));
    for never in never {
        let span = draft.nonterminals[never].span;
        let itself = Expr::leaf(Symbol::Nonterm(never), span);
        draft.alternatives.push(Alternative::new(never, Expr::sequence(vec![itself; 2], span)));
    }
    Ok(())
}

/// ANTLR has no start rule, so a guess that may surprise is named.
fn note_start(survey: &Survey, rule: &Rule, root: usize, draft: &mut Draft) {
    let name = &rule.name.text;
    let (why, help) = if survey.rules().next().is_some_and(|(first, _)| first != root) {
        ("ends in EOF", "--start names another".to_owned())
    } else if let Some(above) = survey.above(root).filter(|_| !has_end(rule)) {
        ("stands first", format!("`--start {}` leads further", above.name.text))
    } else {
        return;
    };
    let note = Code::StartSymbol.note(format!("starting from `{name}`, which {why}"));
    draft.warnings.push(note.with_help(help));
}

/// `written` has an alternative for each branch of `rule`.
fn add_rule(
    rule: &Rule,
    mut written: Vec<Alternative>,
    draft: &mut Draft,
) -> Result<(), Diagnostic> {
    if !rule.branches.iter().any(|branch| has_left_operand(rule, branch)) {
        let mut has_empty = false;
        written.retain(|alternative| {
            let mut is_empty = true;
            alternative.body.each_leaf(&mut |_| is_empty = false);
            !is_empty || !std::mem::replace(&mut has_empty, true)
        });
        draft.alternatives.extend(written);
    } else if rule.branches.iter().any(|branch| !has_left_operand(rule, branch)) {
        levels::add(rule, &written, draft);
    } else {
        let fault = Code::UnproductiveRule
            .error(format!("every alternative of `{}` needs another", rule.name.text));
        let help = "add one that does not begin with it";
        return Err(fault.at(draft.place(rule.name.span)).with_help(help));
    }
    Ok(())
}

/// Adds the place of each `EOF` in `sequence` that must be tested. It takes no text, so it is a follow
/// restriction; but the whole input must parse in any case, so one that `ends_input` is implied.
fn find_tested_ends(sequence: &[Element], ends_input: bool, tested: &mut FxHashSet<Span>) {
    let last = sequence.iter().rposition(|part| !is_nothing(part));
    for (index, element) in sequence.iter().enumerate() {
        let ends_input = ends_input && Some(index) == last && !element.is_loop();
        match &element.form {
            Form::Leaf(Item::Lazy(inner)) => {
                find_tested_ends(std::slice::from_ref(inner), ends_input, tested)
            }
            Form::Leaf(_) => {
                tested.extend((is_end(element) && !ends_input).then_some(element.span))
            }
            Form::Sequence(parts) => find_tested_ends(parts, ends_input, tested),
            // An `EOF` that may as well be left out would only double the trees.
            Form::Repeat { body, min: 0, .. } if is_end(body) => {}
            _ => {
                let may_be_nothing = element.parts().iter().any(is_nothing);
                for part in
                    element.parts().chunks(1).filter(|it| !(may_be_nothing && is_end(&it[0])))
                {
                    find_tested_ends(part, ends_input, tested);
                }
            }
        }
    }
}

fn is_end(element: &Element) -> bool {
    match &element.form {
        Form::Leaf(item) => matches!(item, Item::Name(name) if name == "EOF"),
        Form::Sequence(parts) => {
            parts.iter().any(is_end) && parts.iter().all(|it| is_end(it) || is_nothing(it))
        }
        _ => false,
    }
}

fn is_nothing(element: &Element) -> bool {
    matches!(&element.form, Form::Sequence(parts) if parts.iter().all(is_nothing))
}

struct Names<'a> {
    survey: &'a Survey<'a>,
    vocabulary: &'a Vocabulary,
    /// The places of the `EOF`s that are not implied.
    tested: FxHashSet<Span>,
    end: Option<NontermId>,
    late: Vec<Span>,
    /// For each predicate that fails, a symbol that derives nothing.
    never: FxHashMap<Span, NontermId>,
}

impl Resolver for Names<'_> {
    fn leaf(&mut self, item: &Item, span: Span, draft: &mut Draft) -> Result<Expr, Error> {
        if let Item::Test(_) = item {
            let never =
                *self.never.entry(span).or_insert_with(|| draft.add_nonterminal("{false}?", span));
            draft.nonterminals[never].failing =
                Some(if self.late.contains(&span) { Failing::Late } else { Failing::Seen });
            draft.nonterminals[never].helper = true;
            return Ok(Expr::leaf(Symbol::Nonterm(never), span));
        } else if !matches!(item, Item::Name(name) if name == "EOF") {
            let tokens = self.tokens(item, span, draft)?.into_iter();
            return Ok(Expr::choice(tokens.map(|it| Expr::leaf(it, span)).collect(), span));
        } else if !self.tested.contains(&span) {
            return Ok(Expr::sequence(Vec::new(), span));
        }
        let end = *self.end.get_or_insert_with(|| {
            let (id, tokens) = (draft.add_nonterminal("EOF", span), draft.terminals.len());
            let end = &mut draft.nonterminals[id];
            (end.is_anonymous, end.shown) = (true, Shown::Never);
            end.not_before = (TermId::RESERVED..tokens).map(TermId::new).collect();
            id
        });
        Ok(Expr::leaf(Symbol::Nonterm(end), span))
    }
}

impl Names<'_> {
    /// What `item`, which is no rule, matches one of, sorted.
    fn tokens(&self, item: &Item, span: Span, draft: &Draft) -> Result<Vec<Symbol>, Diagnostic> {
        let fault = |message: &str, help: &str| {
            Err(Code::Malformed.error(message).at(draft.place(span)).with_help(help))
        };
        let mut excluded = Vec::new();
        match item {
            Item::Name(name) | Item::Points(_, name) => {
                let known = self.survey.rules().map(|(_, rule)| rule.name.text.as_str());
                let undefined =
                    || draft.not_defined(name, span).suggesting(name, known, "write a rule for it");
                return Ok(vec![Symbol::Term(*self.vocabulary.get(name).ok_or_else(undefined)?)]);
            }
            Item::Set(..) => {
                return fault("a parser rule cannot hold a range", "give it a lexer rule");
            }
            Item::Not(inner) => inner.each_item(&mut |item, _| excluded.push(item)),
            _ => {}
        }
        let token = |item: &&Item| match item {
            Item::Name(name) if name == "EOF" => Some(TermId::END),
            Item::Name(name) | Item::Points(_, name) => self.vocabulary.get(name).copied(),
            _ => None,
        };
        let Some(mut excluded) = excluded.iter().map(token).collect::<Option<Vec<_>>>() else {
            return fault("`~` takes only tokens", "write `~(A | B)`");
        };
        excluded.sort();
        let tokens = (TermId::RESERVED..draft.terminals.len()).map(TermId::new);
        let left: Vec<Symbol> =
            tokens.filter(|id| excluded.binary_search(id).is_err()).map(Symbol::Term).collect();
        if left.is_empty() {
            return fault("no token is left for this to match", "write a lexer rule for one");
        }
        Ok(left)
    }
}

struct Order<'a> {
    names: Names<'a>,
    /// That of each parser rule, by its index in the grammar.
    heads: Vec<NontermId>,
    /// The predicates that are taken to hold.
    assumed: FxHashSet<Span>,
    decisions: Decisions,
}

impl Order<'_> {
    /// ANTLR tries the tails of all binary alternatives before those of the suffix ones.
    fn rule(&mut self, rule: &Rule, head: NontermId, draft: &Draft) -> Result<(), Diagnostic> {
        let is_levelled = rule.branches.iter().any(|branch| has_left_operand(rule, branch));
        let (mut firsts, mut binary, mut suffix) = (Vec::new(), Vec::new(), Vec::new());
        for (branch, level) in rule.branches.iter().zip((1..=rule.branches.len()).rev()) {
            let (list, skipped) = match fixity(rule, branch) {
                Fixity::Binary => (&mut binary, 1),
                Fixity::Suffix => (&mut suffix, 1),
                _ => (&mut firsts, 0),
            };
            let call = levels::call(rule, branch, level).filter(|_| is_levelled);
            let mut step = self.decisions.add(Step::Accept(call.map(|_| branch.span)));
            let parts = &branch.elements[skipped..];
            let (front, operand) = parts.split_at(parts.len() - usize::from(call.is_some()));
            step = self.before_all(operand, step, draft)?;
            step = call.map_or(step, |call| self.decisions.add(Step::Operand(call as u32, step)));
            step = self.before_all(front, step, draft)?;
            if skipped > 0 {
                step = self.decisions.add(Step::Operator(level as u32, step));
            }
            for &code in &rule.code {
                let is_in = |range: &std::ops::Range<usize>| range.contains(&code.range().start);
                if is_in(&branch.range) && !branch.parts.iter().any(|part| is_in(&part.range)) {
                    step = self.past(code, step);
                }
            }
            list.push(step);
        }
        binary.append(&mut suffix);
        let tails = (!binary.is_empty()).then(|| self.decisions.add(Step::Fork(binary.into())));
        let first = self.decisions.add(Step::Fork(firsts.into()));
        self.decisions.entries.insert(head, Entries { first, tails });
        Ok(())
    }

    /// The step from which `code` leads to `next`.
    fn past(&mut self, code: Span, next: usize) -> usize {
        if self.assumed.contains(&code) {
            self.decisions.add(Step::Assume(code, next))
        } else {
            next
        }
    }

    fn before_all(
        &mut self,
        parts: &[Element],
        next: usize,
        draft: &Draft,
    ) -> Result<usize, Diagnostic> {
        parts.iter().rev().try_fold(next, |next, part| self.before(part, false, next, draft))
    }

    /// The step from which `element` leads to `next`.
    fn before(
        &mut self,
        element: &Element,
        is_lazy: bool,
        next: usize,
        draft: &Draft,
    ) -> Result<usize, Diagnostic> {
        let step = match &element.form {
            Form::Leaf(Item::Lazy(inner)) => return self.before(inner, true, next, draft),
            Form::Leaf(Item::Test(_)) => {
                Step::Take([Symbol::Nonterm(self.names.never[&element.span])].into(), next)
            }
            Form::Leaf(_) if is_end(element) => Step::AtEnd(next),
            Form::Leaf(item) => match self.names.survey.rule(item) {
                Some(rule) => Step::Take([Symbol::Nonterm(self.heads[rule])].into(), next),
                None => Step::Take(self.names.tokens(item, element.span, draft)?.into(), next),
            },
            Form::Sequence(parts) if parts.is_empty() => return Ok(self.past(element.span, next)),
            Form::Sequence(parts) => return self.before_all(parts, next, draft),
            Form::Choice(parts) => Step::Fork(
                parts
                    .iter()
                    .map(|part| self.before(part, false, next, draft))
                    .collect::<Result<_, _>>()?,
            ),
            Form::Repeat { body, min, max } => {
                let choice = self.decisions.add(Step::Accept(None));
                let once =
                    self.before(body, false, if max.is_some() { next } else { choice }, draft)?;
                self.decisions.steps[choice] =
                    Step::Fork(if is_lazy { [next, once] } else { [once, next] }.into());
                return Ok(if *min == 0 { choice } else { once });
            }
        };
        Ok(self.decisions.add(step))
    }
}
