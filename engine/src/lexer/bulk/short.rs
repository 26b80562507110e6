//! The branch-free table on a text that is too short for lanes.

use super::chunk::{self, Chunk};
use super::masks::{CHUNK, below};
use super::restarts::{Restarts, SKIPPED, TROUBLE, start_row};
use crate::grammar::TermId;
use crate::grammar::lexicon::ModeId;
use crate::lexer::automaton::dfa::Dfa;
use crate::lexer::span::Batch;

/// Appends all tokens of `text`, with `$end`; or none, if it takes the careful scanner.
#[inline]
pub(crate) fn scan(table: &Restarts, dfa: &Dfa, text: &str, batch: &mut Batch) -> bool {
    let given = batch.kinds.len();
    let is_whole =
        table.columns.reads_as_it_is(text) && give_all(table, dfa, text, batch).is_some();
    if !is_whole {
        batch.kinds.truncate(given);
        batch.spans.truncate(given);
    }
    is_whole
}

#[inline]
fn give_all(table: &Restarts, dfa: &Dfa, text: &str, batch: &mut Batch) -> Option<()> {
    let (mut row, mut start) = (start_row(ModeId::INITIAL, true), 0);
    for (bytes, at) in text.as_bytes().chunks(CHUNK).zip((0..).step_by(CHUNK)) {
        let (mut before, mut after) = ([TROUBLE; CHUNK], [TROUBLE; CHUNK]);
        for ((&byte, before), after) in bytes.iter().zip(&mut before).zip(&mut after) {
            *before = row;
            row = table.next(row, byte);
            *after = row;
        }
        let wanted = u64::MAX >> (CHUNK - bytes.len());
        if below(&after, TROUBLE + 1) & wanted != 0 {
            return None;
        }
        // No match ends before the first byte.
        let ends = below(&after, table.first_inner) & wanted & !u64::from(at == 0);
        let given = ends & (below(&before, table.silent.start) | !below(&before, table.silent.end));
        chunk::give(Chunk { at, start, ends, given, before: &before }, table, batch);
        start = ends.checked_ilog2().map_or(start, |bit| at + bit);
    }
    let last_mode = &dfa.modes[table.mode_after(row)?.index()];
    let last = table.kinds[usize::from(row)];
    if last != SKIPPED {
        batch.push(last, start as usize..text.len());
    }
    batch.push(TermId::END, text.len()..text.len());
    (last_mode.may_end_input && last_mode.end_rule.is_none()).then_some(())
}
