//! The plain stack's hot loop over [shortcuts](super::shortcuts), and how it learns them.

use super::shortcuts::*;
use super::{Entry, Stack};
use crate::forest::{Arena, Record, reserve_large};
use crate::grammar::{Cfg, NontermId, TermId};
use crate::parse::dense_table::{Decision, DenseTable};
use crate::table::StateId;

impl Drop for Stack {
    fn drop(&mut self) {
        if let Some(known) = self.shortcuts.take()
            && let Ok(mut spares) = self.dense.spare_shortcuts.0.lock()
        {
            spares.push(*known);
        }
    }
}

impl Stack {
    /// Goes as far through `tokens` as shortcuts lead.
    pub(super) fn take_shortcuts(&mut self, tokens: &[TermId], cfg: &Cfg, arena: &mut Arena) {
        let gotos = cfg.nonterminals.len() * self.dense.table.state_count();
        if gotos > MOST_GOTOS {
            return;
        }
        let mut known = self
            .shortcuts
            .take()
            .unwrap_or_else(|| self.dense.spare_shortcuts.take_or_new(cfg, gotos));
        let first = self.position;
        let mut row = known.row(self.state_below(), self.state(), cfg, &self.dense);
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
        let states = self.dense.table.state_count();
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
                let found = known.fold(self.state_below(), self.state(), token, cfg, &self.dense);
                known.cells[cell(row, token)] = found.unwrap_or(Move::Slow);
                true
            }
            Move::Pop { count, head, .. } if usize::from(count) <= self.top => {
                let uncovered = self.entries[self.top - usize::from(count)].state;
                let state = self.dense.goto(uncovered, NontermId(head.into()));
                let row = known.row(Some(uncovered), state, cfg, &self.dense);
                let column = usize::from(head) * self.dense.table.state_count();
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
    #[inline]
    fn row(
        &mut self,
        below: Option<StateId>,
        state: StateId,
        cfg: &Cfg,
        dense: &DenseTable,
    ) -> Row {
        let known = self.rows.get(&(below, state)).copied();
        known.unwrap_or_else(|| self.add_edge(below, state, cfg, dense))
    }

    #[cold]
    fn add_edge(
        &mut self,
        below: Option<StateId>,
        state: StateId,
        cfg: &Cfg,
        dense: &DenseTable,
    ) -> Row {
        // Only a one-symbol reduction looks at the state below, so most states need just one row.
        let mut kernel = dense.table.kernel(state).iter().map(|&item| cfg.items[item]);
        let needed = below.filter(|_| kernel.any(|item| item.dot == 1 && item.next.is_none()));
        let known = self.rows.get(&(needed, state)).copied();
        let row = known.unwrap_or_else(|| self.add_row(state, cfg));
        self.rows.extend([((needed, state), row), ((below, state), row)]);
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
        dense: &DenseTable,
    ) -> Option<Move> {
        let (mut chain, mut last) = (Chain::default(), None);
        while (chain.len as usize) < LONG_CHAIN {
            let rule = match dense.decide(state, token) {
                Decision::Reduce(rule) => &cfg.rules[rule],
                Decision::Shift(top) => return self.push((state, top), true, chain, cfg, dense),
                Decision::Accept | Decision::Error | Decision::Fork => break,
            };
            chain.records[chain.len as usize] = Record::rule(rule.original);
            chain.len += 1;
            last = Some(rule);
            match (rule.rhs.len(), below) {
                (1, Some(below)) => state = dense.goto(below, rule.lhs),
                (0, _) => {
                    let top = dense.goto(state, rule.lhs);
                    return self.push((state, top), false, chain, cfg, dense);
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
        dense: &DenseTable,
    ) -> Option<Move> {
        let row = Some(self.row(Some(below), top, cfg, dense)).filter(|&row| row != NO_ROW)?;
        let below = below.0.try_into().ok()?;
        Some(Move::Push { below, row, shifts, chain: self.number(chain)? })
    }
}
