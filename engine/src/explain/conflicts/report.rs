//! What is known of each conflict of a table.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::explain::options::ExplainOptions;
use crate::explain::outline::Outline;
use crate::explain::search::MOST_LOOKAHEAD;
use crate::explain::written;
use crate::grammar::{Grammar, ItemId, TermId};
use crate::limits::Limits;
use crate::parse::Parser;
use crate::source::Place;
use crate::table::{Action, StateId, TableKind};

/// Every conflict of a grammar's table, with its verdict.
#[derive(Clone, Debug)]
pub struct ConflictReport {
    pub(in crate::explain) parser: Parser,
    pub(in crate::explain) options: ExplainOptions,
    pub(super) table: TableKind,
    pub(super) counts: (usize, usize),
    pub(in crate::explain) conflicts: Vec<Conflict>,
}

impl ConflictReport {
    /// The same, with other limits for the search for [fixes](Self::fixes).
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        ConflictReport { options: self.options.limits(limits), ..self }
    }

    /// The table that was built; never [`TableKind::Auto`].
    pub fn table(&self) -> TableKind {
        self.table
    }

    /// The number of shift/reduce conflicts, as bison counts them.
    pub fn shift_reduce(&self) -> usize {
        self.counts.0
    }

    /// The number of reduce/reduce conflicts, as bison counts them.
    pub fn reduce_reduce(&self) -> usize {
        self.counts.1
    }

    /// One for each cell with several actions, by state and then by token.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    /// The conflicts grouped by [cause](Conflict::cause). In each group, the one with the best
    /// example comes first.
    pub fn causes(&self) -> Vec<Vec<&Conflict>> {
        let mut conflicts: Vec<&Conflict> = self.conflicts.iter().collect();
        conflicts.sort_by_key(|conflict| {
            let example = conflict.examples.first();
            let is_awkward = example.is_none_or(|it| it.by_name || it.start.is_some());
            (
                conflict.cause,
                conflict.verdict != Verdict::Ambiguous,
                conflict.preference().is_some(),
                is_awkward,
                example.map(|it| (it.tokens.len(), it.text.len())),
            )
        });
        conflicts.chunk_by(|a, b| a.cause == b.cause).map(<[_]>::to_vec).collect()
    }
}

/// Why a conflict exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Some input has two trees whose parses part here.
    Ambiguous,
    /// The table's lookaheads or merged states make it, and this stronger table lacks it.
    Merge(TableKind),
    /// This many tokens of lookahead settle it.
    Lookahead(usize),
    /// None of the others could be shown. [`Conflict::reason`] says why.
    Unknown,
}

/// `ambiguous`, `merge`, `lookahead` or `unknown`.
impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Ambiguous => "ambiguous",
            Verdict::Merge(_) => "merge",
            Verdict::Lookahead(_) => "lookahead",
            Verdict::Unknown => "unknown",
        })
    }
}

/// Why the verdict is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum WhyUnknown {
    Unsearched,
    Budget,
    Unbounded,
    Repeated,
    NoSentence,
    Overruled,
}

/// A cell of the table that holds several actions.
#[derive(Clone, Debug)]
pub struct Conflict {
    pub(in crate::explain) cell: (StateId, TermId),
    pub(super) state: usize,
    pub(super) token: String,
    pub(in crate::explain) token_label: String,
    pub(in crate::explain) verdict: Verdict,
    pub(super) why_unknown: WhyUnknown,
    pub(super) advice: Option<String>,
    pub(super) cause: usize,
    pub(super) root: String,
    pub(super) branches: Vec<Choice>,
    pub(in crate::explain) examples: Vec<Example>,
}

impl Conflict {
    /// The state's number, as tables and traces show it.
    pub fn state(&self) -> usize {
        self.state
    }

    /// The lookahead, as expected sets name it.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// The lookahead as prose names it: a literal stands in quotes.
    pub fn token_label(&self) -> &str {
        &self.token_label
    }

    /// Why it exists.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The [declaration](crate::Preferred::declaration) that leaves its ambiguous example one tree.
    /// Other inputs may still have several.
    pub fn preference(&self) -> Option<&'static str> {
        self.examples.first()?.preference
    }

    /// The verdict in a sentence.
    pub fn reason(&self) -> String {
        match (self.verdict, self.why_unknown) {
            (Verdict::Ambiguous, _) => match self.preference() {
    Some(declaration) => format!("the rules give one input two trees, and `{declaration}` keeps one of those"),
    None => "one input has two trees".to_owned(),
},
            (Verdict::Merge(table), _) => format!(
                "the table is at fault, not the grammar; {} has no conflict here",
                table.title()
            ),
            (Verdict::Lookahead(tokens), _) => {
                format!("{tokens} tokens tell the actions apart, so this is no ambiguity")
            }
            (_, WhyUnknown::Unsearched) => "other conflicts took the whole budget, so this one was not searched".into(),
            (_, WhyUnknown::Budget) => "the search found neither an ambiguity nor enough lookahead".into(),
            (_, WhyUnknown::Unbounded) => format!(
                "no input is ambiguous here, but no lookahead of up to {} tokens was shown to do",
                MOST_LOOKAHEAD
            ),
            (_, WhyUnknown::Repeated) => "a rule is written twice, and counts once in trees".into(),
            (_, WhyUnknown::NoSentence) => {
                "no sentence needs two of these actions: `error` rules or precedence stand in the way"
                    .into()
            }
            (_, WhyUnknown::Overruled) => "`%nonassoc` makes this cell an error, whatever it holds".into(),
        }
    }

    /// What might be changed, apart from precedence. Unlike a [`Fix`](crate::explain::Fix), it was not tried.
    pub fn advice(&self) -> Option<&str> {
        self.advice.as_deref()
    }

    /// What in the grammar its [cause](Self::cause) is, in a sentence: `"!" has no precedence`.
    pub fn root(&self) -> &str {
        &self.root
    }

    /// A number, from 0, that conflicts share if they have one [root](Self::root).
    pub fn cause(&self) -> usize {
        self.cause
    }

    /// The actions, yacc's default first.
    pub fn branches(&self) -> &[Choice] {
        &self.branches
    }

    /// Sentences that reach the conflict, each by another branch. If it is ambiguous, there are two,
    /// with one text. There are fewer than two only where no sentence was found to take a branch.
    pub fn examples(&self) -> &[Example] {
        &self.examples
    }

    /// If it is ambiguous, the parts in which the trees of its two examples differ.
    pub fn contrast(&self) -> Option<[Outline; 2]> {
        match (&self.examples[..], self.verdict) {
            ([one, other], Verdict::Ambiguous) => {
                Some(Outline::contrast([&one.tree, &other.tree], &one.text))
            }
            _ => None,
        }
    }
}

/// One action of a [`Conflict`].
#[derive(Clone, Debug)]
pub struct Choice {
    pub(super) action: Action,
    items: Arc<Items>,
}

/// Many conflicts share an action, and few of them are shown, so items are put into words when they are asked for.
#[derive(Debug)]
struct Items {
    grammar: Grammar,
    ids: Vec<ItemId>,
    texts: OnceLock<Vec<(String, Place)>>,
    alternatives: OnceLock<Vec<(String, Place)>>,
}

impl Choice {
    pub(super) fn new(grammar: &Grammar, action: Action, ids: Vec<ItemId>) -> Self {
        let (texts, alternatives) = Default::default();
        Choice {
            action,
            items: Items { grammar: grammar.clone(), ids, texts, alternatives }.into(),
        }
    }

    pub(super) fn item_ids(&self) -> &[ItemId] {
        &self.items.ids
    }

    /// `shift`, `reduce` or `accept`.
    pub fn action(&self) -> &'static str {
        match self.action {
            Action::Shift(_) => "shift",
            Action::Reduce(_) => "reduce",
            Action::Accept => "accept",
        }
    }

    /// The [number](crate::Rule::number) of the rule that it reduces by.
    pub fn rule(&self) -> Option<usize> {
        self.action.rule().map(|rule| self.items.grammar.cfg.rules[rule].number)
    }

    /// The items that ask for it, such as `E -> E • + E`, with the places of their rules.
    pub fn items(&self) -> impl ExactSizeIterator<Item = (&str, &Place)> {
        let cfg = &*self.items.grammar.cfg;
        let describe = |&item: &ItemId| {
            let is_top_down = cfg.notation.is_top_down();
            let text = if is_top_down { written::item(cfg, item) } else { cfg.item_text(item) };
            (text, cfg.place(cfg.rules[cfg.items[item].rule].span))
        };
        let texts = self.items.texts.get_or_init(|| self.item_ids().iter().map(describe).collect());
        texts.iter().map(|(text, place)| (text.as_str(), place))
    }

    /// For a [top-down](crate::Notation::is_top_down) tool, the alternatives that those items lie in,
    /// such as ``alternative 2 of `e`: e '+' e``.
    pub fn alternatives(&self) -> &[(String, Place)] {
        let cfg = &*self.items.grammar.cfg;
        let rules = self.item_ids().iter().map(|&item| cfg.items[item].rule);
        let rules = rules.filter(|_| cfg.notation.is_top_down());
        self.items.alternatives.get_or_init(|| written::alternatives(cfg, rules))
    }
}

/// A sentence whose parse takes one [`Choice`] of a conflict.
#[derive(Clone, Debug)]
pub struct Example {
    pub(in crate::explain) text: String,
    pub(in crate::explain) tokens: Vec<TermId>,
    pub(super) by_name: bool,
    /// The declaration that leaves the text one tree, where the rules give it several.
    pub(super) preference: Option<&'static str>,
    pub(in crate::explain) start: Option<String>,
    pub(super) branch: usize,
    pub(super) token_index: usize,
    pub(super) offset: usize,
    pub(in crate::explain) tree: Outline,
}

impl Example {
    /// The input.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the lexer cannot give these tokens, so that the text holds their names and the
    /// grammar must be read with [`token_names`](crate::ReadOptions::token_names).
    pub fn needs_token_names(&self) -> bool {
        self.by_name
    }

    /// Whether it has several trees only under [`all_readings`](crate::ParserOptions::all_readings).
    pub fn is_settled_by_preference(&self) -> bool {
        self.preference.is_some()
    }

    /// The start symbol to parse from, if not the grammar's chosen one.
    pub fn start(&self) -> Option<&str> {
        self.start.as_deref()
    }

    /// The index of the branch that it takes.
    pub fn branch(&self) -> usize {
        self.branch
    }

    /// How many tokens come before the conflict's lookahead.
    pub fn token_index(&self) -> usize {
        self.token_index
    }

    /// The byte at which the conflict's lookahead starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The tree of the parse that takes the branch.
    pub fn tree(&self) -> &Outline {
        &self.tree
    }
}
