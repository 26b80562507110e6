//! What the parser's rules say of each other: where parsing starts, and what ANTLR would refuse.

use rustc_hash::FxHashSet;

use super::levels::has_left_operand;
use super::merge::Merged;
use crate::grammar::Draft;
use crate::grammar::document::{Element, Item, Rule};
use crate::grammar::ebnf::Form;
use crate::source::Code;

pub(super) struct Survey<'g> {
    grammar: &'g Merged,
    /// For each rule, the parser rules that it names.
    uses: Vec<Vec<usize>>,
    nullable: Vec<bool>,
}

impl<'g> Survey<'g> {
    pub(super) fn of(grammar: &'g Merged) -> Self {
        let mut survey =
            Survey { grammar, uses: Vec::new(), nullable: vec![false; grammar.rules.len()] };
        for rule in grammar.rules.values() {
            let mut used = Vec::new();
            rule.each_item(&mut |item, _| used.extend(survey.parser_rule(item)));
            survey.uses.push(used);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, rule) in survey.parser_rules().rev() {
                if !survey.nullable[index]
                    && rule
                        .branches
                        .iter()
                        .any(|it| it.elements.iter().all(|it| survey.is_nullable(it)))
                {
                    (survey.nullable[index], changed) = (true, true);
                }
            }
        }
        survey
    }

    pub(super) fn parser_rules(
        &self,
    ) -> impl DoubleEndedIterator<Item = (usize, &'g Rule)> + use<'g> {
        self.grammar.rules.values().enumerate().filter(|(_, rule)| !rule.is_lexical)
    }

    pub(super) fn parser_rule(&self, item: &Item) -> Option<usize> {
        let Item::Name(name) = item else { return None };
        self.grammar.rules.get_index_of(name).filter(|&index| !self.grammar.rules[index].is_lexical)
    }

    /// The rules that `root` leads to, with itself only if it is recursive.
    pub(super) fn below(&self, root: usize) -> FxHashSet<usize> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![root]);
        while let Some(rule) = pending.pop() {
            pending.extend(self.uses[rule].iter().filter(|&&used| seen.insert(used)));
        }
        seen
    }

    /// Of the rules that no other uses, the first with `EOF`; or else the first rule.
    pub(super) fn likely_start(&self) -> Option<usize> {
        let used: FxHashSet<&usize> = self.uses.iter().flatten().collect();
        let is_entry = |(index, rule): &(usize, &Rule)| {
            let mut has_end = false;
            rule.each_item(&mut |item, _| {
                has_end |= matches!(item, Item::Name(name) if name == "EOF")
            });
            has_end && !used.contains(index)
        };
        let first = self.parser_rules().next()?.0;
        let entry = self.parser_rules().find(is_entry).map(|(index, _)| index);
        Some(
            entry
                .filter(|&entry| {
                    used.contains(&first) || self.below(entry).len() >= self.below(first).len()
                })
                .unwrap_or(first),
        )
    }

    fn is_nullable(&self, element: &Element) -> bool {
        match &element.form {
            Form::Leaf(Item::Lazy(inner)) => self.is_nullable(inner),
            Form::Leaf(item) => self.parser_rule(item).is_some_and(|rule| self.nullable[rule]),
            Form::Sequence(parts) => parts.iter().all(|part| self.is_nullable(part)),
            Form::Choice(parts) => parts.iter().any(|part| self.is_nullable(part)),
            Form::Repeat { body, min, .. } => *min == 0 || self.is_nullable(body),
        }
    }

    /// Appends the rules that a sequence can begin with.
    fn leftmost(&self, sequence: &[Element], found: &mut Vec<usize>) {
        for element in sequence {
            match &element.form {
                Form::Leaf(Item::Lazy(inner)) => self.leftmost(std::slice::from_ref(inner), found),
                Form::Leaf(item) => found.extend(self.parser_rule(item)),
                Form::Sequence(parts) => self.leftmost(parts, found),
                _ => element.parts().chunks(1).for_each(|part| self.leftmost(part, found)),
            }
            if !self.is_nullable(element) {
                return;
            }
        }
    }

    pub(super) fn note_left_recursion(&self, draft: &mut Draft) {
        let mut firsts = vec![Vec::new(); self.uses.len()];
        for (index, rule) in self.parser_rules() {
            let others = rule.branches.iter().filter(|branch| !has_left_operand(rule, branch));
            others.for_each(|branch| self.leftmost(&branch.elements, &mut firsts[index]));
        }
        // What is left once all dead ends are gone leads into a circle.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in (0..firsts.len()).rev() {
                if !firsts[index].is_empty()
                    && firsts[index].iter().all(|&first| firsts[first].is_empty())
                {
                    firsts[index].clear();
                    changed = true;
                }
            }
        }
        let next =
            |&rule: &usize| firsts[rule].iter().copied().find(|&first| !firsts[first].is_empty());
        let start = firsts.iter().position(|all| !all.is_empty());
        if let Some(on_circle) = std::iter::successors(start, next).nth(firsts.len()) {
            let name = &self.grammar.rules[on_circle].name;
            let note = Code::ToolDiffers
                .note(format!("ANTLR refuses the indirect left recursion of `{}`", name.text));
            draft.warnings.push(
                note.at(draft.place(name.span)).with_help("here it parses, with every reading"),
            );
        }
    }

    pub(super) fn warn_of_empty_loops(&self, element: &Element, draft: &mut Draft) {
        match &element.form {
            Form::Leaf(Item::Lazy(inner)) => self.warn_of_empty_loops(inner, draft),
            Form::Repeat { body, max: None, .. } if self.is_nullable(body) => {
                let warning =
                    Code::ToolDiffers.warning("ANTLR refuses a loop whose body can be empty");
                draft.warnings.push(
                    warning
                        .at(draft.place(element.span))
                        .with_help("an input may have endless trees"),
                );
            }
            _ => element.parts().iter().for_each(|part| self.warn_of_empty_loops(part, draft)),
        }
    }
}
