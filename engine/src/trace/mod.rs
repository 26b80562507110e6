//! A parse that can be stepped through, forwards and backwards.
//!
//! The real parser runs once, as far as is asked, and its steps are recorded. Going to a step is a look-up.
//!
//! ```
//! use glrdbg_engine::Parser;
//! use glrdbg_engine::trace::{Kind, Trace};
//!
//! let parser = Parser::new(&"E -> E + E | n".parse()?)?;
//! let mut trace = Trace::new(&parser, "n + n + n".to_owned())?;
//! let end = trace.seek(usize::MAX);
//! let fork = (0..=end).find(|&k| trace.step(k).is_some_and(|step| step.kind() == Kind::Fork));
//! trace.seek(fork.unwrap() + 1);
//! assert_eq!(trace.snapshot().heads().len(), 2);
//! # Ok::<(), glrdbg_engine::Error>(())
//! ```

mod branches;
mod log;
mod recorder;
mod slot;
mod snapshot;
mod step;
mod textbook;
mod wording;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, SyntaxError};
use crate::forest::{Arena, Engine, Forest, Node, NodeRef, Placed};
use crate::grammar::{Symbol, TermId};
use crate::inspect::Automaton;
use crate::lexer::{Cut, TokenList};
use crate::limits::Halt;
use crate::parse::{Method, Outcome, Parser, Run};
use log::{Act, Moment, NONE};
use recorder::Recorder;
use textbook::Textbook;

pub use branches::{BranchEnd, Fate};
pub use snapshot::{Head, Role, Snapshot, Vertex};
pub use step::{Kind, Step};

/// [`Trace::seek`] records this many steps more than it needs, so that stepping seldom has to.
const AHEAD: usize = 4096;

/// The steps of one parse. Step 0 is the start, and the last one accepts or fails.
pub struct Trace {
    parser: Parser,
    method: Method,
    automaton: Option<Automaton>,
    forest: Forest<'static>,
    kinds: Vec<TermId>,
    run: Run,
    fed: usize,
    recorder: Recorder,
    textbook: Option<Textbook>,
    end: Option<Result<(), Error>>,
    at: u32,
}

impl Trace {
    /// Finds the tokens of `text`, and stands at step 0.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`]. Later failures are the trace's [`result`](Self::result).
    pub fn new(parser: &Parser, text: String) -> Result<Self, Error> {
        if parser.accepts_early(&text) {
            return Self::recovering(parser, text);
        }
        Self::by(parser, parser.method(), text)
    }

    /// A trace of the steps of [`Parser::recover`].
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn recovering(parser: &Parser, text: String) -> Result<Self, Error> {
        Self::by(&parser.with_table(Engine::Lr)?, Method::Recovering, text)
    }

    /// A trace with Earley's whole sets as a textbook has them. Earley's own steps leave out
    /// the items that cannot take the next token, pass over empty rules, and skip right-recursive chains.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn textbook(parser: &Parser, text: String) -> Result<Self, Error> {
        Ok(Trace { textbook: Some(Textbook::default()), ..Self::by(parser, Method::Earley, text)? })
    }

    fn by(parser: &Parser, method: Method, text: String) -> Result<Self, Error> {
        let TokenList { kinds, spans, cuts } = parser.tokens(&text, method)?;
        let mut arena = Arena::over(spans, cuts);
        let run = parser.start(method, &mut arena)?;
        let (grammar, table) = (parser.grammar(), parser.lr_table());
        let initial = table.map(|table| table.initial()).unwrap_or_default();
        Ok(Trace {
            parser: parser.clone(),
            method,
            automaton: table.map(|table| Automaton::from_table(grammar, Arc::clone(table))),
            recorder: Recorder::new(Arc::clone(&grammar.cfg), initial, &arena),
            forest: Forest::new(grammar, text.into(), arena, parser.limits()),
            kinds,
            run,
            fed: 0,
            textbook: None,
            end: None,
            at: 0,
        })
    }

    /// Parses on for about `steps` more steps, and tells whether the trace is complete. It stops only
    /// between tokens, and CYK does all of its work on the last.
    pub fn record(&mut self, steps: usize) -> bool {
        if self.end.is_none() {
            let wanted = self.last().saturating_add(steps);
            let outcome = self.forest.edit(|arena| {
                arena.visible_packed = None;
                loop {
                    self.fed += 1;
                    let (position, token) =
                        (self.fed as u32 - 1, &self.kinds[self.fed - 1..self.fed]);
                    let outcome = match &mut self.textbook {
                        None => self.run.feed(token, arena, &mut self.recorder),
                        Some(textbook) => self.run.feed(token, arena, textbook).inspect(|_| {
                            textbook.tell_set(
                                position,
                                token[0],
                                &self.parser.grammar().cfg,
                                &mut self.recorder,
                                arena,
                            );
                        }),
                    };
                    match outcome {
                        Ok(Outcome::NeedsInput) if self.recorder.log.len() as usize <= wanted => {}
                        other => break other,
                    }
                }
            });
            self.end = self.conclude(outcome);
            self.look_at(self.at);
        }
        self.is_complete()
    }

    fn conclude(&mut self, outcome: Result<Outcome, Halt>) -> Option<Result<(), Error>> {
        let end = match outcome {
            Ok(Outcome::NeedsInput) => return None,
            Ok(Outcome::Accepted(root)) => {
                self.forest.finish(root, self.run.work());
                self.forest.set_default_choices(self.parser.default_choices(&self.forest));
                let verdict = Ok(());
                #[cfg(feature = "antlr")]
                let verdict = verdict.and(self.parser.check_late_predicates(&self.forest));
                verdict
            }
            Ok(Outcome::Rejected(wrong)) => Err(self.rejection(wrong)),
            Err(halt) => Err(halt.into()),
        };
        let accepts = |state| self.parser.lr_table().is_some_and(|table| table.accepts(state));
        let act = if end.is_ok() { Act::Accept } else { Act::Error };
        self.recorder.finish(act, accepts, self.forest.arena());
        Some(end)
    }

    fn rejection(&self, wrong: Option<usize>) -> Error {
        let kinds = wrong.and_then(|wrong| self.kinds.get(..=wrong)).unwrap_or(&self.kinds);
        let Arena { spans, cuts, .. } = self.forest.arena();
        let list = || TokenList::of(kinds.to_vec(), spans.clone(), cuts.clone());
        let exact = || self.parser.syntax_error(self.text(), list());
        let error = self.recovered_errors().pop().map_or_else(exact, Ok);
        error.map_or_else(Error::from, |error| self.parser.rejection(self.text(), error))
    }

    /// Goes to a step, recording as far as that needs, and gives its index: less than `step` if the parse ends before.
    pub fn seek(&mut self, step: usize) -> usize {
        if step > self.last() {
            self.record((step - self.last()).saturating_add(AHEAD));
        }
        self.look_at(step.min(self.last()) as u32);
        self.at as usize
    }

    fn look_at(&mut self, step: u32) {
        self.at = step;
        let visible_packed = Some(self.moment(step).packed).filter(|&packed| packed != NONE);
        if self.forest.arena().visible_packed != visible_packed {
            self.forest.edit(|arena| arena.visible_packed = visible_packed);
        }
    }

    /// How things stand at the step that was last [sought](Self::seek).
    pub fn snapshot(&self) -> Snapshot<'_> {
        Snapshot { step: self.step_at(self.at) }
    }

    /// A recorded step. Its nodes have the readings that they had at the [snapshot](Self::snapshot).
    pub fn step(&self, index: usize) -> Option<Step<'_>> {
        (index <= self.last()).then(|| self.step_at(index as u32))
    }

    fn step_at(&self, index: u32) -> Step<'_> {
        Step { trace: self, index, moment: self.moment(index) }
    }

    fn moment(&self, step: u32) -> Moment {
        self.recorder.log.moment(step, self.forest.arena())
    }

    /// The index of the last step recorded so far.
    pub fn last(&self) -> usize {
        self.recorder.log.len() as usize - 1
    }

    /// Whether the parse has been recorded to its end.
    pub fn is_complete(&self) -> bool {
        self.end.is_some()
    }

    /// Once complete, what the parse gave. The forest has all its readings at the last step only.
    pub fn result(&self) -> Option<Result<&Forest<'static>, &Error>> {
        self.end.as_ref().map(|end| end.as_ref().map(|()| &self.forest))
    }

    /// The errors that a [recovering](Self::recovering) parse has reported so far.
    pub fn recovered_errors(&self) -> Vec<SyntaxError> {
        self.parser.recovered_errors(
            &self.run,
            self.text(),
            &self.kinds,
            &self.forest.arena().spans,
        )
    }

    /// The input.
    pub fn text(&self) -> &str {
        self.forest.text()
    }

    /// The parser.
    pub fn parser(&self) -> &Parser {
        &self.parser
    }

    /// The parser's LR automaton, if it has one.
    pub fn automaton(&self) -> Option<&Automaton> {
        self.automaton.as_ref()
    }

    /// The number of tokens, with `$end`.
    pub fn token_count(&self) -> usize {
        self.kinds.len()
    }

    /// A token, as a leaf. Of [rivals](Self::rivals), it is the one that goes on furthest.
    pub fn token(&self, index: usize) -> Option<Node<'_>> {
        let only = || Some(self.leaf(*self.kinds.get(index)?, index as u32, index as u32 + 1));
        self.cuts_from(index).iter().max_by_key(|cut| cut.to).map(|cut| self.cut(cut)).or_else(only)
    }

    /// The tokens that start at `position`, where readings cut the text in several ways; else none.
    /// One that covers no position leads nowhere.
    pub fn rivals(&self, position: usize) -> Vec<Node<'_>> {
        let rivals = self.cuts_from(position).chunk_by(|a, b| (a.kind, a.span) == (b.kind, b.span));
        rivals.map(|alike| self.cut(&alike[alike.len() - 1])).collect()
    }

    fn cuts_from(&self, position: usize) -> &[Cut] {
        Cut::from(&self.forest.arena().cuts, position.min(u32::MAX as usize) as u32)
    }

    fn cut(&self, cut: &Cut) -> Node<'_> {
        self.leaf(cut.kind, cut.from, cut.to.max(cut.from))
    }

    fn leaf(&self, kind: TermId, start: u32, end: u32) -> Node<'_> {
        self.forest.node(Placed::new(NodeRef::NONE, Symbol::Term(kind), start, end))
    }

    /// The token that leads to `position`. Of several, it is the one that starts last.
    pub fn token_into(&self, position: usize) -> Option<Node<'_>> {
        (position > 0).then(|| self.token_before(position, None))?
    }

    /// The latest token that leads to `position`, and is of this `kind` if one is given.
    fn token_before(&self, position: usize, kind: Option<Symbol>) -> Option<Node<'_>> {
        if self.cuts_from(position - 1).is_empty() {
            return self.token(position - 1);
        }
        let cuts = &self.forest.arena().cuts;
        let mut earlier = cuts[..cuts.partition_point(|cut| (cut.from as usize) < position)].iter();
        let fits = |cut: &&Cut| {
            cut.to as usize == position && kind.is_none_or(|it| it == Symbol::Term(cut.kind))
        };
        earlier.rfind(fits).map(|cut| self.cut(cut))
    }

    /// The bytes from the token at one position up to another position.
    pub fn bytes(&self, positions: Range<usize>) -> Range<usize> {
        let (start, end) = (positions.start as u32, positions.end.min(self.kinds.len()) as u32);
        let whole = Symbol::Nonterm(self.parser.grammar().cfg.start());
        self.forest.node(Placed::new(NodeRef::NONE, whole, start.min(end), end)).range()
    }

    /// The index of the token that holds the byte at `offset`, or else of the next one.
    pub fn token_at(&self, offset: usize) -> usize {
        let before_end = &self.forest.arena().spans[..self.kinds.len() - 1];
        before_end.partition_point(|span| span.end as usize <= offset)
    }

    /// The recorded steps after which `position` tokens are consumed: under Earley, one set; under
    /// CYK, the cell of the token before. After a restart, only the new engine's steps count.
    pub fn steps_at(&self, position: usize) -> Range<usize> {
        self.steps_between(position, self.recorder.log.restart, self.recorder.log.len())
    }

    fn steps_between(&self, position: usize, first: u32, end: u32) -> Range<usize> {
        let log = &self.recorder.log;
        // The first row of CYK's triangle is the only one that is in order.
        let is_cyk = first + 1 < end && matches!(self.moment(first + 1).act, Act::Cell { .. });
        let end = if is_cyk { end.min(first + self.kinds.len() as u32) } else { end };
        let first_at = |position: usize| {
            let (mut low, mut high) = (first, end);
            while low < high {
                let middle = low + (high - low) / 2;
                let is_before = (log.lengths(middle).0 as usize) < position;
                (low, high) = if is_before { (middle + 1, high) } else { (low, middle) };
            }
            low as usize
        };
        first_at(position)..first_at(position.saturating_add(1))
    }

    /// The step that made `node`, or for a token the one that took it.
    pub fn step_of(&self, node: Node) -> usize {
        let (log, wanted) = (&self.recorder.log, node.placed);
        let restarted = self.at >= log.restart;
        let (first, end) = if restarted { (log.restart, log.len()) } else { (0, log.restart) };
        let mut steps = self.steps_between(wanted.end as usize, first, end);
        let fallback = steps.start.min(self.last());
        // Precedence copies a chart parser's nodes, so there only the symbol and span count.
        let alike = |found: Placed| Placed { node: wanted.node, ..found } == wanted;
        if restarted && let Some(find) = log.finds.iter().find(|find| alike(find.placed)) {
            return find.step as usize;
        }
        steps.find(|&step| self.step_at(step as u32).node() == Some(node)).unwrap_or(fallback)
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace")
            .field("at", &self.at)
            .field("last", &self.last())
            .finish_non_exhaustive()
    }
}
