//! Several LR steps in one look-up.
//!
//! The top *two* states and the lookahead settle a whole run of steps: any chain of one-symbol
//! reductions, and the shift or longer reduction that ends it. So a row here belongs to an edge of
//! the automaton. Rows and cells are worked out from the table when the input first needs them.
//!
//! On a large grammar the loop mostly waits for its cell, so a cell is eight bytes. What does not
//! fit its 16-bit fields has no shortcut, and is left to the textbook's loop.

use std::sync::Mutex;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::forest::Record;
use crate::grammar::Cfg;
use crate::table::StateId;

/// The table of gotos is dense, so it is kept to 64 MiB.
pub(super) const MOST_GOTOS: usize = 1 << 25;
/// Rows start at multiples of this many cells.
pub(super) const ROW_UNIT: usize = 16;
/// Records are copied at one of two fixed widths, which needs no loop.
pub(super) const SHORT_CHAIN: usize = 8;
pub(super) const LONG_CHAIN: usize = 15;
/// Records between two copies to the log: 4 KiB, which stays in the cache.
pub(super) const BUFFER: usize = 1024;

/// More empty rules before one token are left to the textbook's loop.
const MOST_EMPTY: usize = 16;

/// Where a row starts, in [`ROW_UNIT`]s.
pub(super) type Row = u16;
/// A row whose cells stay unknown.
pub(super) const NO_ROW: Row = 0;

#[derive(Clone, Copy, Default)]
pub(super) enum Move {
    #[default]
    Unknown,
    /// Left to the textbook's loop: a conflict, an error, acceptance.
    Slow,
    /// The top entry becomes `below`. On it goes the lookahead, or else an empty rule's node.
    Push { below: u16, row: Row, shifts: bool, chain: u16 },
    /// Pops, then looks up a goto.
    Pop { count: u16, head: u16, chain: u16 },
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub(crate) state: StateId,
    /// The lengths of the log and of the input once this entry's symbol was complete.
    pub(crate) log_end: u32,
    pub(crate) token_end: u32,
}

/// What it takes to undo the moves after a shift.
#[derive(Clone, Copy, Default)]
pub(super) struct Push {
    /// What stood at this `height` before.
    pub(super) covered: Entry,
    pub(super) height: u32,
    pub(super) log_end: u32,
    pub(super) row: Row,
}

/// The reductions of one move.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(C, align(64))]
pub(super) struct Chain {
    pub(super) records: [Record; LONG_CHAIN],
    pub(super) len: u32,
}

pub(super) struct Shortcuts {
    pub(super) cells: Vec<Move>,
    pub(super) rows: FxHashMap<(Option<StateId>, StateId), Row>,
    /// The top state of each row.
    pub(super) states: Vec<StateId>,
    /// By non-terminal, then state.
    pub(super) gotos: Vec<Row>,
    pub(super) chains: Vec<Chain>,
    chain_numbers: IndexSet<Chain, FxBuildHasher>,
    /// Stays in the cache, and spares the loop all checks of the log's capacity.
    pub(super) buffer: [Record; BUFFER + LONG_CHAIN],
    /// The last shift, and the empty rules since.
    pub(super) pushes: [Push; MOST_EMPTY + 1],
}

/// What finished parses have worked out, so that many small inputs do not each start afresh.
#[derive(Default)]
pub(crate) struct SpareShortcuts(pub(super) Mutex<Vec<Shortcuts>>);

impl SpareShortcuts {
    #[cold]
    pub(super) fn take_or_new(&self, cfg: &Cfg, gotos: usize) -> Box<Shortcuts> {
        let spare = self.0.lock().ok().and_then(|mut spares| spares.pop());
        spare.map_or_else(|| Shortcuts::new(cfg, gotos), Box::new)
    }
}

impl Shortcuts {
    pub(super) fn new(cfg: &Cfg, gotos: usize) -> Box<Self> {
        let mut known = Box::new(Shortcuts {
            cells: Vec::new(),
            rows: FxHashMap::default(),
            states: Vec::new(),
            gotos: vec![NO_ROW; gotos],
            chains: Vec::new(),
            chain_numbers: IndexSet::default(),
            buffer: [Record::default(); BUFFER + LONG_CHAIN],
            pushes: Default::default(),
        });
        known.add_row(StateId::default(), cfg);
        known
    }

    pub(super) fn add_row(&mut self, state: StateId, cfg: &Cfg) -> Row {
        let Ok(row) = Row::try_from(self.states.len()) else { return NO_ROW };
        self.states.resize(self.states.len() + cfg.terminals.len().div_ceil(ROW_UNIT), state);
        self.cells.resize(self.states.len() * ROW_UNIT, Move::Unknown);
        row
    }

    pub(super) fn number(&mut self, chain: Chain) -> Option<u16> {
        let (number, is_new) = self.chain_numbers.insert_full(chain);
        if is_new {
            self.chains.push(chain);
        }
        number.try_into().ok()
    }
}
