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

use super::{Entry, Stack};
use crate::forest::{Arena, Record, reserve_large};
use crate::grammar::{Cfg, NontermId, TermId};
use crate::parse::steps::{Step, Steps};
use crate::table::StateId;

const MOST_GOTOS: usize = 1 << 25;
/// Rows start at multiples of this many cells.
const ROW_UNIT: usize = 16;
/// Records are copied at one of two fixed widths, which needs no loop.
const SHORT_CHAIN: usize = 8;
const LONG_CHAIN: usize = 15;
const BUFFER: usize = 1024;

/// Where a row starts, in [`ROW_UNIT`]s.
type Row = u16;
/// A row whose cells stay unknown.
const NO_ROW: Row = 0;

#[derive(Clone, Copy, Default)]
enum Move {
    #[default]
    Unknown,
    /// Left to the textbook's loop: a conflict, an error, acceptance.
    Slow,
    /// The top entry becomes `below`. On it goes the lookahead, or else an empty rule's node.
    Push { below: u16, row: Row, shifts: bool, chain: u16 },
    /// Pops, then looks up a goto.
    Pop { count: u16, head: u16, chain: u16 },
}

/// The reductions of one move.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(C, align(64))]
struct Chain {
    records: [Record; LONG_CHAIN],
    len: u32,
}

pub(super) struct Shortcuts {
    cells: Vec<Move>,
    rows: FxHashMap<(Option<StateId>, StateId), Row>,
    /// The top state of each row.
    states: Vec<StateId>,
    /// By non-terminal, then state.
    gotos: Vec<Row>,
    chains: Vec<Chain>,
    chain_numbers: IndexSet<Chain, FxBuildHasher>,
    /// Stays in the cache, and spares the loop all checks of the log's capacity.
    buffer: [Record; BUFFER + LONG_CHAIN],
}

/// What finished parses have worked out, so that many small inputs do not each start afresh.
#[derive(Default)]
pub(crate) struct SpareShortcuts(Mutex<Vec<Shortcuts>>);

impl SpareShortcuts {
    #[cold]
    fn take_or_new(&self, cfg: &Cfg, gotos: usize) -> Box<Shortcuts> {
        let spare = self.0.lock().ok().and_then(|mut spares| spares.pop());
        spare.map_or_else(|| Shortcuts::new(cfg, gotos), Box::new)
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        if let Some(known) = self.shortcuts.take()
            && let Ok(mut spares) = self.steps.spare_shortcuts.0.lock()
        {
            spares.push(*known);
        }
    }
}

impl Stack {
    /// Goes as far through `tokens` as shortcuts lead.
    pub(super) fn take_shortcuts(&mut self, tokens: &[TermId], cfg: &Cfg, arena: &mut Arena) {
        let gotos = cfg.nonterminals.len() * self.steps.table.state_count();
        if gotos > MOST_GOTOS {
            return;
        }
        let mut known = self
            .shortcuts
            .take()
            .unwrap_or_else(|| self.steps.spare_shortcuts.take_or_new(cfg, gotos));
        let first = self.position;
        let mut row = known.row(self.state_below(), self.state(), cfg, &self.steps);
        while row != NO_ROW {
            let written;
            let rest = &tokens[(self.position - first) as usize..];
            (row, written) = self.sprint(&mut known, row, rest, arena.log.len() as u32);
            reserve_large(&mut arena.log, written);
            arena.log.extend_from_slice(&known.buffer[..written]);
            let (state, log_end) = (known.states[usize::from(row)], arena.log.len() as u32);
            self.entries[self.top] = Entry { state, log_end, token_end: self.position };
            let Some(&token) = tokens.get((self.position - first) as usize) else { break };
            if written < BUFFER && !self.learn(&mut known, row, token, cfg) {
                break;
            }
        }
        self.shortcuts = Some(known);
    }

    fn state_below(&self) -> Option<StateId> {
        self.top.checked_sub(1).map(|below| self.entries[below].state)
    }

    /// The hot loop. Gives the row that it stopped in, and the number of records in the buffer.
    /// The row stands for the top entry, which is written only once it is covered.
    #[inline(never)]
    fn sprint(
        &mut self,
        known: &mut Shortcuts,
        mut row: Row,
        tokens: &[TermId],
        logged: u32,
    ) -> (Row, usize) {
        let Shortcuts { cells, gotos, chains, buffer, .. } = known;
        let (cells, gotos, chains) = (&cells[..], &gotos[..], &chains[..]);
        let states = self.steps.table.state_count();
        let room = self.entries.len() - 1;
        let entries = &mut self.entries[..room];
        let (mut top, mut taken, mut written) = (self.top, 0, 0);
        while let Some(token) = tokens.get(taken)
            && written < BUFFER
        {
            let chain = match cells[cell(row, *token)] {
                Move::Push { below, row: next, shifts, chain } => {
                    let Some(covered) = entries.get_mut(top) else { break };
                    let chain = &chains[usize::from(chain)];
                    *covered = Entry {
                        state: StateId(below.into()),
                        log_end: logged + written as u32 + chain.len - u32::from(!shifts),
                        token_end: self.position + taken as u32,
                    };
                    (top, row) = (top + 1, next);
                    taken += usize::from(shifts);
                    chain
                }
                Move::Pop { count, head, chain } => {
                    let uncovered = top.wrapping_sub(count.into());
                    let Some(entry) = entries.get(uncovered) else { break };
                    let next = gotos[usize::from(head) * states + entry.state.index()];
                    if next == NO_ROW {
                        break;
                    }
                    (top, row) = (uncovered + 1, next);
                    &chains[usize::from(chain)]
                }
                Move::Unknown | Move::Slow => break,
            };
            buffer[written..][..SHORT_CHAIN].copy_from_slice(&chain.records[..SHORT_CHAIN]);
            if chain.len as usize > SHORT_CHAIN {
                buffer[written..][..LONG_CHAIN].copy_from_slice(&chain.records);
            }
            written += chain.len as usize;
        }
        self.top = top;
        self.position += taken as u32;
        (row, written)
    }

    /// Works out what the hot loop missed, and tells whether that lets it go on.
    fn learn(&self, known: &mut Shortcuts, row: Row, token: TermId, cfg: &Cfg) -> bool {
        match known.cells[cell(row, token)] {
            Move::Unknown => {
                let found = known.fold(self.state_below(), self.state(), token, cfg, &self.steps);
                known.cells[cell(row, token)] = found.unwrap_or(Move::Slow);
                true
            }
            Move::Pop { count, head, .. } if usize::from(count) <= self.top => {
                let uncovered = self.entries[self.top - usize::from(count)].state;
                let state = self.steps.goto(uncovered, NontermId(head.into()));
                let row = known.row(Some(uncovered), state, cfg, &self.steps);
                let column = usize::from(head) * self.steps.table.state_count();
                known.gotos[column + uncovered.index()] = row;
                row != NO_ROW
            }
            _ => false,
        }
    }
}

#[inline(always)]
fn cell(row: Row, token: TermId) -> usize {
    usize::from(row) * ROW_UNIT + token.index()
}

impl Shortcuts {
    fn new(cfg: &Cfg, gotos: usize) -> Box<Self> {
        let mut known = Box::new(Shortcuts {
            cells: Vec::new(),
            rows: FxHashMap::default(),
            states: Vec::new(),
            gotos: vec![NO_ROW; gotos],
            chains: Vec::new(),
            chain_numbers: IndexSet::default(),
            buffer: [Record::default(); BUFFER + LONG_CHAIN],
        });
        known.add_row(StateId::default(), cfg);
        known
    }

    #[inline]
    fn row(&mut self, below: Option<StateId>, state: StateId, cfg: &Cfg, steps: &Steps) -> Row {
        let known = self.rows.get(&(below, state)).copied();
        known.unwrap_or_else(|| self.add_edge(below, state, cfg, steps))
    }

    #[cold]
    fn add_edge(
        &mut self,
        below: Option<StateId>,
        state: StateId,
        cfg: &Cfg,
        steps: &Steps,
    ) -> Row {
        // Only a one-symbol reduction looks at the state below, so most states need just one row.
        let mut kernel = steps.table.kernel(state).iter().map(|&item| cfg.items[item]);
        let needed = below.filter(|_| kernel.any(|item| item.dot == 1 && item.next.is_none()));
        let known = self.rows.get(&(needed, state)).copied();
        let row = known.unwrap_or_else(|| self.add_row(state, cfg));
        self.rows.extend([((needed, state), row), ((below, state), row)]);
        row
    }

    fn add_row(&mut self, state: StateId, cfg: &Cfg) -> Row {
        let Ok(row) = Row::try_from(self.states.len()) else { return NO_ROW };
        self.states.resize(self.states.len() + cfg.terminals.len().div_ceil(ROW_UNIT), state);
        self.cells.resize(self.states.len() * ROW_UNIT, Move::Unknown);
        row
    }

    /// Runs the textbook's steps for as long as two states and one token settle them.
    #[cold]
    fn fold(
        &mut self,
        below: Option<StateId>,
        mut state: StateId,
        token: TermId,
        cfg: &Cfg,
        steps: &Steps,
    ) -> Option<Move> {
        let (mut chain, mut last) = (Chain::default(), None);
        while (chain.len as usize) < LONG_CHAIN {
            let rule = match steps.step(state, token) {
                Step::Reduce(rule) => &cfg.rules[rule],
                Step::Shift(top) => return self.push((state, top), true, chain, cfg, steps),
                Step::Accept | Step::Error | Step::Fork => break,
            };
            chain.records[chain.len as usize] = Record::rule(rule.original);
            chain.len += 1;
            last = Some(rule);
            match (rule.rhs.len(), below) {
                (1, Some(below)) => state = steps.goto(below, rule.lhs),
                (0, _) => {
                    let top = steps.goto(state, rule.lhs);
                    return self.push((state, top), false, chain, cfg, steps);
                }
                _ => break,
            }
        }
        let (count, head) = (last?.rhs.len().try_into().ok()?, last?.lhs.0.try_into().ok()?);
        Some(Move::Pop { count, head, chain: self.number(chain)? })
    }

    fn push(
        &mut self,
        (below, top): (StateId, StateId),
        shifts: bool,
        chain: Chain,
        cfg: &Cfg,
        steps: &Steps,
    ) -> Option<Move> {
        let row = Some(self.row(Some(below), top, cfg, steps)).filter(|&row| row != NO_ROW)?;
        let below = below.0.try_into().ok()?;
        Some(Move::Push { below, row, shifts, chain: self.number(chain)? })
    }

    fn number(&mut self, chain: Chain) -> Option<u16> {
        let (number, is_new) = self.chain_numbers.insert_full(chain);
        self.chains.extend(is_new.then_some(chain));
        number.try_into().ok()
    }
}
