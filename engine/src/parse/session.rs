//! Parsing tokens that the caller brings, one at a time.

use super::errors::exact::{expected_in_full, in_order};
use super::observer::{NoObserver, Outcome};
use super::parser::KindNames;
use super::{Parser, Run};
use crate::error::Error;
use crate::forest::{Arena, Forest};
use crate::grammar::{Cfg, TermId};
use crate::lexer::TokenList;
use crate::limits::{Halt, Limit};
use crate::source::LineCounter;

/// A parse in progress, over tokens from the caller's own lexer.
///
/// ```
/// use glrdbg_engine::Parser;
///
/// let parser = Parser::new(&"E -> E + num | num".parse()?)?;
/// let mut session = parser.session()?;
/// session.push("num", "12")?;
/// assert_eq!(session.expected()?, ["+", "$end"]);
/// assert!(session.push("num", "7").is_err());
/// session.push("+", "plus")?;
/// session.push("num", "7")?;
/// assert_eq!(session.finish()?.tree().to_string(), r#"(E (E "12") "plus" "7")"#);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
pub struct Session<'p> {
    parser: &'p Parser,
    names: KindNames<'p>,
    text: String,
    kinds: Vec<TermId>,
    arena: Arena,
    lines: LineCounter,
    /// `None` in a clone, and after a limit left it in no state to go on.
    run: Option<Run>,
}

impl Parser {
    /// Starts a parse whose tokens the caller brings. The grammar's own lexical rules are not used.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn session(&self) -> Result<Session<'_>, Error> {
        let mut session = Session {
            parser: self,
            names: KindNames::new(&self.plan.grammar.cfg),
            text: String::new(),
            kinds: Vec::new(),
            arena: Arena::default(),
            lines: LineCounter::default(),
            run: None,
        };
        session.run = Some(session.take_run()?);
        Ok(session)
    }
}

impl<'p> Session<'p> {
    /// Adds a token. `kind` is a token's name or a literal's text; where those clash, a literal in
    /// its quotes. `text` is what its leaf will hold.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`] if no sentence goes on with it, and [`Error::Invalid`] if the grammar has no
    /// such token. Either way the session is as it was.
    pub fn push(&mut self, kind: &str, text: &str) -> Result<(), Error> {
        let kind = self.names.find(kind)?;
        let (mut run, start, count) = (self.take_run()?, self.text.len(), self.kinds.len());
        self.append(kind, text)?;
        // A split token is several, of which a later one may be the wrong one.
        if run.admits(&self.kinds[count..], &mut self.arena)? {
            run.feed(&self.kinds[count..], &mut self.arena, &mut NoObserver)?;
            self.run = Some(run);
            return Ok(());
        }
        let expected = expected_in_full(&mut run, &mut self.arena)?;
        self.run = Some(run);
        let place = self.lines.place(&self.text, start..self.text.len());
        let error = self.parser.describe(&self.text, (count, kind, place), expected, usize::MAX);
        self.text.truncate(start);
        self.kinds.truncate(count);
        self.arena.spans.truncate(count);
        Err(Error::Syntax(error))
    }

    /// Adds text between tokens, such as white space, so that offsets are those of the caller's input.
    pub fn skip(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// The tokens that may come next, named and sorted as in [`SyntaxError::expected`](crate::SyntaxError::expected).
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn expected(&mut self) -> Result<Vec<&'p str>, Error> {
        let cfg = self.cfg();
        Ok(self
            .expected_ids()?
            .into_iter()
            .map(|id| cfg.terminals[TermId(id)].name.as_str())
            .collect())
    }

    /// The tokens that may come next, by their [ids](crate::Grammar::symbol_id), which tell a literal from a name.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn expected_ids(&mut self) -> Result<Vec<u32>, Error> {
        let mut run = self.take_run()?;
        let expected = in_order(self.cfg(), run.expected(&mut self.arena)?);
        self.run = Some(run);
        Ok(expected.into_iter().map(|id| id.0).collect())
    }

    /// Ends the input.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`] if it ends too soon.
    pub fn finish(mut self) -> Result<Forest<'static>, Error> {
        let mut run = self.take_run()?;
        self.append(TermId::END, "")?;
        match run.feed(&[TermId::END], &mut self.arena, &mut NoObserver)? {
            Outcome::Accepted(root) if self.parser.is_own(run.method()) => {
                Ok(self.parser.forest(self.text.into(), self.arena, root, &run))
            }
            // The engine that was asked for could not have judged each token as it came.
            _ => {
                let list = TokenList::of(self.kinds, self.arena.spans, Vec::new());
                self.parser.parse_tokens(self.text, list)
            }
        }
    }

    fn cfg(&self) -> &'p Cfg {
        &self.parser.plan.grammar.cfg
    }

    fn append(&mut self, kind: TermId, text: &str) -> Result<(), Halt> {
        let span = self.text.len()..self.text.len() + text.len();
        self.parser.limits().check(Limit::InputBytes, span.end, "the input")?;
        self.text.push_str(text);
        self.parser.tokenizer().push(kind, span, &mut self.kinds, &mut self.arena.spans);
        Ok(())
    }

    fn take_run(&mut self) -> Result<Run, Halt> {
        if let Some(run) = self.run.take() {
            return Ok(run);
        }
        self.arena = Arena::over(std::mem::take(&mut self.arena.spans), Vec::new());
        let mut run = self.parser.start(self.parser.exact_method(), &mut self.arena)?;
        run.feed(&self.kinds, &mut self.arena, &mut NoObserver)?;
        Ok(run)
    }
}

/// A clone goes on by itself. Its first use takes time linear in the tokens so far.
impl Clone for Session<'_> {
    fn clone(&self) -> Self {
        Session {
            parser: self.parser,
            names: self.names.clone(),
            text: self.text.clone(),
            kinds: self.kinds.clone(),
            arena: Arena::over(self.arena.spans.clone(), Vec::new()),
            lines: self.lines,
            run: None,
        }
    }
}

impl std::fmt::Debug for Session<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("tokens", &self.kinds.len()).finish_non_exhaustive()
    }
}
