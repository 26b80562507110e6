//! A place in a parse to go to, which may not be recorded yet.

use crate::debugger::controls::action::{Landmark, Way};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// This step, or the last.
    Step(usize),
    /// Where the token at `offset` becomes the lookahead, and up to `skip` steps on while it stays so.
    Byte {
        offset: usize,
        skip: usize,
    },
    Next(Target, Way),
}

/// A step that is found by looking at each in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The first with its lookahead.
    Token,
    Landmark(Landmark),
    Breakpoint,
    /// The fork of this state, or of any, with so many tokens consumed.
    Fork {
        state: Option<usize>,
        token: usize,
    },
}

/// A goal that is not yet reached.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub goal: Goal,
    /// The last step that was recorded or examined for it.
    pub reached: usize,
}

impl Goal {
    pub const END: Goal = Goal::Step(usize::MAX);

    /// The same place after the text has changed: a token behind the change moves with it.
    pub fn moved(self, old: &str, new: &str) -> Goal {
        let Goal::Byte { offset, skip } = self else { return self };
        let same = |(a, b): &(u8, u8)| a == b;
        let prefix = old.bytes().zip(new.bytes()).take_while(same).count();
        let suffix = old.bytes().rev().zip(new.bytes().rev()).take_while(same).count();
        let from_end = old.len().saturating_sub(offset);
        let is_behind = offset >= prefix && from_end <= suffix;
        Goal::Byte { offset: if is_behind { new.len() - from_end } else { offset }, skip }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_moves_with_a_change_before_it_only() {
        let at = |offset| Goal::Byte { offset, skip: 1 };
        assert_eq!(at(4).moved("a + b", "(c) * a + b"), at(10));
        assert_eq!(at(4).moved("a + b", "a + b + b"), at(4));
        assert_eq!(at(4).moved("a + b", "b"), at(0));
    }
}
