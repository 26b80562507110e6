//! A change to a grammar's text, and what came of trying it.

use crate::source::Place;

/// How many of the sentences that a fix loses are kept.
pub(super) const LOST_KEPT: usize = 5;

/// What was shown of the sentences that a [`Fix`] keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Safety {
    /// It was shown to keep the language.
    Safe,
    /// It brings the file's own `%nonassoc` to bear, and so loses sentences.
    AsDeclared,
    /// It was not shown to keep the language, and the search found no sentence that it loses.
    Unproven,
    /// It loses sentences.
    Lossy,
}

/// `safe`, `as-declared`, `unproven` or `lossy`.
impl std::fmt::Display for Safety {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Safety::Safe => "safe",
            Safety::AsDeclared => "as-declared",
            Safety::Unproven => "unproven",
            Safety::Lossy => "lossy",
        })
    }
}

/// A change to the grammar's text, and what came of building the table with it.
#[derive(Clone, Debug)]
pub struct Fix {
    pub(super) text: String,
    pub(super) file: usize,
    pub(super) steps: Vec<String>,
    pub(super) by_hand: Vec<(usize, String)>,
    pub(super) groupings: Vec<String>,
    pub(super) dropped: Vec<String>,
    pub(super) tool: Option<&'static str>,
    pub(super) safety: Safety,
    pub(super) doubt: Option<String>,
    pub(super) is_whole: bool,
    pub(super) for_ambiguities: bool,
    pub(super) lines: [Vec<String>; 2],
    pub(super) marks: Vec<(String, Place, String)>,
    pub(super) left: (usize, usize),
    pub(super) samples: usize,
    pub(super) lost_count: usize,
    pub(super) lost: Vec<String>,
    pub(super) accepts_input: Option<bool>,
}

impl Fix {
    /// One that gets an input past its error, and loses the `lost` among so many `samples`.
    pub(super) fn for_input(
        text: String,
        step: String,
        accepts_input: bool,
        samples: usize,
        mut lost: Vec<String>,
    ) -> Self {
        let (is_lossy, lost_count) = (!lost.is_empty(), lost.len().max(1));
        lost.truncate(LOST_KEPT);
        let doubt = "It changes the language, but a sentence for each rule still parses.";
        Fix {
            file: 0,
            steps: vec![step],
            by_hand: Vec::new(),
            groupings: Vec::new(),
            dropped: Vec::new(),
            tool: None,
            safety: if is_lossy { Safety::Lossy } else { Safety::Unproven },
            doubt: (!is_lossy).then(|| doubt.to_owned()),
            is_whole: accepts_input,
            for_ambiguities: false,
            lines: Default::default(),
            marks: Vec::new(),
            left: (0, 0),
            accepts_input: Some(accepts_input),
            text,
            samples,
            lost_count,
            lost,
        }
    }

    /// If it is [for an input](crate::explain::ExplainOptions::token_fixes): whether that is then
    /// accepted, or only gets past its error. Such a fix counts no conflicts.
    pub fn accepts_input(&self) -> Option<bool> {
        self.accepts_input
    }

    /// Which of the grammar's [sources](crate::Grammar::sources) it changes: the first, unless it moves
    /// a rule of a lexer grammar.
    pub fn file(&self) -> usize {
        self.file
    }

    /// The whole text of that [file](Self::file), with the fix applied.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What it does, such as ``mark `op` as `%inline` ``, in order.
    pub fn steps(&self) -> &[String] {
        &self.steps
    }

    /// Each action that needs the user's hand: its line in [`text`](Self::text), and what to do.
    pub fn by_hand(&self) -> impl ExactSizeIterator<Item = (usize, &str)> {
        self.by_hand.iter().map(|(line, note)| (*line, note.as_str()))
    }

    /// Examples of ambiguities, with brackets that show how they now group: `[n + n] + n`.
    pub fn groupings(&self) -> &[String] {
        &self.groupings
    }

    /// What was shown of the sentences that it keeps.
    pub fn safety(&self) -> Safety {
        self.safety
    }

    /// Whether it can be applied unread: it was shown to keep the language, and no action needs the
    /// user's [hand](Self::by_hand).
    pub fn is_safe(&self) -> bool {
        self.safety == Safety::Safe && self.by_hand.is_empty()
    }

    /// A few words on how far it can be trusted, such as `safe` or `with steps by hand`.
    pub fn caption(&self) -> &'static str {
        match self.safety {
            Safety::Safe if self.by_hand.is_empty() => "safe",
            Safety::Safe => "with steps by hand",
            Safety::AsDeclared => "as the file declares",
            Safety::Unproven if self.accepts_input.is_some() => "tried",
            Safety::Unproven => "not proven",
            Safety::Lossy => "not safe",
        }
    }

    /// Why there is no proof, in a sentence, if the fix is [unproven](Safety::Unproven).
    pub fn doubt(&self) -> Option<&str> {
        self.doubt.as_deref()
    }

    /// The grammar's own tool, and readings that its parser takes today and would not take after the
    /// fix. A reading is an alternative in backquotes, or a text with brackets: `n + [n + n]`.
    pub fn dropped_readings(&self) -> Option<(&'static str, &[String])> {
        Some((self.tool?, &self.dropped[..])).filter(|_| !self.dropped.is_empty())
    }

    /// Whether it settles all the conflicts that it was [sought for](super::ConflictReport::fixes_for).
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// Whether the conflicts that it settles are all ambiguous.
    pub fn is_for_ambiguities(&self) -> bool {
        self.for_ambiguities
    }

    /// The precedence lines that it puts before the grammar's own. Empty if that has none.
    pub fn lines_before(&self) -> &[String] {
        &self.lines[0]
    }

    /// The precedence lines that it puts after the grammar's own, loosest first.
    pub fn lines_after(&self) -> &[String] {
        &self.lines[1]
    }

    /// Each rule that gets a `%prec`: its text, its place, and the name after `%prec`.
    pub fn marks(&self) -> impl ExactSizeIterator<Item = (&str, &Place, &str)> {
        self.marks.iter().map(|(rule, place, name)| (rule.as_str(), place, name.as_str()))
    }

    /// How many shift/reduce conflicts are left.
    pub fn shift_reduce(&self) -> usize {
        self.left.0
    }

    /// How many reduce/reduce conflicts are left.
    pub fn reduce_reduce(&self) -> usize {
        self.left.1
    }

    /// How many sentences were tried: the examples, and in all but large grammars one for each rule.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// How many sentences were found that no longer parse. It is 0 only if the fix is
    /// [safe](Safety::Safe): for an [unproven](Safety::Unproven) one, it counts the actions in doubt.
    pub fn lost_count(&self) -> usize {
        self.lost_count
    }

    /// The shortest few sentences that no longer parse.
    pub fn lost(&self) -> &[String] {
        &self.lost
    }
}
