//! The shortest readable text that leads to each state, by Dijkstra's algorithm over characters.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use regex_syntax::hir::{Hir, HirKind};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::dfa::{Dfa, State};
use crate::grammar::lexicon::Lexicon;

/// Characters that read well, the best first.
const READABLE: &str = "xabcdefghijklmnopqrstuvwyz1234567890XABCDEFGHIJKLMNOPQRSTUVWYZ\
    \"_+-*/.,;:=<>()[]{}!?#$%&'@\\^`|~ \néλя中😀";

/// What a character costs that cannot be seen, where one that can costs 1.
const UNSEEN: u32 = 8;

/// One character for each way in which characters can move the automaton.
pub(crate) struct Characters(Vec<(char, SmallVec<[u32; 4]>)>);

impl Characters {
    pub(crate) fn new(lexicon: &Lexicon, dfa: &Dfa) -> Self {
        let mut all: Vec<char> = READABLE.chars().collect();
        for pattern in lexicon.rules.iter().filter_map(|rule| rule.pattern()) {
            pattern
                .trailing
                .iter()
                .chain([&pattern.hir])
                .for_each(|hir| add_written(hir, &mut all));
        }
        all.extend(dfa.alphabet.first_characters().filter(|c| c.is_alphanumeric()));
        all.extend(dfa.alphabet.first_characters());
        let letters = |c: char| (c, dfa.alphabet.letters_of(c.encode_utf8(&mut [0; 4])).collect());
        let mut characters: Vec<(char, SmallVec<_>)> = all.into_iter().map(letters).collect();
        let mut seen = FxHashSet::default();
        characters.retain(|(_, letters)| seen.insert(letters.clone()));
        Characters(characters)
    }
}

/// Adds the characters beyond ASCII in the literals of `hir`, whose bytes are letters one by one.
fn add_written(hir: &Hir, all: &mut Vec<char>) {
    match hir.kind() {
        HirKind::Literal(bytes) => {
            all.extend(
                bytes.0.utf8_chunks().flat_map(|run| run.valid().chars()).filter(|c| !c.is_ascii()),
            );
        }
        other => other.subs().iter().for_each(|sub| add_written(sub, all)),
    }
}

/// The states that can be reached, nearest first, each with the state and character before it.
pub(crate) struct Witnesses(IndexMap<State, Option<(State, char)>, FxBuildHasher>);

impl Witnesses {
    pub(crate) fn new(
        dfa: &Dfa,
        characters: &Characters,
        starts: impl IntoIterator<Item = State>,
    ) -> Self {
        let mut reached = IndexMap::default();
        let mut queue: BinaryHeap<_> =
            starts.into_iter().map(|start| Reverse((0, 0, start, None))).collect();
        let mut order = 0usize;
        while let Some(Reverse((cost, _, state, before))) = queue.pop() {
            if reached.contains_key(&state) {
                continue;
            }
            reached.insert(state, before);
            for (c, letters) in &characters.0 {
                let next = letters.iter().fold(state, |state, &letter| dfa.next(state, letter));
                if next != State::DEAD && !reached.contains_key(&next) {
                    let price =
                        if c.is_control() || (c.is_whitespace() && *c != ' ') { UNSEEN } else { 1 };
                    order += 1;
                    queue.push(Reverse((cost + price, order, next, Some((state, *c)))));
                }
            }
        }
        Witnesses(reached)
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = State> {
        self.0.keys().copied()
    }

    pub(crate) fn text(&self, state: State) -> Option<String> {
        let steps = std::iter::successors(*self.0.get(&state)?, |(before, _)| self.0[before]);
        let backwards: Vec<char> = steps.map(|(_, c)| c).collect();
        Some(backwards.into_iter().rev().collect())
    }
}
