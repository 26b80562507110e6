//! What the rules of the parser, or of the lexer, say of each other: where parsing starts, and what ANTLR would refuse.

use rustc_hash::FxHashSet;

use super::code::is_predicate;
use super::levels::has_left_operand;
use super::merge::Merged;
use crate::grammar::Draft;
use crate::grammar::document::{Element, Item, Rule};
use crate::grammar::ebnf::Form;
use crate::source::{Code, Diagnostic, Span};

pub(super) fn has_end(rule: &Rule) -> bool {
    let mut found = false;
    rule.each_item(&mut |item, _| found |= matches!(item, Item::Name(name) if name == "EOF"));
    found
}

pub(super) struct Survey<'g> {
    grammar: &'g Merged,
    /// Whose rules it is about.
    is_lexical: bool,
    /// For each rule, those of them that it names.
    uses: Vec<Vec<usize>>,
    nullable: Vec<bool>,
}

impl<'g> Survey<'g> {
    pub(super) fn of(grammar: &'g Merged, is_lexical: bool) -> Self {
        let mut survey = Survey {
            grammar,
            is_lexical,
            uses: Vec::new(),
            nullable: vec![false; grammar.rules.len()],
        };
        for rule in grammar.rules.values() {
            let mut used = Vec::new();
            rule.each_item(&mut |item, _| used.extend(survey.rule(item)));
            survey.uses.push(used);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, rule) in survey.rules().rev() {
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

    pub(super) fn rules(&self) -> impl DoubleEndedIterator<Item = (usize, &'g Rule)> + use<'g> {
        let is_lexical = self.is_lexical;
        self.grammar
            .rules
            .values()
            .enumerate()
            .filter(move |(_, rule)| rule.is_lexical == is_lexical)
    }

    pub(super) fn rule(&self, item: &Item) -> Option<usize> {
        let Item::Name(name) = item else { return None };
        let (index, _, rule) = self.grammar.rules.get_full(name)?;
        (rule.is_lexical == self.is_lexical).then_some(index)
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
        let is_entry = |(index, rule): &(usize, &Rule)| has_end(rule) && !used.contains(index);
        let first = self.rules().next()?.0;
        let entry = self.rules().find(is_entry).map(|(index, _)| index);
        Some(
            entry
                .filter(|&entry| {
                    used.contains(&first) || self.below(entry).len() >= self.below(first).len()
                })
                .unwrap_or(first),
        )
    }

    /// A rule that no other uses, and that leads further than `root` does. It uses `root`, or that uses no rule.
    pub(super) fn above(&self, root: usize) -> Option<&'g Rule> {
        let used: FxHashSet<usize> = (self.uses.iter().enumerate())
            .flat_map(|(user, all)| all.iter().copied().filter(move |&it| it != user))
            .collect();
        let (own, is_leaf) = (self.below(root), self.uses[root].is_empty());
        let tops = self.rules().filter(|it| it.0 != root && !used.contains(&it.0));
        let tops = tops.map(|(index, rule)| (self.below(index), rule));
        let tops = tops.filter(|(below, _)| below.contains(&root) || is_leaf && !below.is_empty());
        tops.rev().filter(|it| it.0.len() >= own.len()).max_by_key(|it| it.0.len()).map(|it| it.1)
    }

    fn is_nullable(&self, element: &Element) -> bool {
        match &element.form {
            Form::Leaf(Item::Lazy(inner)) => self.is_nullable(inner),
            Form::Leaf(Item::Test(_)) => true,
            Form::Leaf(item) => self.rule(item).is_some_and(|rule| self.nullable[rule]),
            Form::Sequence(parts) => parts.iter().all(|part| self.is_nullable(part)),
            Form::Choice(parts) => parts.iter().any(|part| self.is_nullable(part)),
            Form::Repeat { body, min, .. } => *min == 0 || self.is_nullable(body),
        }
    }

    /// Appends the items that a sequence can begin with.
    fn leftmost<'e>(&self, sequence: &'e [Element], found: &mut Vec<&'e Item>) {
        for element in sequence {
            match &element.form {
                Form::Leaf(Item::Lazy(inner)) => self.leftmost(std::slice::from_ref(inner), found),
                Form::Leaf(item) => found.push(item),
                Form::Sequence(parts) => self.leftmost(parts, found),
                _ => element.parts().chunks(1).for_each(|part| self.leftmost(part, found)),
            }
            if !self.is_nullable(element) {
                return;
            }
        }
    }

    /// The false predicates that ANTLR does not see while it chooses their alternative: those after a token or an action.
    pub(super) fn late_predicates(&self, draft: &Draft) -> Vec<Span> {
        let mut found = Vec::new();
        for (_, rule) in self.rules() {
            let is_levelled = rule.branches.iter().any(|branch| has_left_operand(rule, branch));
            let mut is_first = true;
            for branch in &rule.branches {
                let is_tail = has_left_operand(rule, branch);
                // In a left-recursive rule, ANTLR puts an action before the first primary alternative, or before each label's.
                let is_opened =
                    !is_tail && (std::mem::take(&mut is_first) || branch.class.is_some());
                let mut is_late = is_levelled && is_opened;
                for element in &branch.elements[usize::from(is_tail)..] {
                    let before = branch.range.start..element.span.range().start;
                    is_late |= rule.code.iter().any(|&code| {
                        before.contains(&code.range().start) && !is_predicate(code, draft)
                    });
                    is_late = self.find_late(element, is_late, &mut found);
                }
            }
        }
        found
    }

    /// Gives whether a predicate after `element` is late.
    fn find_late(&self, element: &Element, is_late: bool, found: &mut Vec<Span>) -> bool {
        match &element.form {
            Form::Leaf(Item::Test(_)) => found.extend(is_late.then_some(element.span)),
            Form::Leaf(Item::Lazy(inner)) => _ = self.find_late(inner, is_late, found),
            Form::Sequence(parts) => {
                parts.iter().fold(is_late, |is_late, part| self.find_late(part, is_late, found));
            }
            _ => element.parts().iter().for_each(|part| _ = self.find_late(part, false, found)),
        }
        is_late || !self.is_nullable(element)
    }

    /// Reports the left recursion and the loops that ANTLR refuses. A lexer's are errors; a parser's still have readings.
    pub(super) fn report(&self, draft: &mut Draft) -> Result<(), Diagnostic> {
        let mut refusals = Vec::new();
        for (_, rule) in self.rules() {
            for branch in &rule.branches {
                let elements = &branch.elements;
                if !self.is_lexical
                    && has_left_operand(rule, branch)
                    && elements[1..].iter().all(|it| self.is_nullable(it))
                {
                    refusals.push(("a left operand after which nothing need follow", branch.span));
                }
                for element in elements {
                    element.walk(&mut |it| refusals.extend(self.endless(it).zip(Some(it.span))));
                }
            }
        }
        if let Some(name) = self.left_recursive().map(|rule| &rule.name) {
            let place = draft.place(name.span);
            if self.is_lexical {
                let fault =
                    Code::Cycle.error(format!("the lexer rule `{}` is left-recursive", name.text));
                return Err(fault
                    .at(place)
                    .with_help("ANTLR refuses that; write a loop, as in `'a'+`"));
            }
            let note = Code::ToolDiffers
                .note(format!("ANTLR refuses the indirect left recursion of `{}`", name.text));
            draft.warnings.push(note.at(place).with_help("here it parses, with every reading"));
        }
        for (what, span) in refusals {
            let (message, place) = (format!("ANTLR refuses {what}"), draft.place(span));
            if self.is_lexical {
                let help = "make each turn of it take a character";
                return Err(Code::Cycle.error(message).at(place).with_help(help));
            }
            let warning = Code::ToolDiffers.warning(message).at(place);
            draft.warnings.push(warning.with_help("an input may have endless trees"));
        }
        Ok(())
    }

    /// What is wrong with `element`, if it is a loop that can turn without taking anything.
    fn endless(&self, element: &Element) -> Option<&'static str> {
        let Form::Repeat { body, max: None, .. } = &element.form else { return None };
        let mut firsts = Vec::new();
        self.leftmost(element.parts(), &mut firsts);
        let takes_end = firsts.iter().any(|it| matches!(it, Item::Name(name) if name == "EOF"));
        let empty = self.is_nullable(body).then_some("a loop whose body can be empty");
        empty.or(takes_end.then_some("a loop whose body can be `EOF`"))
    }

    /// A rule that can begin with itself, other than by a parser rule's left operand.
    fn left_recursive(&self) -> Option<&'g Rule> {
        let mut firsts = vec![Vec::new(); self.uses.len()];
        for (index, rule) in self.rules() {
            let (mut items, all) = (Vec::new(), rule.branches.iter());
            let others = all.filter(|branch| self.is_lexical || !has_left_operand(rule, branch));
            others.for_each(|branch| self.leftmost(&branch.elements, &mut items));
            firsts[index].extend(items.into_iter().filter_map(|item| self.rule(item)));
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
        std::iter::successors(start, next).nth(firsts.len()).map(|index| &self.grammar.rules[index])
    }
}
