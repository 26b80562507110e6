//! The automaton of a pattern's positions (Glushkov; McNaughton and Yamada).
//!
//! Each letter of the pattern is a state, numbered from the left. A move leads to each position that
//! can follow, and reads the letter there. A counted repetition is written out.

use super::alphabet::{Alphabet, Class, class_name};
use super::pattern::{Kind, Pattern};
use crate::limits::Halt;
use crate::workbench::budget::Budget;
use crate::workbench::finite::{Automaton, State};
use crate::workbench::report::Section;

/// Of a part of the pattern: the positions that its words start and end with.
#[derive(Default)]
struct Ends {
    first: Vec<State>,
    last: Vec<State>,
    is_nullable: bool,
}

struct Positions<'a> {
    /// For each position from 1, its letters and the positions that can follow it.
    all: Vec<(&'a Class, Vec<State>)>,
    budget: &'a Budget<'a>,
}

/// The automaton, and the table of positions that it is read from.
pub(super) fn build(
    pattern: &Pattern,
    alphabet: &Alphabet,
    budget: &Budget,
) -> Result<(Automaton, Section), Halt> {
    let mut positions = Positions { all: Vec::new(), budget };
    let Ends { first, last, is_nullable } = positions.ends(pattern)?;
    let mut nfa = Automaton::starting_at_zero();
    (0..=positions.all.len())
        .for_each(|state| _ = nfa.add_state(state.to_string(), state == 0 && is_nullable));
    last.iter().for_each(|&state| nfa.accepting[state] = true);
    let mut section = Section::table("positions", &["position", "letter", "followed by"]);
    for ((class, follow), position) in positions.all.iter_mut().zip(1usize..) {
        follow.sort_unstable();
        follow.dedup();
        budget
            .row(&mut section, [position.to_string(), class_name(class), nfa.set_text(follow)])?;
    }
    for (from, targets) in
        [&first].into_iter().chain(positions.all.iter().map(|it| &it.1)).enumerate()
    {
        for &to in targets {
            let letters = alphabet.letters(positions.all[to - 1].0);
            budget.spend(letters.len() * size_of::<State>())?;
            nfa.moves[from].extend(letters.into_iter().map(|letter| (Some(letter), to)));
        }
    }
    let empty = if is_nullable { "matches" } else { "does not match" };
    let line = format!(
        "first {}, last {}; the empty word {empty}",
        nfa.set_text(&first),
        nfa.set_text(&last)
    );
    Ok((nfa, section.with_line(line)))
}

impl<'a> Positions<'a> {
    fn ends(&mut self, pattern: &'a Pattern) -> Result<Ends, Halt> {
        let mut whole = Ends {
            is_nullable: !matches!(pattern.kind, Kind::Class(_) | Kind::Choice(_)),
            ..Ends::default()
        };
        self.budget.spend(1)?;
        match &pattern.kind {
            Kind::Empty => {}
            Kind::Class(class) if class.ranges().is_empty() => {}
            Kind::Class(class) => {
                self.all.push((class, Vec::new()));
                self.budget.count(self.all.len())?;
                (whole.first, whole.last) = (vec![self.all.len()], vec![self.all.len()]);
            }
            Kind::Sequence(parts) => {
                for part in parts {
                    let next = self.ends(part)?;
                    self.append(&mut whole, next)?;
                }
            }
            Kind::Choice(parts) => {
                for part in parts {
                    let branch = self.ends(part)?;
                    whole.first.extend(branch.first);
                    whole.last.extend(branch.last);
                    whole.is_nullable |= branch.is_nullable;
                }
            }
            Kind::Repeat(part, least, most) => {
                let copies = most.unwrap_or((*least).max(1));
                for copy in 0..copies {
                    let mut next = self.ends(part)?;
                    next.is_nullable |= copy >= *least;
                    if most.is_none() && copy + 1 == copies {
                        self.link(&next.last, &next.first)?;
                    }
                    self.append(&mut whole, next)?;
                }
            }
        }
        Ok(whole)
    }

    fn append(&mut self, whole: &mut Ends, next: Ends) -> Result<(), Halt> {
        self.link(&whole.last, &next.first)?;
        if whole.is_nullable {
            whole.first.extend(next.first);
        }
        if !next.is_nullable {
            whole.last.clear();
        }
        whole.last.extend(next.last);
        whole.is_nullable &= next.is_nullable;
        Ok(())
    }

    fn link(&mut self, from: &[State], to: &[State]) -> Result<(), Halt> {
        self.budget.spend(from.len() * to.len() * size_of::<State>())?;
        from.iter().for_each(|&position| self.all[position - 1].1.extend(to));
        Ok(())
    }
}
