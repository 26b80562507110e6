//! Spells by the one best way to each next token, and remembers that way. Most texts need no other.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::samples::SplitMix;
use super::search::{Sampler, Situation};
use crate::grammar::TermId;

/// Of `n` random spellings of a token, about `√(2 * FRESH * n)` are new, and the first `FRESH` all are.
const FRESH: usize = 8;
/// A token whose first random spellings are all alike is taken to have no other.
const ALIKE: usize = 4;

/// An index into the situations. The first is that at the start of a text.
pub(super) type Place = u32;

#[derive(Default)]
pub(super) struct Memo {
    situations: IndexSet<Situation, FxBuildHasher>,
    /// For each situation, the one after a blank, if that is wanted and allowed there.
    after_blank: Vec<Option<Place>>,
    /// By situation, token and whether they are random: the texts that lead on to that token.
    ways: IndexMap<(Place, TermId, bool), Ways, FxBuildHasher>,
    endings: FxHashMap<Place, Vec<String>>,
}

#[derive(Default)]
struct Ways {
    known: Vec<Way>,
    is_complete: bool,
}

struct Way {
    text: String,
    to: Place,
    /// Nothing stands before the token's own text, which starts with no white space.
    is_bare: bool,
}

impl Memo {
    pub(super) fn start(&mut self, sampler: &Sampler) -> Place {
        if self.situations.is_empty() { self.place(Situation::default(), sampler) } else { 0 }
    }

    /// Appends the token `kind` to `text`, with what must stand before it.
    pub(super) fn write(
        &mut self,
        (from, kind): (Place, TermId),
        text: &mut String,
        sampler: &Sampler,
        random: &mut Option<SplitMix>,
    ) -> Option<Place> {
        // After a blank, the token before mostly no longer counts, so far fewer ways are needed.
        if let Some(spaced) = self.after_blank[from as usize]
            && let Some(way) = self.way(spaced, kind, sampler, random).filter(|way| way.is_bare)
        {
            text.push(' ');
            text.push_str(&way.text);
            return Some(way.to);
        }
        let way = self.way(from, kind, sampler, random)?;
        text.push_str(&way.text);
        Some(way.to)
    }

    /// The texts after which the input may end, the best first.
    pub(super) fn endings(&mut self, from: Place, sampler: &Sampler) -> &[String] {
        let find = || sampler.endings(&self.situations[from as usize]);
        self.endings.entry(from).or_insert_with(find)
    }

    #[inline]
    fn way(
        &mut self,
        from: Place,
        kind: TermId,
        sampler: &Sampler,
        random: &mut Option<SplitMix>,
    ) -> Option<&Way> {
        let key = (from, kind, random.is_some());
        let entry = self.ways.entry(key);
        let (own, ways) = (entry.index(), entry.or_default());
        let (count, spare) = (ways.known.len(), if ways.is_complete { 0 } else { FRESH });
        let mut index = match random {
            Some(random) if count + spare > 1 && count >= spare => random.below(count + spare),
            _ => count - usize::from(ways.is_complete && count > 0),
        };
        if index >= count && !ways.is_complete {
            index = self.add_way(key, sampler, random);
        }
        self.ways[own].known.get(index)
    }

    /// The index of a way that is new, if one is found.
    #[cold]
    fn add_way(
        &mut self,
        key @ (from, kind, _): (Place, TermId, bool),
        sampler: &Sampler,
        random: &mut Option<SplitMix>,
    ) -> usize {
        let found = sampler.best_way(&self.situations[from as usize], kind, random);
        let way = found.map(|(text, situation, is_bare)| Way {
            text,
            to: self.place(situation, sampler),
            is_bare,
        });
        let ways = self.ways.entry(key).or_default();
        ways.is_complete = way.is_none() || random.is_none();
        ways.known.extend(way);
        if ways.known.len() == ALIKE && ways.known.iter().all(|it| it.text == ways.known[0].text) {
            ways.known.truncate(1);
            ways.is_complete = true;
        }
        ways.known.len().saturating_sub(1)
    }

    fn place(&mut self, situation: Situation, sampler: &Sampler) -> Place {
        let (index, is_new) = self.situations.insert_full(situation);
        if is_new {
            self.after_blank.push(None);
            let spaced = sampler.after_blank(&self.situations[index]);
            self.after_blank[index] = spaced.map(|it| self.place(it, sampler));
        }
        index as Place
    }
}
