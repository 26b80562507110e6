//! Rules, multiplied out as Lark does it. Any other expansion would have other conflicts.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::modules::Module;
use super::syntax::{Branch, Definition, Element, Item, is_terminal_name, substitute};
use super::terminals::Terminals;
use crate::error::Error;
use crate::grammar::ebnf::{Alternative, Expr, Form};
use crate::grammar::{Draft, Mark, NontermId, Shown, Symbol};
use crate::limits::{Limit, Limits};
use crate::source::{Code, Span, did_you_mean};

/// Symbols, each with whether trees leave it out.
type Sequence = Vec<(Symbol, bool)>;

pub(super) struct Rules<'a> {
    module: &'a Module,
    terminals: Terminals<'a>,
    draft: &'a mut Draft,
    limits: &'a Limits,
    heads: FxHashMap<(&'a str, Vec<Element>), NontermId>,
    /// The first instance of each template, whose name the others bear.
    originals: FxHashMap<&'a str, NontermId>,
    /// The helper of `x+`, by the sequences of `x`.
    loops: FxHashMap<Vec<Vec<Symbol>>, NontermId>,
    pending: Vec<(NontermId, &'a Definition, Vec<Element>)>,
    alternatives: Vec<Alternative>,
}

/// The alternatives of `start` and of all that it leads to.
pub(super) fn expand<'a>(
    module: &'a Module,
    start: &'a Definition,
    terminals: Terminals<'a>,
    draft: &'a mut Draft,
    limits: &'a Limits,
) -> Result<Vec<Alternative>, Error> {
    let (heads, originals, loops, pending, alternatives) = Default::default();
    let mut rules =
        Rules { module, terminals, draft, limits, heads, originals, loops, pending, alternatives };
    let root = rules.head(start, Vec::new(), start.name_span)?;
    rules.draft.starts.push(root);
    while let Some((head, definition, arguments)) = rules.pending.pop() {
        rules.define(head, definition, &arguments)?;
    }
    rules.terminals.finish(rules.draft)?;
    rules.alternatives.sort_by_key(|it| (it.definition.source, it.definition.start));
    Ok(rules.alternatives)
}

impl<'a> Rules<'a> {
    fn head(
        &mut self,
        definition: &'a Definition,
        arguments: Vec<Element>,
        used_at: Span,
    ) -> Result<NontermId, Error> {
        let (name, wanted) = (definition.name.as_str(), definition.parameters.len());
        if arguments.len() != wanted {
            return Err(self
                .fault(
                    used_at,
                    format!("`{name}` takes {wanted} arguments, and is given {}", arguments.len()),
                    "write them in braces, as in `list{item}`".to_owned(),
                )
                .with_code(Code::WrongArguments));
        } else if let Some(&known) = self.heads.get(&(name, arguments.clone())) {
            return Ok(known);
        }
        self.limits.check(
            Limit::Expansions,
            self.heads.len() - self.originals.len(),
            "the templates",
        )?;
        let original = self.originals.get(name).copied();
        let head = match original {
            Some(original) => self.draft.add_helper(original, definition.name_span),
            None => self.draft.add_nonterminal(name, definition.name_span),
        };
        self.originals.entry(name).or_insert(head);
        let nonterminal = &mut self.draft.nonterminals[head];
        (nonterminal.stands_for, nonterminal.priority) = (original, definition.priority);
        nonterminal.shown = match definition.collapses {
            _ if name.starts_with('_') => Shown::Inline,
            true => Shown::Collapsed,
            false => Shown::Node,
        };
        self.heads.insert((name, arguments.clone()), head);
        self.pending.push((head, definition, arguments));
        Ok(head)
    }

    fn define(
        &mut self,
        head: NontermId,
        definition: &Definition,
        arguments: &[Element],
    ) -> Result<(), Error> {
        let argument = |name: &str| {
            let given = definition
                .parameters
                .iter()
                .position(|it| it == name)
                .map(|index| &arguments[index].form);
            if let Some(Form::Leaf(item)) = given {
                item.clone()
            } else {
                Item::Name(name.to_owned())
            }
        };
        let mut seen = IndexSet::<_, FxBuildHasher>::default();
        for Branch { body, alias } in &definition.branches {
            for sequence in self.sequences(&substitute(body, &argument), definition)? {
                if seen.insert(sequence.iter().map(|&(symbol, _)| symbol).collect::<Vec<_>>()) {
                    self.add(head, &sequence, alias.clone(), body.span, definition)?;
                }
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        head: NontermId,
        sequence: &[(Symbol, bool)],
        label: Option<String>,
        span: Span,
        rule: &Definition,
    ) -> Result<(), Error> {
        let leaves = sequence.iter().map(|&(symbol, hidden)| {
            Expr::leaf(symbol, span).within(Mark { hidden, ..Mark::default() })
        });
        self.alternatives.push(Alternative {
            label,
            ..Alternative::new(head, Expr::sequence(leaves.collect(), span), rule.span)
        });
        Ok(self.limits.check(Limit::Rules, self.alternatives.len(), "the grammar")?)
    }

    fn sequences(&mut self, element: &Element, rule: &Definition) -> Result<Vec<Sequence>, Error> {
        let parts: Vec<Vec<Sequence>> = element
            .parts()
            .iter()
            .map(|part| self.sequences(part, rule))
            .collect::<Result<_, _>>()?;
        let all = match element.form {
            Form::Leaf(ref item) => vec![vec![self.symbol(item, element.span, rule)?]],
            Form::Choice(_) => parts.concat(),
            Form::Sequence(_) => parts
                .iter()
                .try_fold(vec![Vec::new()], |fronts, part| self.product(&fronts, part))?,
            Form::Repeat { min, max: None, .. } => {
                let helper =
                    vec![(Symbol::Nonterm(self.repetition(&parts[0], element.span, rule)?), false)];
                if min == 0 { vec![helper, Vec::new()] } else { vec![helper] }
            }
            Form::Repeat { min: 0, max: Some(1), .. } => [&parts[0][..], &[Vec::new()]].concat(),
            Form::Repeat { min, max: Some(max), .. } => {
                let (mut all, mut exactly) = (Vec::new(), vec![Vec::new()]);
                for count in 0..=max {
                    self.limits.check(
                        Limit::Rules,
                        (count as usize).saturating_mul(all.len() + count as usize),
                        "a count",
                    )?;
                    if count > 0 {
                        exactly = self.product(&exactly, &parts[0])?;
                    }
                    all.extend(exactly.iter().filter(|_| count >= min).cloned());
                }
                all
            }
        };
        Ok(IndexSet::<_, FxBuildHasher>::from_iter(all).into_iter().collect())
    }

    fn product(&self, fronts: &[Sequence], backs: &[Sequence]) -> Result<Vec<Sequence>, Error> {
        self.limits.check(
            Limit::Rules,
            fronts.len().saturating_mul(backs.len()),
            "the choices and options of a rule",
        )?;
        Ok(fronts
            .iter()
            .flat_map(|front| backs.iter().map(|back| [&front[..], back].concat()))
            .collect())
    }

    /// The left-recursive helper for one or more of `body`, named as it is first written.
    fn repetition(
        &mut self,
        body: &[Sequence],
        span: Span,
        rule: &Definition,
    ) -> Result<NontermId, Error> {
        let key: Vec<Vec<Symbol>> = body
            .iter()
            .map(|sequence| sequence.iter().map(|&(symbol, _)| symbol).collect())
            .collect();
        if let Some(&known) = self.loops.get(&key) {
            return Ok(known);
        }
        let written = self.draft.sources[span.source as usize].text()[span.range()]
            .trim_end_matches(['*', '+']);
        let helper = self
            .draft
            .add_nonterminal(written.split_whitespace().collect::<Vec<_>>().join(" ") + "+", span);
        let nonterminal = &mut self.draft.nonterminals[helper];
        (nonterminal.is_anonymous, nonterminal.shown) = (true, Shown::Inline);
        self.loops.insert(key, helper);
        let again = self.product(&[vec![(Symbol::Nonterm(helper), false)]], body)?;
        for sequence in body.iter().chain(again.iter().filter(|sequence| sequence.len() > 1)) {
            self.add(helper, sequence, None, span, rule)?;
        }
        Ok(helper)
    }

    fn symbol(
        &mut self,
        item: &Item,
        span: Span,
        rule: &Definition,
    ) -> Result<(Symbol, bool), Error> {
        let is_dropped = match item {
            Item::Name(name) | Item::Instance(name, _) => {
                let Some(definition) = self.module.definitions.get(name) else {
                    let near =
                        did_you_mean(name, self.module.definitions.keys().map(String::as_str));
                    let help = near.map_or("define it, or `%import` it".to_owned(), |near| {
                        format!("did you mean `{near}`?")
                    });
                    return Err(self
                        .fault(span, format!("`{name}` is not defined"), help)
                        .with_code(Code::UndefinedSymbol));
                };
                if !is_terminal_name(name) || matches!(item, Item::Instance(..)) {
                    let arguments = if let Item::Instance(_, arguments) = item {
                        self.arguments(arguments, rule)?
                    } else {
                        Vec::new()
                    };
                    return Ok((Symbol::Nonterm(self.head(definition, arguments, span)?), false));
                }
                name.starts_with('_')
            }
            literal => matches!(literal, Item::Text { .. }),
        };
        Ok((
            Symbol::Term(self.terminals.token(item, span, self.draft)?),
            is_dropped && !rule.keeps_tokens,
        ))
    }

    /// A template that passes itself ever larger arguments would never end.
    fn arguments(&self, arguments: &[Element], rule: &Definition) -> Result<Vec<Element>, Error> {
        fn size(element: &Element) -> usize {
            match &element.form {
                Form::Leaf(Item::Instance(_, inner)) => 1 + inner.iter().map(size).sum::<usize>(),
                _ => 1,
            }
        }
        self.limits.check(
            Limit::Nesting,
            arguments.iter().map(size).sum(),
            "the arguments of a template",
        )?;
        match arguments.iter().find(|it| !matches!(it.form, Form::Leaf(_))) {
            Some(group) => Err(self
                .fault(
                    group.span,
                    format!("`{}` gives a template a group", rule.name),
                    "give that a rule of its own".to_owned(),
                )
                .with_code(Code::WrongArguments)),
            None => Ok(arguments.to_vec()),
        }
    }

    fn fault(&self, span: Span, message: String, help: String) -> Error {
        Code::Malformed.error(message).at(self.draft.place(span)).with_help(help).into()
    }
}
