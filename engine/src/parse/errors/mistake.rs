//! What a caller is told of an error that was repaired.

use std::ops::Range;

use super::exact::expected_label;
use super::search::{Change, Vocabulary};
use crate::error::SyntaxError;
use crate::grammar::{Symbol, TermId};
use crate::lexer::{Lexeme, TokenSpan};
use crate::parse::Parser;
use crate::source::Place;

/// A syntax error with its cheapest repairs.
#[derive(Clone, Debug)]
pub struct Mistake {
    error: SyntaxError,
    repairs: Vec<Vec<Edit>>,
    is_cheapest: bool,
}

impl Mistake {
    /// The error, given that each earlier one had its first repair.
    pub fn error(&self) -> &SyntaxError {
        &self.error
    }

    /// Equally good ways to go on. If there is none, no later error was sought.
    pub fn repairs(&self) -> &[Vec<Edit>] {
        &self.repairs
    }

    /// Whether no fewer edits would do. If not, the budget ran out first, or the lines chose.
    pub fn is_cheapest(&self) -> bool {
        self.is_cheapest
    }
}

/// One token to insert or delete.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    is_insertion: bool,
    token: String,
    label: String,
    text: String,
    range: Range<usize>,
}

impl Edit {
    /// Whether the token is to be inserted, rather than deleted.
    pub fn is_insertion(&self) -> bool {
        self.is_insertion
    }

    /// The token, as expected sets name it.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// The token as prose names it: a literal, an alias or a fixed text stands in quotes.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The text to delete, or one that the inserted token could have.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes to delete; for an insertion, the empty range at its place.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }
}

/// An error and its repairs, before they are put into words.
pub(super) struct Found {
    pub(super) position: usize,
    pub(super) wrong: Lexeme,
    pub(super) expected: Vec<TermId>,
    pub(super) repairs: Vec<Vec<Change>>,
    pub(super) is_cheapest: bool,
    /// The bracket that the first repair closes.
    pub(super) opener: Option<TokenSpan>,
}

pub(super) fn describe(
    parser: &Parser,
    vocabulary: &Vocabulary,
    text: &str,
    found: Vec<Found>,
) -> Vec<Mistake> {
    let cfg = &*parser.grammar().cfg;
    let edit = |change: &Change| {
        let (token, range, is_insertion) = match *change {
            Change::Insert(kind, (_, next)) => (kind, next.range().start..next.range().start, true),
            Change::Skip((kind, span)) | Change::Keep((kind, span)) => (kind, span.range(), false),
        };
        let name = cfg.name(Symbol::Term(token));
        let sample = || vocabulary.sample(token).unwrap_or(name);
        Edit {
            is_insertion,
            text: if is_insertion { sample() } else { &text[range.clone()] }.to_owned(),
            range,
            label: expected_label(cfg, token),
            token: name.to_owned(),
        }
    };
    // Places are counted in one pass, so in the order of the text.
    let mut spans: Vec<TokenSpan> =
        found.iter().flat_map(|it| it.opener.into_iter().chain([it.wrong.1])).collect();
    spans.sort_unstable();
    let places = Place::all_in(text, spans.iter().map(|span| span.range()));
    let place = |span| places[spans.partition_point(|&other| other < span)].clone();
    let mistake = |(index, Found { position, wrong, expected, repairs, is_cheapest, opener })| {
        let mut error = parser.describe(text, (position, wrong.0, place(wrong.1)), expected, index);
        error.point_to(opener.map(place));
        let repairs = repairs.iter().map(|changes| changes.iter().map(edit).collect()).collect();
        Mistake { error, repairs, is_cheapest }
    };
    found.into_iter().enumerate().map(mistake).collect()
}
