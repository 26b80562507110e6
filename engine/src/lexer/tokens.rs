//! Tokens that were found: a sequence, or a lattice where readings cut the text in several ways.
//!
//! A *position* is a place between tokens that some reading has. Mostly one token leads from each to
//! the next. Where there are rivals, every token is a [`Cut`], and may lead past several positions.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::span::{Lexeme, TokenSpan};
use crate::grammar::TermId;

/// A token among rivals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cut {
    pub(crate) from: u32,
    pub(crate) kind: TermId,
    /// The position after it, or 0 if nothing can follow it.
    pub(crate) to: u32,
    pub(crate) span: TokenSpan,
}

impl Cut {
    /// Those of the sorted `cuts` that start at `position`.
    pub(crate) fn from(cuts: &[Cut], position: u32) -> &[Cut] {
        let rest = &cuts[cuts.partition_point(|cut| cut.from < position)..];
        &rest[..rest.partition_point(|cut| cut.from == position)]
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TokenList {
    /// For each position, the token that starts there, or one of them.
    pub(crate) kinds: Vec<TermId>,
    /// From where those tokens start, up to where those end that lead to the next position.
    pub(crate) spans: Vec<TokenSpan>,
    /// Sorted.
    pub(crate) cuts: Vec<Cut>,
}

impl TokenList {
    /// The tokens that a parse took. It may have read `$end` several times.
    pub(crate) fn of(kinds: Vec<TermId>, mut spans: Vec<TokenSpan>, cuts: Vec<Cut>) -> Self {
        spans.truncate(kinds.len());
        TokenList { kinds, spans, cuts }
    }

    pub(crate) fn push(&mut self, (kind, span): Lexeme) {
        self.kinds.push(kind);
        self.spans.push(span);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.kinds.len() * size_of::<Lexeme>() + size_of_val(&self.cuts[..])
    }

    /// The tokens that start at `position`.
    pub(crate) fn at(&self, position: u32) -> impl Iterator<Item = Cut> {
        let (rivals, at) = (Cut::from(&self.cuts, position), position as usize);
        let only = self.kinds.get(at).filter(|_| rivals.is_empty());
        let only =
            only.map(|&kind| Cut { from: position, kind, to: position + 1, span: self.spans[at] });
        rivals.iter().copied().chain(only)
    }

    /// One way through: at each position the longest token from which the last can be reached.
    pub(crate) fn straightened(self) -> TokenList {
        if self.cuts.is_empty() {
            return self;
        }
        let live = TokenList { cuts: surviving(&self.cuts), ..self };
        let (mut straight, mut position) = (TokenList::default(), 0);
        while let Some(cut) = live.at(position).max_by_key(|cut| cut.span.end) {
            straight.push((cut.kind, cut.span));
            position = cut.to;
        }
        straight
    }

    /// Each token of each way through, in the order of their starts.
    pub(crate) fn flattened(self) -> TokenList {
        if self.cuts.is_empty() {
            return self;
        }
        let live = surviving(&self.cuts);
        let is_live = |cut: &Cut| {
            Cut::from(&self.cuts, cut.from).is_empty() || live.binary_search(cut).is_ok()
        };
        let all = (0..self.kinds.len() as u32).flat_map(|position| self.at(position));
        let (mut all, mut seen): (Vec<Cut>, _) = (all.filter(is_live).collect(), BTreeSet::new());
        all.retain(|cut| cut.span.range().is_empty() || seen.insert((cut.span, cut.kind)));
        all.sort_by_key(|cut| cut.span.start);
        let (kinds, spans) = all.into_iter().map(|cut| (cut.kind, cut.span)).unzip();
        TokenList { kinds, spans, cuts: Vec::new() }
    }

    /// The spans of a way through that has just these `kinds`, perhaps before `$end`.
    pub(crate) fn spans_of(&self, kinds: &[TermId]) -> Option<Vec<TokenSpan>> {
        if self.cuts.is_empty() && self.kinds.split_last() == Some((&TermId::END, kinds)) {
            return Some(self.spans[..kinds.len()].to_vec());
        }
        // After each token: the positions that were reached, each with a token that leads there.
        let mut layers: Vec<BTreeMap<u32, Cut>> = Vec::new();
        let mut positions = vec![0];
        for &kind in kinds {
            let taken = positions.iter().flat_map(|&position| self.at(position));
            let layer: BTreeMap<_, _> =
                taken.filter(|cut| cut.kind == kind && cut.to > 0).map(|it| (it.to, it)).collect();
            positions = layer.keys().copied().collect();
            layers.push(layer);
        }
        let mut position = positions.pop().filter(|&it| it as usize + 1 >= self.kinds.len())?;
        let mut spans = Vec::new();
        for layer in layers.iter().rev() {
            spans.push(layer[&position].span);
            position = layer[&position].from;
        }
        spans.reverse();
        Some(spans)
    }
}

/// Those of the sorted `cuts` from which some way leads on to the end.
pub(crate) fn surviving(cuts: &[Cut]) -> Vec<Cut> {
    let (mut live, mut dead) = (Vec::new(), BTreeSet::new());
    for rivals in cuts.chunk_by(|a, b| a.from == b.from).rev() {
        let before = live.len();
        live.extend(rivals.iter().rev().filter(|cut| cut.to > 0 && !dead.contains(&cut.to)));
        if live.len() == before {
            dead.insert(rivals[0].from);
        }
    }
    live.reverse();
    live
}

/// The text of each token that some whole way through has, in order, with the positions that it covers.
pub(crate) fn surviving_spans(spans: &[TokenSpan], cuts: &[Cut]) -> Vec<(TokenSpan, Range<usize>)> {
    let plain = spans.iter().enumerate().filter(|&(at, _)| Cut::from(cuts, at as u32).is_empty());
    let mut all: Vec<_> = plain.map(|(at, &span)| (span, at..at + 1)).collect();
    if !cuts.is_empty() {
        all.extend(surviving(cuts).iter().map(|it| (it.span, it.from as usize..it.to as usize)));
        all.sort_by_key(|(span, _)| span.start);
    }
    all
}
