//! The branch-free table on a text that is too short for lanes.

use super::restarts::{Restarts, SKIPPED, TROUBLE, start_row};
use crate::grammar::TermId;
use crate::grammar::lexicon::ModeId;
use crate::lexer::automaton::dfa::Dfa;
use crate::lexer::span::{Batch, TokenSpan};

/// Appends all tokens of `text`, with `$end`; or none, if it takes the careful scanner.
#[inline]
pub(crate) fn scan(table: &Restarts, dfa: &Dfa, text: &str, batch: &mut Batch) -> bool {
    if !table.columns.reads_as_it_is(text) {
        return false;
    }
    let given = batch.kinds.len();
    batch.kinds.resize(given + text.len(), TermId::END);
    batch.spans.resize(given + text.len(), TokenSpan::default());
    let (kinds, spans) = (&mut batch.kinds[given..], &mut batch.spans[given..]);
    let (mut row, mut start, mut count) = (start_row(ModeId::INITIAL, true), 0, 0);
    let mut has_trouble = false;
    for (&byte, at) in text.as_bytes().iter().zip(0..) {
        // The token so far is always written, and counts only if it ends here.
        let kind = table.kinds[usize::from(row)];
        (kinds[count], spans[count]) = (kind, TokenSpan { start, end: at });
        row = table.next(row, byte);
        let ends = row < table.first_inner;
        has_trouble |= row == TROUBLE;
        count += usize::from(ends & (kind != SKIPPED));
        start = std::hint::select_unpredictable(ends, at, start);
    }
    let last_mode = table.mode_after(row).map(|mode| &dfa.modes[mode.index()]);
    let is_whole =
        !has_trouble && last_mode.is_some_and(|it| it.may_end_input && it.end_rule.is_none());
    let kept = given + if is_whole { count } else { 0 };
    batch.kinds.truncate(kept);
    batch.spans.truncate(kept);
    if is_whole {
        let last = table.kinds[usize::from(row)];
        if last != SKIPPED {
            batch.push(last, start as usize..text.len());
        }
        batch.push(TermId::END, text.len()..text.len());
    }
    is_whole
}
