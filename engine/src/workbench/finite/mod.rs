//! Finite automata over any letters, and the constructions on them.
//!
//! One type serves for all kinds. A deterministic automaton has the one start state 0, and at most
//! one move for each letter, in the letters' order; a missing move leads to the dead state.

mod minimal;
mod operations;
mod show;
mod subsets;

pub(super) use operations::Combination;
pub(super) use show::short;
pub(super) use subsets::Closures;

/// The name of the dead state, where it has to be written.
const DEAD: &str = "∅";

pub(super) type State = usize;
/// An index into the alphabet.
pub(super) type Letter = usize;

#[derive(Clone, Debug)]
pub(super) struct Automaton {
    pub(super) names: Vec<String>,
    pub(super) starts: Vec<State>,
    pub(super) accepting: Vec<bool>,
    /// For each state, what it reads (`None` for ε) and where that leads.
    pub(super) moves: Vec<Vec<(Option<Letter>, State)>>,
}

impl Automaton {
    pub(super) fn new() -> Self {
        Automaton { names: vec![], starts: vec![], accepting: vec![], moves: vec![] }
    }

    /// An automaton whose first state will be its start.
    pub(super) fn starting_at_zero() -> Self {
        Automaton { starts: vec![0], ..Self::new() }
    }

    pub(super) fn add_state(&mut self, name: impl Into<String>, accepting: bool) -> State {
        self.names.push(name.into());
        self.accepting.push(accepting);
        self.moves.push(Vec::new());
        self.len() - 1
    }

    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn states(&self) -> std::ops::Range<State> {
        0..self.len()
    }

    pub(super) fn accepting_states(&self) -> impl Iterator<Item = State> {
        self.states().filter(|&state| self.accepting[state])
    }

    /// Every move: from, what it reads, to.
    pub(super) fn edges(&self) -> impl Iterator<Item = (State, Option<Letter>, State)> {
        let rows = self.moves.iter().enumerate();
        rows.flat_map(|(from, moves)| moves.iter().map(move |&(letter, to)| (from, letter, to)))
    }

    /// Where `letter` leads in a deterministic automaton.
    pub(super) fn next(&self, state: State, letter: Letter) -> Option<State> {
        let moves = &self.moves[state];
        moves.binary_search_by_key(&Some(letter), |step| step.0).ok().map(|at| moves[at].1)
    }

    /// For each state, the moves that enter it, with where they come from.
    fn entries(&self) -> Vec<Vec<(Option<Letter>, State)>> {
        let mut entries = vec![Vec::new(); self.len()];
        self.edges().for_each(|(from, letter, to)| entries[to].push((letter, from)));
        entries
    }

    /// For each state, whether some word leads from it to acceptance.
    pub(super) fn live(&self) -> Vec<bool> {
        self.members(self.live_rounds())
    }

    /// The live states, by the number of moves that acceptance is away.
    pub(super) fn live_rounds(&self) -> Vec<Vec<State>> {
        rounds(&self.entries(), self.accepting_states().collect())
    }

    /// The reachable states, by the number of moves that lead to them.
    pub(super) fn reachable_rounds(&self) -> Vec<Vec<State>> {
        rounds(&self.moves, self.starts.clone())
    }

    fn members(&self, rounds: Vec<Vec<State>>) -> Vec<bool> {
        let mut members = vec![false; self.len()];
        rounds.into_iter().flatten().for_each(|state| members[state] = true);
        members
    }

    pub(super) fn live_count(&self) -> usize {
        self.live().into_iter().filter(|&live| live).count()
    }

    /// For each state, whether some word leads to it.
    pub(super) fn reachable(&self) -> Vec<bool> {
        self.members(self.reachable_rounds())
    }

    /// With only the states that are reachable and live, and its starts.
    pub(super) fn trimmed(&self) -> Automaton {
        let both = self.live().into_iter().zip(self.reachable()).map(|(live, met)| live && met);
        self.restricted(&both.collect::<Vec<_>>())
    }

    /// The same automaton with only the `kept` states and its starts.
    pub(super) fn restricted(&self, kept: &[bool]) -> Automaton {
        let mut stays = kept.to_vec();
        self.starts.iter().for_each(|&start| stays[start] = true);
        let mut smaller = Automaton::new();
        let mut renamed = vec![0; self.len()];
        for state in self.states().filter(|&state| stays[state]) {
            renamed[state] = smaller.add_state(&self.names[state], self.accepting[state]);
        }
        smaller.starts = self.starts.iter().map(|&start| renamed[start]).collect();
        for (from, letter, to) in self.edges().filter(|&(from, _, to)| kept[from] && kept[to]) {
            smaller.moves[renamed[from]].push((letter, renamed[to]));
        }
        smaller
    }
}

fn rounds(moves: &[Vec<(Option<Letter>, State)>], mut next: Vec<State>) -> Vec<Vec<State>> {
    let (mut seen, mut rounds) = (vec![false; moves.len()], Vec::new());
    loop {
        next.retain(|&state| !std::mem::replace(&mut seen[state], true));
        if next.is_empty() {
            return rounds;
        }
        let after = next.iter().flat_map(|&state| &moves[state]).map(|step| step.1).collect();
        rounds.push(std::mem::replace(&mut next, after));
    }
}
