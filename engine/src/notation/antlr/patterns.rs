//! Lexer rules as patterns. A rule that is used is written out, unless it is recursive.

use indexmap::IndexSet;
use regex_syntax::hir::{Class, ClassUnicode, Dot, Hir, HirKind, Look, Repetition};

use super::merge::Merged;
use crate::error::Error;
use crate::grammar::document::{Element, Item, Rule};
use crate::grammar::ebnf::Form;
use crate::grammar::irregular::{Irregular, is_regular};
use crate::grammar::lexicon::{Order, Pattern};
use crate::limits::{Limit, Limits};
use crate::notation::characters;
use crate::notation::native::patterns::is_lazy;
use crate::source::{Code, Source, Span};

pub(super) struct Patterns<'a> {
    grammar: &'a Merged,
    sources: &'a [Source],
    limits: &'a Limits,
    /// The rules that are being written out, and those that are called.
    open: Vec<usize>,
    called: IndexSet<usize>,
    size: usize,
}

impl<'a> Patterns<'a> {
    pub(super) fn new(grammar: &'a Merged, sources: &'a [Source], limits: &'a Limits) -> Self {
        Patterns { grammar, sources, limits, open: Vec::new(), called: IndexSet::new(), size: 0 }
    }

    /// The pattern of `bodies`, which are alternatives of `owner`; and whether it takes the end of an empty input.
    pub(super) fn token(
        &mut self,
        bodies: &[Element],
        owner: Option<&Rule>,
    ) -> Result<(Pattern, bool), Error> {
        self.called.clear();
        self.open = owner
            .and_then(|rule| self.grammar.rules.get_index_of(&rule.name.text))
            .into_iter()
            .collect();
        let folds = owner.and_then(|rule| rule.ignores_case).unwrap_or(self.grammar.ignores_case);
        let mut hir = Hir::alternation(self.all(bodies, folds, 0)?);
        // No token starts at the end of an input that has any text.
        let takes_empty_input = is_end(&hir);
        if let (HirKind::Alternation(choices), true) = (hir.kind(), takes_empty_input) {
            hir = Hir::alternation(
                choices
                    .iter()
                    .filter(|it| !is_end(it) || !it.kind().subs().is_empty())
                    .cloned()
                    .collect(),
            );
        } else if *hir.kind() == HirKind::Look(Look::End) {
            hir = Hir::fail();
        }
        let mut subroutines = Vec::new();
        while let Some(&rule) = self.called.get_index(subroutines.len()) {
            self.open.clear();
            subroutines.push(self.rule(rule, 0)?);
        }
        let order = if is_lazy(&hir) || !is_regular(&hir) { Order::Antlr } else { Order::Any };
        Ok((Pattern { order, subroutines, ..Pattern::new(hir) }, takes_empty_input))
    }

    fn rule(&mut self, index: usize, depth: usize) -> Result<Hir, Error> {
        if self.open.contains(&index) || self.called.contains(&index) && !self.open.is_empty() {
            return Ok(Irregular::call(self.called.insert_full(index).0 as u32));
        }
        let rule = &self.grammar.rules[index];
        self.open.push(index);
        let folds = rule.ignores_case.unwrap_or(self.grammar.ignores_case);
        let branches = rule
            .branches
            .iter()
            .map(|branch| self.all(&branch.elements, folds, depth).map(Hir::concat));
        let hir = Hir::alternation(branches.collect::<Result<_, _>>()?);
        self.open.pop();
        Ok(hir)
    }

    fn all(&mut self, parts: &[Element], folds: bool, depth: usize) -> Result<Vec<Hir>, Error> {
        parts.iter().map(|part| self.element(part, folds, depth + 1)).collect()
    }

    fn element(&mut self, element: &Element, folds: bool, depth: usize) -> Result<Hir, Error> {
        self.size += 1;
        self.limits.check(Limit::Rules, self.size, "the lexer's fragments")?;
        self.limits.check(Limit::Nesting, depth, "a token's rules")?;
        let class = |set| Hir::class(Class::Unicode(set));
        Ok(match &element.form {
            Form::Sequence(parts) => Hir::concat(self.all(parts, folds, depth)?),
            Form::Choice(parts) => Hir::alternation(self.all(parts, folds, depth)?),
            &Form::Repeat { ref body, min, max } => Hir::repetition(Repetition {
                min,
                max,
                greedy: true,
                sub: self.element(body, folds, depth + 1)?.into(),
            }),
            Form::Leaf(Item::Lazy(inner)) => {
                let Form::Repeat { ref body, min, max } = inner.form else {
                    unreachable!("only a repetition is lazy")
                };
                Hir::repetition(Repetition {
                    min,
                    max,
                    greedy: false,
                    sub: self.element(body, folds, depth + 1)?.into(),
                })
            }
            Form::Leaf(Item::Test(test)) => test.clone(),
            Form::Leaf(Item::Any) => Hir::dot(Dot::AnyChar),
            Form::Leaf(Item::Points(points, _)) => Hir::concat(
                points.iter().map(|&point| class(range((point, point), folds))).collect(),
            ),
            Form::Leaf(Item::Set(ranges, properties)) => {
                let mut set = properties.clone();
                ranges.iter().for_each(|&ends| set.union(&range(ends, folds)));
                class(set)
            }
            Form::Leaf(Item::Not(inner)) => {
                let mut names_rule = false;
                inner.walk(&mut |part| names_rule |= part.name().is_some_and(|it| it != "EOF"));
                if names_rule {
                    let (message, help) =
                        ("`~` takes no rule in a lexer", "write out its characters");
                    return Err(self.fault(element.span, message.to_owned(), help.to_owned()));
                }
                let mut set =
                    members(&self.element(inner, folds, depth + 1)?).ok_or_else(|| {
                        self.fault(
                            element.span,
                            "`~` takes only single characters and sets".to_owned(),
                            "for a longer text, write `.*?` before it".to_owned(),
                        )
                    })?;
                set.negate();
                class(set)
            }
            Form::Leaf(Item::Name(name)) if name == "EOF" => Hir::look(Look::End),
            Form::Leaf(Item::Name(name)) => match self.grammar.rules.get_full(name) {
                Some((index, _, rule)) if rule.is_lexical => self.rule(index, depth)?,
                _ => {
                    let lexical = self.grammar.rules.values().filter(|rule| rule.is_lexical);
                    let known = lexical.map(|rule| rule.name.text.as_str());
                    let fault =
                        Code::UndefinedSymbol.error(format!("no lexer rule is named `{name}`"));
                    let fault = fault.at(element.span.place(self.sources));
                    let help = "a lexer rule can use only rules whose names start with a capital";
                    return Err(fault.suggesting(name, known, help).into());
                }
            },
            Form::Leaf(_) => unreachable!("ANTLR has no other item"),
        })
    }

    fn fault(&self, span: Span, message: String, help: String) -> Error {
        Code::Malformed.error(message).at(span.place(self.sources)).with_help(help).into()
    }
}

fn is_end(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Alternation(choices) => choices.iter().any(is_end),
        kind => *kind == HirKind::Look(Look::End),
    }
}

fn members(hir: &Hir) -> Option<ClassUnicode> {
    match hir.kind() {
        HirKind::Alternation(choices) => {
            choices.iter().try_fold(ClassUnicode::empty(), |mut all, choice| {
                all.union(&members(choice)?);
                Some(all)
            })
        }
        HirKind::Look(_) => Some(ClassUnicode::empty()),
        _ => characters::one_character(hir),
    }
}

/// ANTLR folds a range by its two ends alone, and only if they have one case and keep their distance.
fn range((first, last): (u32, u32), folds: bool) -> ClassUnicode {
    fn sole(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<u32> {
        (mapped.len() == 1).then(|| mapped.next()).flatten().map(u32::from)
    }
    if !folds {
        return characters::points(first, last);
    }
    let lower = |point| char::from_u32(point).and_then(|c| sole(c.to_lowercase())).unwrap_or(point);
    let upper = |point| char::from_u32(point).and_then(|c| sole(c.to_uppercase())).unwrap_or(point);
    let is_foldable = (lower(first) == first) == (lower(last) == last)
        && lower(last).wrapping_sub(lower(first)) == upper(last).wrapping_sub(upper(first));
    let mut set = characters::points(first, last);
    if is_foldable {
        set.union(&characters::points(lower(first), lower(last)));
        set.union(&characters::points(upper(first), upper(last)));
    }
    set
}
