//! The automaton rewritten so that running it needs no branch.
//!
//! Where an accepting state has no transition, its token ends and the byte begins the next one, in
//! one step, and in the mode that the rule sets. States just after a token's first byte are copies
//! with low numbers, so one comparison finds the boundaries. All else (backing up, trailing context,
//! the stack of modes, a character that no rule matches) leads to [`TROUBLE`], which goes on like
//! a start state.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::columns::Columns;
use crate::grammar::TermId;
use crate::grammar::lexicon::{Emit, ModeChange, ModeId};
use crate::lexer::automaton::dfa::{Dfa, State};

pub(crate) type Row = u16;

pub(crate) const TROUBLE: Row = 0;

/// The kind of what is skipped, and of a row at which no token can simply end.
pub(crate) const SKIPPED: TermId = TermId(u32::MAX);

/// Rows are compared as signed numbers, which more processors do in vectors.
const MOST_ROWS: usize = i16::MAX as usize;

#[derive(Debug)]
pub(crate) struct Restarts {
    pub(crate) columns: Columns,
    /// Where each byte's column starts in `cells`.
    offsets: [u32; 256],
    /// Column after column, each with a cell for every row. Every cell is a row.
    cells: Vec<Row>,
    /// For each row, the kind of the token that ends there.
    pub(crate) kinds: Vec<TermId>,
    /// For each row, the mode in which its token began, and the one after it if it can end there.
    modes: Vec<(ModeId, Option<ModeId>)>,
    /// The rows below this one, but for `TROUBLE`, come just after a token's first byte.
    pub(crate) first_inner: Row,
    /// The rows whose kind is `SKIPPED`, but for the start rows.
    pub(crate) silent: Range<Row>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    state: State,
    mode: ModeId,
    is_first_byte: bool,
    /// The last byte was a line end, and some rule cares.
    at_line_start: bool,
}

struct Builder<'a> {
    dfa: &'a Dfa,
    columns: &'a Columns,
    has_anchors: bool,
    /// `TROUBLE`, and two start rows for each mode.
    fixed_rows: usize,
    /// The other rows.
    keys: IndexSet<Key, FxBuildHasher>,
}

impl Restarts {
    /// `None` if the rows would be too many to number.
    pub(crate) fn new(dfa: &Dfa) -> Option<Self> {
        let columns = Columns::new(&dfa.alphabet);
        let has_anchors =
            dfa.modes.iter().any(|mode| mode.guarded_starts[0] != mode.guarded_starts[1]);
        let fixed_rows = 1 + 2 * dfa.modes.len();
        let keys = IndexSet::default();
        let mut builder = Builder { dfa, columns: &columns, has_anchors, fixed_rows, keys };
        let (mut rows, mut modes) = (Vec::new(), Vec::new());
        for index in 0..fixed_rows {
            let (mode, at_line_start) = (ModeId::new(index.saturating_sub(1) / 2), index % 2 == 0);
            rows.push(builder.row(dfa.guarded_start(mode, at_line_start), mode, None)?);
            modes.push((mode, None));
        }
        let first_inner = fixed_rows + builder.keys.len();
        let mut kinds = vec![SKIPPED; fixed_rows];
        while let Some(&key) = builder.keys.get_index(rows.len() - fixed_rows) {
            let end = plain_end(dfa, key);
            let restart =
                end.map(|(_, mode)| &rows[usize::from(start_row(mode, key.at_line_start))][..]);
            rows.push(builder.row(key.state, key.mode, Some(restart.unwrap_or_default()))?);
            kinds.push(end.map_or(SKIPPED, |(kind, _)| kind));
            modes.push((key.mode, end.map(|(_, mode)| mode)));
        }
        let group = |&row: &usize| match (row < first_inner, kinds[row] == SKIPPED) {
            _ if row < fixed_rows => 0,
            (true, false) => 1,
            (true, true) => 2,
            (false, true) => 3,
            (false, false) => 4,
        };
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by_key(group);
        let mut numbers = vec![TROUBLE; rows.len()];
        order.iter().zip(0..).for_each(|(&row, number)| numbers[row] = number);
        let column = |column: usize| {
            order.iter().map(|&row| numbers[usize::from(rows[row][column])]).collect::<Vec<_>>()
        };
        let first_of = |wanted| order.partition_point(|row| group(row) < wanted) as Row;
        Some(Restarts {
            offsets: columns.by_byte.map(|column| u32::from(column) * rows.len() as u32),
            cells: (0..columns.len()).flat_map(column).collect(),
            kinds: order.iter().map(|&row| kinds[row]).collect(),
            modes: order.iter().map(|&row| modes[row]).collect(),
            first_inner: first_of(3),
            silent: first_of(2)..first_of(4),
            columns,
        })
    }

    #[inline]
    pub(crate) fn next(&self, row: Row, byte: u8) -> Row {
        self.cells[(self.offsets[usize::from(byte)] + u32::from(row)) as usize]
    }

    /// Runs `LANES` equal parts of `bytes` side by side, each from its row in `starts`, and notes the
    /// row after every byte. One lane alone would spend its time waiting for each load.
    #[inline(never)]
    pub(crate) fn run_lanes<const LANES: usize, const LENGTH: usize>(
        &self,
        starts: [Row; LANES],
        bytes: &[u8; LENGTH],
        notes: &mut [Row; LENGTH],
    ) {
        assert!(starts.iter().all(|&row| usize::from(row) < self.kinds.len()));
        let (cells, offsets, lane_length) = (&self.cells[..], &self.offsets, LENGTH / LANES);
        let cell =
            |row: Row, at: usize| u32::from(row) + offsets[usize::from(bytes[at.min(LENGTH - 1)])];
        let mut next: [u32; LANES] =
            std::array::from_fn(|lane| cell(starts[lane], lane * lane_length));
        for step in 0..lane_length {
            for (lane, next) in next.iter_mut().enumerate() {
                let at = lane * lane_length + step;
                // SAFETY: every offset starts a whole column, and a row was added to it: at first by
                // the assertion, and then because every cell is one.
                notes[at] = unsafe { *cells.get_unchecked(*next as usize) };
                *next = cell(notes[at], at + 1);
            }
        }
    }

    /// The mode in which the token that has come to `row` began.
    pub(crate) fn mode(&self, row: Row) -> ModeId {
        self.modes[usize::from(row)].0
    }

    /// The mode after the token that ends at `row`, if one simply can.
    #[inline]
    pub(crate) fn mode_after(&self, row: Row) -> Option<ModeId> {
        self.modes[usize::from(row)].1
    }
}

/// The row before a token's first byte.
#[inline]
pub(crate) fn start_row(mode: ModeId, at_line_start: bool) -> Row {
    (1 + 2 * mode.index() + usize::from(at_line_start)) as Row
}

impl Builder<'_> {
    /// `restart` is where bytes lead that end the token; a start state has none.
    fn row(&mut self, from: State, mode: ModeId, restart: Option<&[Row]>) -> Option<Vec<Row>> {
        let is_first_byte = restart.is_none();
        let mut row = vec![TROUBLE; self.columns.len()];
        for (index, column) in self.columns.known() {
            let state = self.dfa.next(from, column.letter);
            if state == State::DEAD || (is_first_byte && column.is_inside_character) {
                row[index] = restart.and_then(|row| row.get(index)).copied().unwrap_or(TROUBLE);
                continue;
            }
            let at_line_start = self.has_anchors && column.is_line_end;
            let (number, _) =
                self.keys.insert_full(Key { state, mode, is_first_byte, at_line_start });
            row[index] = (self.fixed_rows + number) as Row;
        }
        (self.fixed_rows + self.keys.len() <= MOST_ROWS).then_some(row)
    }
}

/// What is accepted at `key` and the next mode, if the rule does no more than give or skip, and set.
fn plain_end(dfa: &Dfa, key: Key) -> Option<(TermId, ModeId)> {
    let action = &dfa.actions[dfa.accepted(key.state)?];
    let mode = match *action.changes {
        [] => key.mode,
        [ModeChange::Set(mode)] => mode,
        _ => return None,
    };
    match action.emit {
        _ if !action.consumes_all() || action.more || dfa.at_input_end.contains_key(&key.state) => {
            None
        }
        Emit::More | Emit::Token(TermId::END | TermId::INVALID) => None,
        Emit::Skip => Some((SKIPPED, mode)),
        Emit::Token(kind) => Some((kind, mode)),
    }
}
