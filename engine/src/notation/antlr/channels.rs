//! A channel that is set beside `more` holds until its token ends.
//!
//! The lexer has no channels, so it reads the rest of such a token in twins of its modes, whose
//! rules skip where the others give a token.

use indexmap::IndexSet;

use crate::grammar::Draft;
use crate::grammar::lexicon::{Emit, LexRule, ModeChange, ModeId};
use crate::source::Code;

/// `is_hidden` tells of each rule of the lexicon whether it sets a hidden channel, or the default one.
pub(super) fn carry(draft: &mut Draft, is_hidden: &[Option<bool>]) {
    if !draft.lexicon.rules.iter().any(|rule| rule.emit == Emit::More) {
        return;
    }
    let (written, modes) = (draft.lexicon.rules.clone(), draft.lexicon.modes.len());
    let (mut twins, mut lost) = (IndexSet::new(), IndexSet::new());
    let mut hide_rest = |rule: &mut LexRule, twins: &mut IndexSet<ModeId>| {
        let next = match rule.changes.last() {
            Some(ModeChange::Pop) => {
                lost.insert(rule.span);
                return;
            }
            Some(&(ModeChange::Set(next) | ModeChange::Push(next))) => next,
            None => rule.modes[0],
        };
        rule.changes.push(ModeChange::Set(ModeId::new(modes + twins.insert_full(next).0)));
    };
    for (rule, &is_hidden) in draft.lexicon.rules.iter_mut().zip(is_hidden) {
        if rule.emit == Emit::More && is_hidden == Some(true) {
            hide_rest(rule, &mut twins);
        }
    }
    while let Some(&mode) = twins.get_index(draft.lexicon.modes.len() - modes) {
        let twin = ModeId::new(draft.lexicon.modes.len());
        draft.lexicon.modes.push(draft.lexicon.modes[mode.index()].clone());
        for (rule, &is_hidden) in written.iter().zip(is_hidden).filter(|it| it.0.modes == [mode]) {
            let mut rule = LexRule { modes: vec![twin], ..rule.clone() };
            rule.changes.insert(0, ModeChange::Set(mode));
            match rule.emit {
                _ if is_hidden == Some(false) => {}
                Emit::More => hide_rest(&mut rule, &mut twins),
                _ => rule.emit = Emit::Skip,
            }
            draft.lexicon.rules.push(rule);
        }
    }
    for span in lost {
        let warning = Code::ToolDiffers
            .warning("a hidden channel is not carried past `popMode` with `more`")
            .with_help("set the channel in the rule that ends the token");
        draft.warnings.push(warning.at(draft.place(span)));
    }
}
