//! The lexical rules of a grammar: what every notation's token syntax lowers to.

use regex_syntax::hir::Hir;

use super::TermId;
use super::stages::Stages;
use crate::ids::index_type;
use crate::source::Span;

index_type!(ModeId => Mode);

impl ModeId {
    pub(crate) const INITIAL: ModeId = ModeId(0);
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Lexicon {
    pub(crate) modes: Vec<Mode>,
    /// The longest match wins; among equals, the earliest here.
    pub(crate) rules: Vec<LexRule>,
    /// The input was decoded from a file with one byte for each character, so [`Less`] counts those.
    pub(crate) counts_characters: bool,
    /// Each character is a token, whose kind is its class. Until the rules are lowered, a lexical
    /// rule says what a literal or a set stands for.
    pub(crate) by_characters: bool,
    /// The earliest rule that matches wins, however short its match.
    pub(crate) first_match: bool,
    /// `%overlap`: tokens of one character may overlap, and literals may be read as such tokens.
    pub(crate) overlaps: bool,
    /// Under either of those, the rules and the number of terminals before classes replaced them.
    pub(crate) written: Option<(Vec<LexRule>, usize)>,
    pub(crate) stages: Stages,
    /// As in ANTLR, it is an error to leave the outermost mode, and an endless empty token is named as that.
    pub(crate) is_strict: bool,
    /// The token that an empty input has, because its rule takes `EOF`.
    pub(crate) of_empty_input: Option<TermId>,
}

impl Default for Lexicon {
    fn default() -> Self {
        Lexicon {
            modes: vec![Mode::new("INITIAL")],
            rules: Vec::new(),
            counts_characters: false,
            by_characters: false,
            first_match: false,
            overlaps: false,
            written: None,
            stages: Stages::default(),
            is_strict: false,
            of_empty_input: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Mode {
    pub(crate) name: String,
    /// Whether the input may end in this mode when no rule says what its end means. If not, the
    /// text that entered the mode is an error, as for a comment that is never closed.
    pub(crate) may_end_input: bool,
    /// ocamllex's `shortest`: the first match of any rule wins. Its rules are in no other mode.
    pub(crate) shortest: bool,
}

impl Mode {
    pub(crate) fn new(name: impl Into<String>) -> Self {
        Mode { name: name.into(), may_end_input: true, shortest: false }
    }
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct LexRule {
    pub(crate) trigger: Trigger,
    /// The modes in which the rule applies.
    pub(crate) modes: Vec<ModeId>,
    pub(crate) emit: Emit,
    /// Applied in order after the match.
    pub(crate) changes: Vec<ModeChange>,
    pub(crate) span: Span,
}

impl LexRule {
    /// A rule of the initial mode that changes no mode.
    pub(crate) fn simple(hir: Hir, emit: Emit, span: Span) -> Self {
        let trigger = Trigger::Text(Pattern::new(hir));
        LexRule { trigger, modes: vec![ModeId::INITIAL], emit, changes: Vec::new(), span }
    }

    /// What it matches, unless that is the end of the input.
    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        match &self.trigger {
            Trigger::Text(pattern) => Some(pattern),
            Trigger::EndOfInput => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Trigger {
    Text(Pattern),
    /// flex's `<<EOF>>`, ocamllex's `eof`. Its token is empty, and `$end` follows.
    EndOfInput,
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Pattern {
    /// Over characters or bytes. If it is [irregular](super::irregular), it is matched by backtracking.
    #[cfg_attr(feature = "stored", serde(with = "super::stored_regex"))]
    pub(crate) hir: Hir,
    /// flex's `^`.
    pub(crate) at_line_start: bool,
    /// flex's `r/s` and `$`: it counts towards the longest match, but is not consumed.
    #[cfg_attr(feature = "stored", serde(with = "super::stored_regex"))]
    pub(crate) trailing: Option<Hir>,
    /// Where the two overlap, flex takes the longest front, even if the rest is then no `trailing`.
    pub(crate) splits_as_flex: bool,
    /// It matches only up to the end of the input, and there beats a match of the same text.
    pub(crate) at_input_end: bool,
    /// The pattern ends at its first match: it is lazy.
    pub(crate) shortest: bool,
    pub(crate) order: Order,
    /// What its [calls](super::irregular::Irregular::Call) stand for.
    #[cfg_attr(feature = "stored", serde(with = "super::stored_regex"))]
    pub(crate) subroutines: Vec<Hir>,
    pub(crate) priority: i32,
    /// Its text, if it takes the place of a pattern of the same priority that wins with that text.
    pub(crate) keyword: Option<String>,
    /// A flag says so of all of it.
    pub(crate) ignores_case: bool,
    /// flex's `yyless` and `unput`: only part of the match is consumed.
    pub(crate) less: Option<Less>,
    /// flex's `yymore`: the next match goes on from the start of this one, even if this is a token.
    pub(crate) more: bool,
    /// flex's default rule: what it skips is reported.
    pub(crate) is_default: bool,
}

/// What the order of a pattern's branches means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Order {
    /// Nothing: its longest match counts.
    Any,
    /// As in Perl, a match ends all later ways to match.
    Perl,
    /// As in ANTLR, a match ends those later ways that have passed a lazy repetition.
    #[cfg_attr(not(feature = "antlr"), allow(dead_code))]
    Antlr,
}

/// A part of a match, in bytes. The match includes what `yymore` kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Less {
    First(usize),
    AllBut(usize),
}

impl Pattern {
    pub(crate) fn new(hir: Hir) -> Self {
        Pattern {
            hir,
            at_line_start: false,
            trailing: None,
            splits_as_flex: false,
            at_input_end: false,
            shortest: false,
            order: Order::Any,
            subroutines: Vec::new(),
            priority: 0,
            keyword: None,
            ignores_case: false,
            less: None,
            more: false,
            is_default: false,
        }
    }

    pub(crate) fn as_perl(hir: Hir) -> Self {
        Pattern { order: Order::Perl, ..Pattern::new(hir) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Emit {
    Skip,
    /// `TermId::END` ends the input early; `TermId::INVALID` is a rule that reports an error.
    Token(TermId),
    /// The text becomes the front of the next token, as with `yymore`.
    More,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum ModeChange {
    Set(ModeId),
    Push(ModeId),
    Pop,
}
