//! Thompson's construction: each part of a pattern has one entry and one exit, and ε-moves join
//! the parts. States are numbered from left to right. A counted repetition is written out.

use std::ops::Range;

use super::alphabet::Alphabet;
use super::pattern::{Kind, Pattern};
use crate::limits::Halt;
use crate::workbench::budget::Budget;
use crate::workbench::finite::{Automaton, State};

#[derive(Clone, Copy)]
pub(super) struct Fragment {
    pub(super) entry: State,
    pub(super) exit: State,
}

/// Where each part stands in the pattern and in the automaton, inner parts first.
pub(super) type Parts = Vec<(Range<usize>, Fragment)>;

pub(super) fn build(
    pattern: &Pattern,
    alphabet: &Alphabet,
    budget: &Budget,
) -> Result<(Automaton, Parts), Halt> {
    let mut builder = Builder { nfa: Automaton::new(), parts: Vec::new(), alphabet, budget };
    let Fragment { entry, exit } = builder.part(pattern)?;
    builder.nfa.starts.push(entry);
    builder.nfa.accepting[exit] = true;
    Ok((builder.nfa, builder.parts))
}

struct Builder<'a> {
    nfa: Automaton,
    parts: Parts,
    alphabet: &'a Alphabet,
    budget: &'a Budget<'a>,
}

impl Builder<'_> {
    fn part(&mut self, pattern: &Pattern) -> Result<Fragment, Halt> {
        let fragment = match &pattern.kind {
            Kind::Empty => self.empty()?,
            Kind::Class(class) => {
                let (entry, exit) = (self.state()?, self.state()?);
                let letters = self.alphabet.letters(class);
                self.budget.spend(class.ranges().len() + letters.len() * size_of::<State>())?;
                self.nfa.moves[entry].extend(letters.into_iter().map(|it| (Some(it), exit)));
                Fragment { entry, exit }
            }
            Kind::Sequence(parts) => self.chain(parts.len(), |this, at| this.part(&parts[at]))?,
            Kind::Choice(parts) => self.choice(parts)?,
            Kind::Repeat(part, least, most) => {
                let copies = most.unwrap_or((*least).max(1)) as usize;
                self.chain(copies, |this, at| {
                    let optional = at >= *least as usize;
                    this.repeated(part, optional, most.is_none() && at + 1 == copies)
                })?
            }
        };
        self.parts.push((pattern.range.clone(), fragment));
        Ok(fragment)
    }

    fn empty(&mut self) -> Result<Fragment, Halt> {
        let (entry, exit) = (self.state()?, self.state()?);
        self.link(entry, exit);
        Ok(Fragment { entry, exit })
    }

    fn chain(
        &mut self,
        length: usize,
        mut piece: impl FnMut(&mut Self, usize) -> Result<Fragment, Halt>,
    ) -> Result<Fragment, Halt> {
        let mut whole = if length == 0 { self.empty()? } else { piece(self, 0)? };
        for at in 1..length {
            let next = piece(self, at)?;
            self.link(whole.exit, next.entry);
            whole.exit = next.exit;
        }
        Ok(whole)
    }

    /// `a|b|c` is `(a|b)|c`.
    fn choice(&mut self, parts: &[Pattern]) -> Result<Fragment, Halt> {
        let entries: Vec<State> =
            parts[1..].iter().map(|_| self.state()).collect::<Result<_, _>>()?;
        let mut left = self.part(&parts[0])?;
        for (part, entry) in parts[1..].iter().zip(entries.into_iter().rev()) {
            let (right, exit) = (self.part(part)?, self.state()?);
            for side in [left, right] {
                self.link(entry, side.entry);
                self.link(side.exit, exit);
            }
            left = Fragment { entry, exit };
        }
        Ok(left)
    }

    fn repeated(&mut self, part: &Pattern, optional: bool, loops: bool) -> Result<Fragment, Halt> {
        if !optional && !loops {
            return self.part(part);
        }
        let (entry, inner, exit) = (self.state()?, self.part(part)?, self.state()?);
        self.link(entry, inner.entry);
        if loops {
            self.link(inner.exit, inner.entry);
        }
        self.link(inner.exit, exit);
        if optional {
            self.link(entry, exit);
        }
        Ok(Fragment { entry, exit })
    }

    fn state(&mut self) -> Result<State, Halt> {
        self.budget.count(self.nfa.len() + 1)?;
        Ok(self.nfa.add_state(self.nfa.len().to_string(), false))
    }

    fn link(&mut self, from: State, to: State) {
        self.nfa.moves[from].push((None, to));
    }
}
