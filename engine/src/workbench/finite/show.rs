//! An automaton as a transition table, a diagram and a fact. `letters` names each letter.

use indexmap::IndexMap;

use super::{Automaton, Closures, Letter, State};
use crate::limits::Halt;
use crate::workbench::budget::Budget;
use crate::workbench::report::{Diagram, Fact, Section, braced, joined};

/// With more letters than this, a row lists its moves instead of having a column for each.
const MOST_COLUMNS: usize = 16;
/// The characters shown of a letter's name, which may be a huge class.
const LONGEST_LETTER: usize = 24;

impl Automaton {
    /// `→` marks a start and `*` an accepting state. `more` is a last column, with its name.
    pub(in crate::workbench) fn table(
        &self,
        title: impl Into<String>,
        letters: &[String],
        more: Option<(&str, &dyn Fn(State) -> String)>,
        budget: &Budget,
    ) -> Result<Section, Halt> {
        let silent = self.edges().any(|(_, letter, _)| letter.is_none()).then_some(None);
        let columns: Vec<Option<Letter>> = (0..letters.len()).map(Some).chain(silent).collect();
        let listed = columns.len() > MOST_COLUMNS;
        let mut section = Section::table(title, &["", "state"]);
        match listed {
            true => section.header.push("moves".to_owned()),
            false => section.header.extend(columns.iter().map(|&letter| short(letters, letter))),
        }
        section.header.extend(more.map(|(name, _)| name.to_owned()));
        let mut marks = vec![""; self.len()];
        self.starts.iter().for_each(|&start| marks[start] = "→");
        for state in self.states() {
            let mark = format!("{}{}", marks[state], if self.accepting[state] { "*" } else { "" });
            let mut cells = vec![mark, self.names[state].clone()];
            match listed {
                true => cells.push(self.listed_moves(state, letters)),
                false => cells.extend(columns.iter().map(|&letter| self.cell(state, letter))),
            }
            cells.extend(more.map(|(_, text)| text(state)));
            budget.row(&mut section, cells)?;
        }
        Ok(section)
    }

    /// The ε-closure of each of `states`.
    pub(in crate::workbench) fn closure_table(
        &self,
        states: impl Iterator<Item = State>,
        budget: &Budget,
    ) -> Result<Section, Halt> {
        let mut section = Section::table("ε-closures", &["state", "closure"]);
        let mut closures = Closures::new(self, budget);
        for state in states {
            let closure = self.set_text(&closures.of(&[state])?);
            budget.row(&mut section, [self.names[state].clone(), closure])?;
        }
        Ok(section)
    }

    fn cell(&self, state: State, letter: Option<Letter>) -> String {
        let moves = self.moves[state].iter().filter(|step| step.0 == letter);
        match moves.map(|step| step.1).collect::<Vec<_>>()[..] {
            [] => "-".to_owned(),
            [only] => self.names[only].clone(),
            ref several => self.set_text(several),
        }
    }

    fn listed_moves(&self, state: State, letters: &[String]) -> String {
        let text =
            |&(letter, to): &(_, State)| format!("{} → {}", short(letters, letter), self.names[to]);
        joined(self.moves[state].iter().map(text), ", ")
    }

    pub(in crate::workbench) fn set_text(&self, states: &[State]) -> String {
        braced(states.iter().map(|&state| &self.names[state]))
    }

    /// Moves between the same two states share an edge.
    pub(in crate::workbench) fn diagram(&self, letters: &[String]) -> Diagram {
        let mut edges = IndexMap::<_, Vec<String>>::new();
        for (from, letter, to) in self.edges() {
            edges.entry((from, to)).or_default().push(short(letters, letter));
        }
        let edge = |((from, to), labels): (_, Vec<String>)| (from, to, labels.join(", "));
        Diagram {
            nodes: self.names.clone(),
            edges: edges.into_iter().map(edge).collect(),
            initial: self.starts.clone(),
            accepting: self.accepting_states().collect(),
        }
    }

    /// States are given by their names; an ε-move reads `""`.
    pub(in crate::workbench) fn fact(
        &self,
        letters: &[String],
        budget: &Budget,
    ) -> Result<Fact, Halt> {
        let name = |state: State| self.names[state].as_str();
        let mut moves = Vec::new();
        for (from, letter, to) in self.edges() {
            let parts = [name(from), letter.map_or("", |letter| &letters[letter]), name(to)];
            budget.spend(parts.iter().map(|part| part.len() + size_of::<Fact>()).sum())?;
            moves.push(Fact::list(parts));
        }
        Ok(Fact::record([
            ("states", Fact::list(self.states().map(name))),
            ("start", Fact::list(self.starts.iter().map(|&state| name(state)))),
            ("accept", Fact::list(self.accepting_states().map(name))),
            ("moves", Fact::List(moves)),
        ]))
    }
}

pub(in crate::workbench) fn short(letters: &[String], letter: Option<Letter>) -> String {
    let name = letter.map_or("ε", |letter| &letters[letter]);
    match name.char_indices().nth(LONGEST_LETTER) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    }
}
