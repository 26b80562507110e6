//! The verdict of a tool that runs a plain LR parser on a table with conflicts, as Lark's LALR parser does.
//!
//! That parser runs ahead of whichever engine builds the forest. So an input that its choices lose is
//! rejected where it stops, and one that it accepts still shows every reading.

use std::sync::Arc;

use super::dense_table::DenseTable;
use super::lr::{Stack, Stop};
use super::observer::{Context, NoObserver};
use crate::forest::{Arena, Recorded, ToolRun};
use crate::grammar::{Cfg, TermId};
use crate::limits::Limits;

pub(super) struct Steering {
    pub(super) stack: Stack,
    scratch: Arena,
    /// Its tree is kept, since a forest with a cycle cannot tell which one that is.
    cyclic: bool,
}

impl Steering {
    /// `dense` must take yacc's choice at each conflict.
    pub(super) fn new(dense: Arc<DenseTable>, cyclic: bool) -> Self {
        Steering { stack: Stack::new(dense, cyclic), scratch: Arena::default(), cyclic }
    }

    pub(super) fn run(&self) -> Option<ToolRun> {
        let rules = self.scratch.log.iter().filter_map(|record| match record.read() {
            Recorded::Rule(rule) => Some(rule),
            _ => None,
        });
        self.cyclic.then(|| ToolRun::Reduced(rules.collect()))
    }

    /// Takes `tokens`, and tells how many it could.
    pub(super) fn take(&mut self, tokens: &[TermId], cfg: &Cfg, limits: &Limits) -> usize {
        let Steering { stack, scratch, cyclic } = self;
        if !*cyclic {
            scratch.log.clear();
        }
        let first = stack.position;
        match stack
            .run(tokens, &mut Context { cfg, limits, arena: scratch, observer: &mut NoObserver })
        {
            Some(Stop::Error) => {
                stack.undo(scratch);
                (stack.position - first) as usize
            }
            _ => tokens.len(),
        }
    }
}
