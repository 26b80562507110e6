//! Error repair without `error` rules, after Diekmann and Tratt, "Don't Panic!" (2020).
//!
//! At each error, insertions and deletions are tried in order of their number, until some let three
//! tokens be read. Of those, the ones that let the most be read win. We run it on a graph-structured
//! stack, so conflicts need no care. When its budget runs out, a cruder search skips tokens and
//! closes what is open; that one is linear, and so is the whole.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::analysis::yields::{Act, NEVER, Yields};
use crate::error::{Error, SyntaxError};
use crate::forest::Repaired;
use crate::grammar::{Cfg, Symbol, TermId};
use crate::lexer::{TokenList, TokenSpan, Writer};
use crate::limits::{Halt, Limits};
use crate::parse::{Heads, Parser, Recogniser};
use crate::source::Place;

/// The steps that one error may take, where the caller names no budget.
pub(super) const BUDGET: u64 = 250_000;
/// How many tokens must be read after a repair.
const PROOF: usize = 3;

/// How far repairs are followed to rank them.
const FOLLOWED: usize = 100;

/// How many equally good repairs are given.
const OFFERED: usize = 3;

/// How many open constructs the crude search may close in mid-input, in tokens.
const MOST_CLOSED: usize = 32;

/// How many budgets all errors may take together, before each gets only a small part of one.
const BUDGETS_IN_ALL: u64 = 100;

/// That part, as a divisor. Of the default budget it leaves enough for a single edit.
const POOR_SHARE: u64 = 500;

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

    /// Whether no fewer edits would do. If not, the budget ran out first.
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

    /// The token as prose names it: a literal stands in quotes.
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

/// A change at one token of the input: a token to put before it, or else its deletion.
type Change = (usize, Option<TermId>);

/// The tokens of a sentence, and how they differ from those of the input.
type Sentence = (TokenList, Vec<Repaired>);

/// A place that some changes lead to.
#[derive(Clone)]
struct Attempt {
    heads: Heads,
    at: usize,
    changes: Vec<Change>,
}

/// Every syntax error of `text`, and a sentence that the repairs make of it. `parser` must have a table.
pub(crate) fn repair(
    parser: &Parser,
    text: &str,
    limits: &Limits,
    budget: u64,
) -> Result<(Vec<Mistake>, Option<Sentence>), Error> {
    let (cfg, dense) = (&*parser.grammar().cfg, parser.plan.dense.clone().expect("a table"));
    let TokenList { kinds, spans, optional_end, .. } = match parser.reads_in_bulk() {
        true => parser.tokenizer().source(text)?.record(usize::MAX)?,
        false => parser.tokens(text, parser.method())?,
    };
    let writer = parser.writer();
    let yields = writer.yields();
    let is_usable = |&token: &TermId| yields.cost(Symbol::Term(token)) < NEVER;
    let stand_ins = yields.stand_ins(cfg);
    let alphabet: Vec<TermId> = cfg.term_ids().filter(is_usable).collect();
    let mut repairer = Repairer {
        insertable: alphabet[1..]
            .iter()
            .copied()
            .filter(|id| stand_ins[id.index()] == *id)
            .collect(),
        recogniser: Recogniser::over(cfg, dense),
        limits,
        optional_end,
        yields: &yields,
        kinds: &kinds,
        neighbours: OnceCell::new(),
        cfg,
    };
    let mut found = Vec::new();
    let (mut heads, mut at, mut spent) = (Recogniser::START, 0, 0);
    while at < kinds.len() {
        repairer.recogniser.check(limits)?;
        if let Some(next) = repairer.read(heads, at) {
            (heads, at) = (next, at + 1);
            continue;
        }
        let (mark, before) = (repairer.recogniser.checkpoint(), repairer.recogniser.work);
        let fits = |&token: &TermId| repairer.recogniser.step(heads, token).is_some();
        let expected: Vec<TermId> = alphabet.iter().copied().filter(fits).collect();
        let is_rich = spent < budget.saturating_mul(BUDGETS_IN_ALL);
        let mut repairs =
            repairer.cheapest(heads, at, if is_rich { budget } else { budget / POOR_SHARE })?;
        let is_cheapest = !repairs.is_empty();
        if !is_cheapest {
            repairs.extend(repairer.crude(heads, at, is_rich)?);
        }
        spent += repairer.recogniser.work - before;
        repairer.recogniser.rewind(mark);
        let next = repairs.first().and_then(|changes| repairer.apply(heads, at, changes));
        found.push((at, expected, repairs, is_cheapest));
        let Some(next) = next else { break };
        (heads, at) = next;
    }
    let changes = found.iter().filter_map(|(_, _, repairs, _)| repairs.first()).flatten().copied();
    let sentence = repairer.repaired(changes, &spans).or_else(|| {
        // Precedence can leave a prefix that no search finishes. The shortest sentence then stands for all.
        let inserted = repairer.ending(Recogniser::START).into_iter().map(|token| (0, Some(token)));
        repairer.repaired(inserted.chain((0..kinds.len() - 1).map(|at| (at, None))), &spans)
    });
    let places = Place::all_in(text, found.iter().map(|error| spans[error.0].range()));
    let edit = |&change: &Change| edit(cfg, &writer, (text, &kinds, &spans), change);
    let mistakes =
        found.into_iter().zip(places).map(|((at, expected, repairs, is_cheapest), place)| {
            let repairs =
                repairs.iter().map(|changes| changes.iter().map(edit).collect()).collect();
            Mistake {
                error: parser.describe(text, (at, kinds[at], place), expected),
                repairs,
                is_cheapest,
            }
        });
    Ok((mistakes.collect(), sentence))
}

fn edit(
    cfg: &Cfg,
    writer: &Writer,
    (text, kinds, spans): (&str, &[TermId], &[TokenSpan]),
    (at, inserted): Change,
) -> Edit {
    let (token, range) = (inserted.unwrap_or(kinds[at]), spans[at].range());
    let name = cfg.name(Symbol::Term(token));
    Edit {
        is_insertion: inserted.is_some(),
        text: inserted
            .map_or(&text[range.clone()], |it| writer.sample(it).unwrap_or(name))
            .to_owned(),
        range: if inserted.is_some() { range.start..range.start } else { range },
        label: cfg.term_label(token),
        token: name.to_owned(),
    }
}

struct Repairer<'a> {
    cfg: &'a Cfg,
    limits: &'a Limits,
    yields: &'a Yields,
    kinds: &'a [TermId],
    optional_end: Option<usize>,
    insertable: Vec<TermId>,
    /// How often each token follows each other in the input.
    neighbours: OnceCell<FxHashMap<[TermId; 2], u64>>,
    recogniser: Recogniser<'a>,
}

impl Repairer<'_> {
    /// The best repairs among those with the fewest changes; none if `budget` ends first.
    fn cheapest(&mut self, heads: Heads, at: usize, budget: u64) -> Result<Vec<Vec<Change>>, Halt> {
        let until = self.recogniser.work.saturating_add(budget);
        let mut level = vec![Attempt { heads, at, changes: Vec::new() }];
        let mut found: Vec<(usize, Vec<Change>)> = Vec::new();
        while found.is_empty() && !level.is_empty() {
            for attempt in std::mem::take(&mut level) {
                self.recogniser.check(self.limits)?;
                if self.recogniser.work > until {
                    level.clear();
                    break;
                }
                for changed in self.changes(&attempt) {
                    match self.reach(changed.heads, changed.at, PROOF) {
                        reach if self.is_proof(changed.at, reach) => {
                            let count = (at + FOLLOWED).saturating_sub(changed.at);
                            found.push((
                                self.reach(changed.heads, changed.at, count),
                                changed.changes,
                            ));
                        }
                        _ if found.is_empty() => self.read_on(changed, &mut level),
                        _ => {}
                    }
                }
            }
        }
        let best = found.iter().map(|repair| repair.0).max();
        found.retain(|repair| Some(repair.0) == best);
        // Keeping what was written is the better guess, and a fixed token better than a made-up name.
        found.sort_by_cached_key(|(_, changes)| {
            let is_guess =
                |change: &&Change| change.1.is_none_or(|id| !self.cfg.terminals[id].literal);
            let oddest = changes.iter().map(|&change| self.familiarity(change)).min();
            (changes.iter().filter(is_guess).count(), Reverse(oddest))
        });
        Ok(found.into_iter().take(OFFERED).map(|repair| repair.1).collect())
    }

    /// How usual an inserted token is between its neighbours, going by the rest of the input.
    fn familiarity(&self, (at, inserted): Change) -> u64 {
        let Some(token) = inserted else { return u64::MAX };
        let counts = self.neighbours.get_or_init(|| {
            let mut counts = FxHashMap::default();
            self.kinds.array_windows().for_each(|&pair| *counts.entry(pair).or_default() += 1);
            counts
        });
        let before = at.checked_sub(1).map(|at| [self.kinds[at], token]);
        let pairs = before.into_iter().chain([[token, self.kinds[at]]]);
        pairs.map(|pair| 1 + counts.get(&pair).unwrap_or(&0)).product()
    }

    fn is_proof(&self, from: usize, reach: usize) -> bool {
        reach >= self.kinds.len().min(from + PROOF)
    }

    /// `attempt` with one more change. An insertion never follows a deletion, since the other
    /// order gives the same.
    fn changes(&mut self, attempt: &Attempt) -> Vec<Attempt> {
        let Attempt { heads, at, ref changes } = *attempt;
        let with = |change| [&changes[..], &[change]].concat();
        let mut attempts = Vec::new();
        if !matches!(changes.last(), Some(&(last, None)) if last + 1 == at) {
            for &token in &self.insertable {
                let Some(heads) = self.recogniser.step(heads, token) else { continue };
                attempts.push(Attempt { heads, at, changes: with((at, Some(token))) });
            }
        }
        if at + 1 < self.kinds.len() {
            attempts.push(Attempt { heads, at: at + 1, changes: with((at, None)) });
        }
        self.recogniser.work += (attempts.len() * changes.len()) as u64;
        attempts
    }

    /// Adds `attempt`, and the same after each further token that it can read.
    fn read_on(&mut self, mut attempt: Attempt, level: &mut Vec<Attempt>) {
        while let Some(heads) = self.read(attempt.heads, attempt.at) {
            level.push(attempt.clone());
            (attempt.heads, attempt.at) = (heads, attempt.at + 1);
        }
        level.push(attempt);
    }

    /// The first token that cannot be read, trying at most `count` from `at`.
    fn reach(&mut self, mut heads: Heads, at: usize, count: usize) -> usize {
        let (checkpoint, end) = (self.recogniser.checkpoint(), self.kinds.len().min(at + count));
        let wrong = (at..end).find(|&at| self.read(heads, at).map(|next| heads = next).is_none());
        self.recogniser.rewind(checkpoint);
        wrong.unwrap_or(end)
    }

    /// The heads after the input's token `at`. An optional end is left unread after a whole sentence.
    /// Past the first error the lexer had nobody to ask, so tokens are dropped and inserted here.
    fn read(&mut self, heads: Heads, at: usize) -> Option<Heads> {
        Some(self.read_as(heads, at)?.0)
    }

    /// The heads after the input's token `at`, with any token inserted before it, and the input's own unless it was dropped.
    fn read_as(&mut self, heads: Heads, at: usize) -> Option<(Heads, [Option<TermId>; 2])> {
        let (kind, stages) = (self.kinds[at], &self.cfg.lexicon.stages);
        if let Some(next) = self.recogniser.step(heads, kind) {
            return Some((next, [None, Some(kind)]));
        }
        let is_whole =
            self.optional_end == Some(at) && self.recogniser.step(heads, TermId::END).is_some();
        if is_whole || stages.optional.contains(&kind) {
            return Some((heads, [None, None]));
        }
        let fits = |token| Some((token, self.recogniser.step(heads, token)?));
        let (token, inserted) = stages.inserted_before(kind).find_map(fits)?;
        Some((self.recogniser.step(inserted, kind)?, [Some(token), Some(kind)]))
    }

    /// The input after `changes`, if that is a sentence. An inserted token stands just after the one before it.
    fn repaired(
        &mut self,
        changes: impl Iterator<Item = Change>,
        spans: &[TokenSpan],
    ) -> Option<Sentence> {
        let (mut tokens, mut repairs) = (TokenList::default(), Vec::new());
        let (mut heads, mut changes, mut end) = (Recogniser::START, changes.peekable(), None);
        for (at, &span) in spans.iter().enumerate() {
            let (mut is_skipped, empty_at) = (false, end.unwrap_or(span.start));
            let empty = TokenSpan { start: empty_at, end: empty_at };
            while let Some((_, inserted)) = changes.next_if(|change| change.0 == at) {
                let (position, kind) =
                    (tokens.kinds.len() as u32, inserted.unwrap_or(self.kinds[at]));
                repairs.push(Repaired {
                    position,
                    kind,
                    skipped: inserted.is_none().then_some(span),
                });
                is_skipped |= inserted.is_none();
                if inserted.is_some() {
                    heads = self.recogniser.step(heads, kind)?;
                    tokens.kinds.push(kind);
                    tokens.spans.push(empty);
                }
            }
            if !is_skipped {
                let read;
                (heads, read) = self.read_as(heads, at)?;
                for (kind, span) in read.into_iter().zip([empty, span]) {
                    tokens.kinds.extend(kind);
                    tokens.spans.extend(kind.map(|_| span));
                }
            }
            end = Some(span.end);
        }
        Some((tokens, repairs))
    }

    /// Skips as few tokens as it can, and inserts a start of the shortest ending of the input.
    fn crude(
        &mut self,
        heads: Heads,
        at: usize,
        may_close: bool,
    ) -> Result<Option<Vec<Change>>, Halt> {
        let last = self.kinds.len() - 1;
        let mut ending = if may_close { self.ending(heads) } else { Vec::new() };
        let mut closed = vec![heads];
        for &token in ending.iter().take(MOST_CLOSED) {
            let Some(next) = self.recogniser.step(closed[closed.len() - 1], token) else { break };
            closed.push(next);
        }
        let changes = |inserted: &[TermId], resume| {
            let insertions = inserted.iter().map(|&token| (at, Some(token)));
            insertions.chain((at..resume).map(|deleted| (deleted, None))).collect::<Vec<_>>()
        };
        for resume in at..last {
            self.limits.poll()?;
            for (count, &heads) in closed.iter().enumerate() {
                let reach = self.reach(heads, resume, PROOF);
                if self.is_proof(resume, reach) {
                    return Ok(Some(changes(&ending[..count], resume)));
                }
            }
        }
        if !may_close {
            ending = self.ending(heads);
        }
        let whole = changes(&ending, last);
        let ended = self.apply(heads, at, &whole);
        Ok(ended.and_then(|(heads, _)| self.recogniser.step(heads, TermId::END)).map(|_| whole))
    }

    fn ending(&mut self, heads: Heads) -> Vec<TermId> {
        let (cfg, yields) = (self.cfg, self.yields);
        let items = self.recogniser.ending(heads, yields).unwrap_or_default();
        let rests = items
            .into_iter()
            .flat_map(|id| &cfg.rules[cfg.items[id].rule].rhs[cfg.items[id].dot as usize..]);
        let acts = rests.filter_map(|&symbol| yields.tree(cfg, symbol)).flatten();
        acts.filter_map(|act| Act::token(&act)).filter(|&token| token != TermId::END).collect()
    }

    /// The heads and the next token after `changes`.
    fn apply(
        &mut self,
        mut heads: Heads,
        mut at: usize,
        changes: &[Change],
    ) -> Option<(Heads, usize)> {
        for &(place, inserted) in changes {
            heads = (at..place).try_fold(heads, |heads, at| self.read(heads, at))?;
            if let Some(token) = inserted {
                heads = self.recogniser.step(heads, token)?;
            }
            at = place + usize::from(inserted.is_none());
        }
        Some((heads, at))
    }
}
