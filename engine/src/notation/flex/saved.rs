//! Start conditions that are saved in variables.
//!
//! A mode gets a copy for each value that a variable can have there, if the value still matters. So
//! `BEGIN(saved)`, and a test of `saved`, are exact however often the variable is set or read.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::file::File;
use super::idioms::{Lowered, OVERRIDE};
use super::spans::{in_each_mode, spread};
use crate::grammar::Draft;
use crate::grammar::lexicon::{LexRule, Mode, ModeChange, ModeId};
use crate::limits::{Halt, Limit};

/// A mode, and the value of each variable that matters there.
type Situation = (ModeId, Vec<Option<ModeId>>);

struct Variables<'a> {
    /// For each, the modes from which it can be read before it is set again.
    live: IndexMap<&'a str, FxHashSet<ModeId>>,
}

/// `first` has the mode that lexing starts in, and gives each variable's value at that time.
pub(super) fn copy_modes<'a>(
    rules: &mut Vec<Lowered<'a>>,
    modes: &mut Vec<ModeId>,
    (start, first_value): (ModeId, impl Fn(&str) -> ModeId),
    draft: &mut Draft,
    file: File,
) -> Result<(), Halt> {
    let variables = Variables::of(rules);
    if variables.live.is_empty() {
        return Ok(());
    }
    variables.warn_of_stack(rules, draft, file);
    let first: Vec<_> = variables.live.keys().map(|name| Some(first_value(name))).collect();
    let mut rules_in: FxHashMap<ModeId, Vec<&Lowered>> = FxHashMap::default();
    in_each_mode(rules).for_each(|(lowered, mode)| rules_in.entry(mode).or_default().push(lowered));
    let mut copies = IndexSet::<Situation>::new();
    let (mut done, mut work) = (0, 0);
    // A mode that no rule enters keeps its rules, since an override may enter it.
    for &mode in std::iter::once(&start).chain(modes.iter()) {
        if copies.iter().all(|copy| copy.0 != mode) {
            copies.insert(variables.situation(mode, &first));
        }
        while let Some(from) = copies.get_index(done).cloned() {
            for lowered in rules_in.get(&from.0).into_iter().flatten() {
                variables.changes(lowered, &from, |to| ModeId::new(copies.insert_full(to).0));
                work += 1;
            }
            file.limits.check(Limit::Rules, work, "the lexer")?;
            done += 1;
        }
    }
    let ids = name_copies(&copies, modes, draft);
    for lowered in std::mem::take(rules) {
        let mut by_changes = IndexMap::<_, Vec<ModeId>>::new();
        for (from, &id) in
            copies.iter().zip(&ids).filter(|(copy, _)| lowered.rule.modes.contains(&copy.0))
        {
            let id_of = |to| ids[copies.get_index_of(&to).expect("every change was followed")];
            if let Some(changes) = variables.changes(&lowered, from, id_of) {
                by_changes.entry(changes).or_default().push(id);
            }
        }
        let copy = |(changes, modes)| Lowered {
            rule: LexRule { changes, modes, ..lowered.rule.clone() },
            ..lowered.clone()
        };
        rules.extend(by_changes.into_iter().map(copy));
    }
    Ok(())
}

/// The first copy of a mode is that mode itself.
fn name_copies(
    copies: &IndexSet<Situation>,
    modes: &mut Vec<ModeId>,
    draft: &mut Draft,
) -> Vec<ModeId> {
    let (mut seen, all) = (FxHashSet::default(), &mut draft.lexicon.modes);
    let id = |(mode, values): &Situation| {
        if seen.insert(*mode) {
            return *mode;
        }
        let parts = std::iter::once(mode).chain(values.iter().flatten());
        let name = parts.map(|&part| all[part].name.as_str()).collect::<Vec<_>>().join("_");
        all.push(Mode::new(name));
        modes.push(ModeId::new(all.len() - 1));
        ModeId::new(all.len() - 1)
    };
    copies.iter().map(id).collect()
}

fn entered(rule: &LexRule) -> impl Iterator<Item = ModeId> {
    rule.changes.iter().filter_map(|change| match *change {
        ModeChange::Set(mode) | ModeChange::Push(mode) => Some(mode),
        ModeChange::Pop => None,
    })
}

fn saves(lowered: &Lowered, variable: &str) -> bool {
    lowered.saves.iter().any(|save| save.0 == variable)
}

impl<'a> Variables<'a> {
    fn of(rules: &[Lowered<'a>]) -> Self {
        let mut live = IndexMap::<_, FxHashSet<ModeId>>::new();
        for (lowered, mode) in in_each_mode(rules) {
            if let Some((variable, _)) = lowered.requires {
                live.entry(variable).or_default().insert(mode);
            }
        }
        for (variable, modes) in &mut live {
            let mut entered_from: FxHashMap<ModeId, Vec<ModeId>> = FxHashMap::default();
            for (lowered, mode) in in_each_mode(rules).filter(|(it, _)| !saves(it, variable)) {
                entered(&lowered.rule)
                    .for_each(|next| entered_from.entry(next).or_default().push(mode));
            }
            *modes = spread(std::mem::take(modes), &entered_from);
        }
        Variables { live }
    }

    fn situation(&self, mode: ModeId, values: &[Option<ModeId>]) -> Situation {
        let kept = self
            .live
            .values()
            .zip(values)
            .map(|(live, value)| value.filter(|_| live.contains(&mode)));
        (mode, kept.collect())
    }

    /// The rule's changes in the situation `from`, unless it does not hold there.
    fn changes(
        &self,
        lowered: &Lowered,
        from: &Situation,
        mut id: impl FnMut(Situation) -> ModeId,
    ) -> Option<Vec<ModeChange>> {
        let mut values = from.1.clone();
        if lowered.requires.is_some_and(|(name, value)| {
            values[self.live.get_index_of(name).unwrap_or(0)] != Some(value)
        }) {
            return None;
        }
        for &(name, value) in &lowered.saves {
            if let Some(index) = self.live.get_index_of(name) {
                values[index] = Some(value);
            }
        }
        let here = self.situation(from.0, &values);
        let stays =
            !matches!(lowered.rule.changes.first(), Some(ModeChange::Set(_) | ModeChange::Pop));
        let mut changes = Vec::new();
        if stays && here != *from {
            changes.push(ModeChange::Set(id(here)));
        }
        changes.extend(lowered.rule.changes.iter().map(|change| match *change {
            ModeChange::Set(mode) => ModeChange::Set(id(self.situation(mode, &values))),
            ModeChange::Push(mode) => ModeChange::Push(id(self.situation(mode, &values))),
            ModeChange::Pop => ModeChange::Pop,
        }));
        Some(changes)
    }

    /// A pop brings back the values that were current at the push, where C keeps the latest.
    fn warn_of_stack(&self, rules: &[Lowered], draft: &mut Draft, file: File) {
        let mut leads_to: FxHashMap<ModeId, Vec<ModeId>> = FxHashMap::default();
        in_each_mode(rules)
            .for_each(|(it, mode)| leads_to.entry(mode).or_default().extend(entered(&it.rule)));
        let pushed =
            rules.iter().flat_map(|it| &it.rule.changes).filter_map(|change| match *change {
                ModeChange::Push(mode) => Some(mode),
                _ => None,
            });
        let above = spread(pushed.collect(), &leads_to);
        for variable in self.live.keys() {
            let mut setters = in_each_mode(rules)
                .filter(|(it, mode)| saves(it, variable) && above.contains(mode));
            if let Some((setter, _)) = setters.next() {
                let message = format!(
                    "`{variable}` is set under `yy_push_state`; assumed that the pop restores it"
                );
                draft.warnings.push(file.warning(setter.rule.span.range(), message, OVERRIDE));
            }
        }
    }
}
