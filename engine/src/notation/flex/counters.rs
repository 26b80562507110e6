//! A depth that a lexer keeps in a counter is kept on the stack of modes instead.

use std::collections::BTreeMap;

use super::idioms::{Lowered, alter_by_mode, destination};
use crate::grammar::Draft;
use crate::grammar::lexicon::{Emit, Mode, ModeChange, ModeId};

/// The counter of each mode that has a closing rule.
fn counters<'a>(rules: &[Lowered<'a>]) -> BTreeMap<ModeId, &'a str> {
    let closers = rules.iter().filter_map(|it| Some((it.closes?, &it.rule.modes)));
    closers.flat_map(|(name, modes)| modes.iter().map(move |&mode| (mode, name))).collect()
}

fn opens(lowered: &Lowered, mode: ModeId, counter: &str) -> bool {
    lowered.counts_up.contains(&counter) && destination(&lowered.rule, mode) == Some(mode)
}

/// Only the outermost level of a comment or block leaves its mode, so the others get a copy of its mode.
pub(super) fn nest_blocks(rules: &mut Vec<Lowered>, draft: &mut Draft, modes: &mut Vec<ModeId>) {
    /// Each copy doubles the rules of its mode, and real lexers have one or two.
    const MOST_COPIES: usize = 16;
    for (outer, counter) in counters(rules).into_iter().take(MOST_COPIES) {
        let is_inside = |lowered: &&Lowered| lowered.rule.modes.contains(&outer);
        let opener = rules.iter().filter(is_inside).find(|it| opens(it, outer, counter));
        let Some(piece) = opener.map(|it| it.rule.emit) else {
            continue;
        };
        let inner = ModeId::new(draft.lexicon.modes.len());
        draft.lexicon.modes.push(Mode::new(format!("{}_NESTED", draft.lexicon.modes[outer].name)));
        modes.push(inner);
        let mut copies: Vec<Lowered> = rules.iter().filter(is_inside).cloned().collect();
        for Lowered { rule, closes, .. } in &mut copies {
            rule.modes = vec![inner];
            for change in &mut rule.changes {
                if let ModeChange::Set(mode) | ModeChange::Push(mode) = change
                    && *mode == outer
                {
                    *mode = inner;
                }
            }
            if *closes == Some(counter) {
                // Where the opener is a token, so is every closer.
                let emit = if matches!(piece, Emit::Token(_)) { rule.emit } else { piece };
                (rule.emit, rule.changes) = (emit, vec![ModeChange::Pop]);
            }
        }
        rules.extend(copies);
        alter_by_mode(
            rules,
            |lowered, mode| [outer, inner].contains(&mode) && opens(lowered, mode, counter),
            |rule, _| rule.changes = vec![ModeChange::Push(inner)],
        );
    }
}
