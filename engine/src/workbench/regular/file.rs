//! The text format of finite automata (`.fa`).
//!
//! ```text
//! start p
//! accept q
//! p a -> p q
//! p [0-9] -> p
//! q ε -> p
//! ```

use std::ops::Range;

use indexmap::IndexSet;

use super::alphabet::{Class, single};
use super::pattern::{Kind, Pattern};
use crate::error::Error;
use crate::limits::{Halt, Limits};
use crate::source::{Diagnostic, Source};
use crate::workbench::budget::Budget;
use crate::workbench::finite::{Automaton, State};
use crate::workbench::lines::{self, Line, Word, each_line, fault, written, written_state};
use crate::workbench::report::joined;

const KEYWORDS: [&str; 3] = ["start", "accept", "alphabet"];
const SHAPE: &str = "p a -> q";

/// An automaton whose moves read one of `classes`. Some classes may be in no move.
pub(super) struct Described {
    pub(super) automaton: Automaton,
    pub(super) classes: Vec<(Class, Range<usize>)>,
}

pub(super) fn read(
    source: &Source,
    limits: &Limits,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Described, Error> {
    let mut reader = Reader {
        source,
        limits,
        states: IndexSet::new(),
        starts: Vec::new(),
        finals: Vec::new(),
        moves: IndexSet::new(),
        classes: Vec::new(),
    };
    // States are listed in the order of their moves, whatever is declared first.
    each_line(source, |line, _| match line {
        Line::Move([from, _], _) => from.state(&mut reader.states, source).map(drop),
        _ => Ok(()),
    })?;
    each_line(source, |line, words| reader.line(line, words))?;
    let Reader { states, starts, finals, moves, classes, .. } = reader;
    if starts.is_empty() {
        return Err(lines::missing(source, "start", "start q0").into());
    }
    let mut automaton = Automaton::new();
    states.iter().for_each(|name| _ = automaton.add_state(name, false));
    automaton.starts.extend(starts.iter().map(|it| it.0).collect::<IndexSet<_>>());
    finals.iter().for_each(|it| automaton.accepting[it.0] = true);
    moves.iter().for_each(|&(from, class, to)| automaton.moves[from].push((class, to)));
    let used = moves.iter().flat_map(|&(from, _, to)| [from, to]);
    warnings.extend(lines::stray_state(source, &[starts, finals].concat(), &states, used));
    Ok(Described { automaton, classes })
}

struct Reader<'s> {
    source: &'s Source,
    limits: &'s Limits,
    states: IndexSet<String>,
    starts: Vec<(State, Range<usize>)>,
    finals: Vec<(State, Range<usize>)>,
    moves: IndexSet<(State, Option<usize>, State)>,
    classes: Vec<(Class, Range<usize>)>,
}

impl Reader<'_> {
    fn line(&mut self, line: Line<'_>, words: &[Word]) -> Result<(), Diagnostic> {
        match line {
            Line::Move([from, letter], targets @ [_, ..]) => {
                let from = from.state(&mut self.states, self.source)?;
                let class = if letter.is_empty_word() { None } else { Some(self.class(letter)?) };
                for to in targets {
                    self.moves.insert((from, class, to.state(&mut self.states, self.source)?));
                }
            }
            Line::Move(..) => {
                let message =
                    "a move has a state and a letter before its arrow, and states after it";
                return Err(fault(self.source, words, message, &format!("write it as `{SHAPE}`")));
            }
            Line::Declaration(keyword, rest) => {
                let list = match keyword.text.as_str() {
                    "start" => &mut self.starts,
                    "accept" => &mut self.finals,
                    "alphabet" => return rest.iter().try_for_each(|it| self.class(it).map(drop)),
                    _ => return Err(lines::unknown(self.source, words, &KEYWORDS, SHAPE)),
                };
                for word in rest {
                    list.push((word.state(&mut self.states, self.source)?, word.range.clone()));
                }
            }
        }
        Ok(())
    }

    fn class(&mut self, word: &Word) -> Result<usize, Diagnostic> {
        let mut characters = word.text.chars();
        let class = match (characters.next(), characters.next()) {
            _ if word.is_empty_word() => None,
            (Some(only), None) => Some(single(only)),
            _ if word.is_quoted => None,
            _ => match Pattern::read(self.source, word.range.clone(), self.limits) {
                Ok(Pattern { kind: Kind::Class(class), .. }) => Some(class),
                _ => None,
            },
        };
        let class = class.ok_or_else(|| {
            let help = "write one character, or a class such as `[0-9]`";
            fault(self.source, std::slice::from_ref(word), "this is not one letter", help)
        })?;
        self.classes.push((class, word.range.clone()));
        Ok(self.classes.len() - 1)
    }
}

pub(super) fn write(
    automaton: &Automaton,
    letters: &[String],
    budget: &Budget,
) -> Result<String, Halt> {
    let name = |state: State| written_state(&automaton.names[state]);
    let letter =
        |name: &String| if name.chars().count() > 1 { name.clone() } else { written(name) };
    let declaration = |keyword: &str, words: Vec<String>| {
        joined([keyword.to_owned()].into_iter().chain(words), " ") + "\n"
    };
    let mut text = declaration("alphabet", letters.iter().map(letter).collect())
        + &declaration("start", automaton.starts.iter().map(|&state| name(state)).collect())
        + &declaration("accept", automaton.accepting_states().map(name).collect());
    for state in automaton.states() {
        for moves in automaton.moves[state].chunk_by(|a, b| a.0 == b.0) {
            let read = moves[0].0.map_or("ε".to_owned(), |it| letter(&letters[it]));
            let targets = joined(moves.iter().map(|step| name(step.1)), " ");
            let line = format!("{} {read} -> {targets}\n", name(state));
            budget.spend(line.len())?;
            text += &line;
        }
    }
    Ok(text)
}
