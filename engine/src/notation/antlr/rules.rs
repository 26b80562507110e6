//! The parser's rules: their productions, and the order in which ANTLR tries their choices.

use std::sync::Arc;

use super::levels::{self, Fixity, fixity, has_left_operand};
use super::merge::Merged;
use super::survey::Survey;
use super::syntax::{Element, Item, Rule, each_item};
use super::tokens::Vocabulary;
use crate::error::Error;
use crate::grammar::ebnf::{Alternative, Expr, Form};
use crate::grammar::first_tree::{Decisions, Entries, FirstTree, Step};
use crate::grammar::{Draft, NontermId, Production, Shown, Symbol, TermId};
use crate::limits::Limits;
use crate::notation::lower as productions;
use crate::source::{Code, Diagnostic, Span, did_you_mean};

pub(super) fn lower(
    grammar: &Merged,
    vocabulary: &Vocabulary,
    start: Option<&str>,
    draft: &mut Draft,
    limits: &Limits,
) -> Result<(), Error> {
    let survey = Survey::of(grammar);
    let asked = start.and_then(|name| survey.parser_rule(&Item::Name(name.to_owned())));
    let Some(root) = asked.or_else(|| survey.likely_start()) else { return Ok(()) };
    if start.is_none() && survey.parser_rules().next().is_some_and(|(first, _)| first != root) {
        let message =
            format!("starting from `{}`, which ends in EOF", grammar.rules[root].name.text);
        draft.warnings.push(Code::StartSymbol.note(message).with_help("--start names another"));
    }
    survey.note_left_recursion(draft);
    let mut heads = vec![NontermId::ACCEPT; grammar.rules.len()];
    for (index, rule) in survey.parser_rules() {
        heads[index] = draft.add_nonterminal(&rule.name.text, rule.name.span);
    }
    draft.starts.push(heads[root]);

    let below = survey.below(root);
    let mut lowering = Lowering {
        survey: &survey,
        vocabulary,
        heads: &heads,
        draft,
        end: None,
        decisions: Decisions::default(),
    };
    let mut alternatives = Vec::new();
    for (index, rule) in survey.parser_rules() {
        let end = if below.contains(&index) {
            End::Tested
        } else if index == root {
            End::ImpliedAtLast
        } else {
            End::Implied
        };
        alternatives.extend(lowering.rule(rule, heads[index], end)?);
    }
    let Lowering { decisions, end, .. } = lowering;
    draft.directives.first_tree = FirstTree::Descent(Arc::new(decisions));
    productions::lower(draft, alternatives, limits)?;
    levels::splice_links(draft);
    draft
        .rules
        .extend(end.map(|end| Production::new(end, Vec::new(), draft.nonterminals[end].span)));
    Ok(())
}

/// `EOF` takes no text, so it is a follow restriction; but the whole input must parse in any case.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Tested,
    ImpliedAtLast,
    Implied,
}

impl End {
    fn at(self, is_last: bool) -> End {
        if self == End::ImpliedAtLast && !is_last { End::Tested } else { self }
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

struct Lowering<'a> {
    survey: &'a Survey<'a>,
    vocabulary: &'a Vocabulary,
    heads: &'a [NontermId],
    draft: &'a mut Draft,
    end: Option<NontermId>,
    decisions: Decisions,
}

impl Lowering<'_> {
    fn rule(&mut self, rule: &Rule, head: NontermId, end: End) -> Result<Vec<Alternative>, Error> {
        // Where a rule can be empty, an alternative that is only `EOF` gives no other tree.
        let has_empty = rule.branches.iter().any(|branch| branch.elements.is_empty());
        let mut resolved = Vec::new();
        for branch in &rule.branches {
            branch
                .elements
                .iter()
                .for_each(|element| self.survey.warn_of_empty_loops(element, self.draft));
            let is_implied =
                has_empty && !branch.elements.is_empty() && branch.elements.iter().all(is_end);
            resolved.push(
                self.sequence(&branch.elements, if is_implied { End::Implied } else { end })?,
            );
        }
        self.order(rule, head)?;
        if !rule.branches.iter().any(|branch| has_left_operand(rule, branch)) {
            let mut has_empty = false;
            let all = rule.branches.iter().zip(resolved).filter(|(_, elements)| {
                let is_empty = elements
                    .iter()
                    .all(|it| matches!(&it.form, Form::Sequence(parts) if parts.is_empty()));
                !is_empty || !std::mem::replace(&mut has_empty, true)
            });
            return Ok(all
                .map(|(branch, elements)| Alternative {
                    span: branch.span,
                    ..Alternative::new(head, Expr::sequence(elements, branch.span), rule.span)
                })
                .collect());
        } else if rule.branches.iter().all(|branch| fixity(rule, branch) != Fixity::Primary) {
            let fault = Code::UnproductiveRule
                .error(format!("every alternative of `{}` needs another", rule.name.text));
            return Err(fault
                .at(self.draft.place(rule.name.span))
                .with_help("add one that neither begins nor ends with it")
                .into());
        }
        Ok(levels::lower(rule, &resolved, head, self.draft))
    }

    fn sequence(&mut self, parts: &[Element], end: End) -> Result<Vec<Expr>, Diagnostic> {
        let last = parts.iter().rposition(|part| !is_nothing(part));
        parts
            .iter()
            .enumerate()
            .map(|(index, part)| self.resolve(part, end.at(Some(index) == last)))
            .collect()
    }

    fn resolve(&mut self, element: &Element, end: End) -> Result<Expr, Diagnostic> {
        let span = element.span;
        Ok(match &element.form {
            Form::Leaf(Item::Lazy(inner)) => self.resolve(inner, end)?,
            Form::Leaf(_) if is_end(element) => match end {
                End::Tested => Expr::leaf(Symbol::Nonterm(self.end(span)), span),
                _ => Expr::sequence(Vec::new(), span),
            },
            Form::Leaf(item) => Expr::choice(
                self.symbols(item, span)?.into_iter().map(|it| Expr::leaf(it, span)).collect(),
                span,
            ),
            Form::Sequence(parts) => Expr::sequence(self.sequence(parts, end)?, span),
            // An `EOF` that may as well be left out would only double the trees.
            Form::Repeat { body, min: 0, .. } if is_end(body) => Expr::sequence(Vec::new(), span),
            Form::Choice(parts) if parts.iter().any(is_nothing) => element.map_parts(|part| {
                self.resolve(part, if is_end(part) { End::Implied } else { end })
            })?,
            _ => element.map_parts(|part| self.resolve(part, end.at(!element.is_loop())))?,
        })
    }

    fn end(&mut self, span: Span) -> NontermId {
        *self.end.get_or_insert_with(|| {
            let (id, tokens) =
                (self.draft.add_nonterminal("EOF", span), self.draft.terminals.len());
            let end = &mut self.draft.nonterminals[id];
            (end.is_anonymous, end.shown) = (true, Shown::Never);
            end.not_before = (TermId::RESERVED..tokens).map(TermId::new).collect();
            id
        })
    }

    /// What `item` matches one of, sorted.
    fn symbols(&self, item: &Item, span: Span) -> Result<Vec<Symbol>, Diagnostic> {
        let fault = |message: String, help: String| {
            Code::Malformed.error(message).at(self.draft.place(span)).with_help(help)
        };
        let mut excluded = Vec::new();
        match item {
            _ if let Some(rule) = self.survey.parser_rule(item) => {
                return Ok(vec![Symbol::Nonterm(self.heads[rule])]);
            }
            Item::Name(name) | Item::Literal(_, name) => {
                return self.vocabulary.get(name).map(|&id| vec![Symbol::Term(id)]).ok_or_else(
                    || {
                        let near = did_you_mean(
                            name,
                            self.survey.parser_rules().map(|(_, rule)| rule.name.text.as_str()),
                        );
                        fault(
                            format!("`{name}` is not defined"),
                            near.map_or("write a rule for it".to_owned(), |near| {
                                format!("did you mean `{near}`?")
                            }),
                        )
                        .with_code(Code::UndefinedSymbol)
                    },
                );
            }
            Item::Set(..) => {
                return Err(fault(
                    "a parser rule cannot hold a range".to_owned(),
                    "give it a lexer rule".to_owned(),
                ));
            }
            Item::Not(inner) => each_item(inner, &mut |item, _| excluded.push(item)),
            Item::Any | Item::Lazy(_) => {}
        }
        let token = |item: &&Item| match item {
            Item::Name(name) if name == "EOF" => Some(TermId::END),
            Item::Name(name) | Item::Literal(_, name) => self.vocabulary.get(name).copied(),
            _ => None,
        };
        let mut excluded: Vec<TermId> =
            excluded.iter().map(token).collect::<Option<_>>().ok_or_else(|| {
                fault("`~` takes only tokens".to_owned(), "write `~(A | B)`".to_owned())
            })?;
        excluded.sort();
        let tokens = (TermId::RESERVED..self.draft.terminals.len()).map(TermId::new);
        let left: Vec<Symbol> =
            tokens.filter(|id| excluded.binary_search(id).is_err()).map(Symbol::Term).collect();
        if left.is_empty() {
            return Err(fault(
                "no token is left for this to match".to_owned(),
                "write a lexer rule for one".to_owned(),
            ));
        }
        Ok(left)
    }

    /// ANTLR tries the tails of all binary alternatives before those of the suffix ones.
    fn order(&mut self, rule: &Rule, head: NontermId) -> Result<(), Diagnostic> {
        let accept = self.decisions.add(Step::Accept);
        let (mut firsts, mut binary, mut suffix) = (Vec::new(), Vec::new(), Vec::new());
        for branch in &rule.branches {
            let (list, skipped) = match fixity(rule, branch) {
                Fixity::Binary => (&mut binary, 1),
                Fixity::Suffix => (&mut suffix, 1),
                _ => (&mut firsts, 0),
            };
            list.push(self.before_all(&branch.elements[skipped..], accept)?);
        }
        binary.append(&mut suffix);
        let tails = (!binary.is_empty()).then(|| self.decisions.add(Step::Fork(binary.into())));
        let first = self.decisions.add(Step::Fork(firsts.into()));
        self.decisions.entries.insert(head, Entries { first, tails });
        Ok(())
    }

    fn before_all(&mut self, parts: &[Element], next: usize) -> Result<usize, Diagnostic> {
        parts.iter().rev().try_fold(next, |next, part| self.before(part, false, next))
    }

    /// The step from which `element` leads to `next`.
    fn before(
        &mut self,
        element: &Element,
        is_lazy: bool,
        next: usize,
    ) -> Result<usize, Diagnostic> {
        let step = match &element.form {
            Form::Leaf(Item::Lazy(inner)) => return self.before(inner, true, next),
            Form::Leaf(_) if is_end(element) => Step::AtEnd(next),
            Form::Leaf(item) => Step::Take(self.symbols(item, element.span)?.into(), next),
            Form::Sequence(parts) => return self.before_all(parts, next),
            Form::Choice(parts) => Step::Fork(
                parts
                    .iter()
                    .map(|part| self.before(part, false, next))
                    .collect::<Result<_, _>>()?,
            ),
            Form::Repeat { body, min, max } => {
                let choice = self.decisions.add(Step::Accept);
                let once = self.before(body, false, if max.is_some() { next } else { choice })?;
                self.decisions.steps[choice] =
                    Step::Fork(if is_lazy { [next, once] } else { [once, next] }.into());
                return Ok(if *min == 0 { choice } else { once });
            }
        };
        Ok(self.decisions.add(step))
    }
}
