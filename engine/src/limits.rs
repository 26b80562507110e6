//! Bounds on size and work, and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// One thing that [`Limits`] bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Bytes of one input.
    InputBytes,
    /// Bytes of one grammar or lexer file.
    GrammarBytes,
    /// Rules of a grammar, after choices, options and templates are expanded.
    Rules,
    /// Depth of brackets in a rule or pattern.
    Nesting,
    /// Instances of parameterised rules.
    Expansions,
    /// States of the lexer's automaton.
    LexerStates,
    /// States of an LR table.
    TableStates,
    /// Bytes of one parse's forest, stacks and charts, or of one table.
    Memory,
    /// States, rules or configurations that one workbench construction may make; also the readings
    /// of one node in a fold, and the nodes of an empty tree on a single stack.
    Construction,
}

impl Limit {
    /// Every limit.
    pub const ALL: &'static [Limit] = &[
        Limit::InputBytes,
        Limit::GrammarBytes,
        Limit::Rules,
        Limit::Nesting,
        Limit::Expansions,
        Limit::LexerStates,
        Limit::TableStates,
        Limit::Memory,
        Limit::Construction,
    ];

    /// The limit's name in messages and flags, such as `table-states`.
    pub fn name(self) -> &'static str {
        match self {
            Limit::InputBytes => "input-bytes",
            Limit::GrammarBytes => "grammar-bytes",
            Limit::Rules => "rules",
            Limit::Nesting => "nesting",
            Limit::Expansions => "expansions",
            Limit::LexerStates => "lexer-states",
            Limit::TableStates => "table-states",
            Limit::Memory => "memory",
            Limit::Construction => "construction",
        }
    }

    /// The highest value that the limit can take: past it, indices or the call stack would overflow.
    pub fn ceiling(self) -> u64 {
        match self {
            Limit::InputBytes | Limit::GrammarBytes => u64::from(u32::MAX) - 1,
            Limit::Nesting => 1_000,
            Limit::Memory => u64::MAX,
            _ => 1 << 26,
        }
    }

    fn default_value(self) -> u64 {
        match self {
            Limit::InputBytes => 2 << 30,
            Limit::GrammarBytes => 64 << 20,
            Limit::Rules => 1_000_000,
            Limit::Nesting => 200,
            Limit::Expansions => 20_000,
            Limit::LexerStates | Limit::TableStates => 500_000,
            Limit::Memory => 4 << 30,
            Limit::Construction => 100_000,
        }
    }
}

/// How large a job may grow, and a way to stop it. The defaults lie above real use.
///
/// ```
/// use glrdbg_engine::{Limit, Limits};
///
/// let limits = Limits::default().with(Limit::Memory, 64 << 20);
/// assert_eq!(limits.get(Limit::Memory), 64 << 20);
/// ```
#[derive(Clone, Debug)]
pub struct Limits {
    values: [u64; Limit::ALL.len()],
    cancel: Option<Cancel>,
}

impl Default for Limits {
    fn default() -> Self {
        let values = std::array::from_fn(|index| Limit::ALL[index].default_value());
        Limits { values, cancel: None }
    }
}

impl Limits {
    /// Sets one limit, to at most its [ceiling](Limit::ceiling).
    #[must_use]
    pub fn with(mut self, limit: Limit, value: u64) -> Self {
        self.values[limit as usize] = value.min(limit.ceiling());
        self
    }

    /// Lets `cancel` stop any work done under these limits.
    #[must_use]
    pub fn with_cancel(mut self, cancel: Cancel) -> Self {
        self.cancel = Some(cancel);
        self
    }

    /// The value of one limit.
    #[inline]
    pub fn get(&self, limit: Limit) -> u64 {
        self.values[limit as usize]
    }

    /// Fails if `amount` is past `limit` or the work was cancelled. `what` names the thing that grew.
    #[inline]
    pub(crate) fn check(
        &self,
        limit: Limit,
        amount: usize,
        what: &'static str,
    ) -> Result<(), Halt> {
        if amount as u64 > self.get(limit) {
            return Err(Halt::Limit(LimitError::new(limit, self.get(limit), what)));
        }
        self.poll()
    }

    /// Fails if the work was cancelled.
    #[inline]
    pub(crate) fn poll(&self) -> Result<(), Halt> {
        match &self.cancel {
            Some(cancel) if cancel.is_cancelled() => Err(Halt::Cancelled),
            _ => Ok(()),
        }
    }
}

/// Stops work from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes all work that watches this flag end soon with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A job outgrew one of its [`Limits`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{what} would pass the {} limit of {value}", limit.name())]
pub struct LimitError {
    limit: Limit,
    value: u64,
    what: &'static str,
    advice: Option<&'static str>,
}

impl LimitError {
    pub(crate) fn new(limit: Limit, value: u64, what: &'static str) -> Self {
        LimitError { limit, value, what, advice: None }
    }

    pub(crate) fn with_advice(mut self, advice: &'static str) -> Self {
        self.advice = Some(advice);
        self
    }

    /// The limit that was reached.
    pub fn limit(&self) -> Limit {
        self.limit
    }

    /// The value that the limit had.
    pub fn value(&self) -> u64 {
        self.value
    }

    /// What to try other than raising the limit.
    pub fn advice(&self) -> Option<&str> {
        self.advice
    }
}

/// Why work stopped early. `?` turns it into an `Error`.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
    Limit(LimitError),
    Cancelled,
}

impl Halt {
    /// Says what to try other than raising the limit, if a limit is the cause.
    pub(crate) fn with_advice(self, advice: &'static str) -> Self {
        match self {
            Halt::Limit(limit) => Halt::Limit(limit.with_advice(advice)),
            Halt::Cancelled => Halt::Cancelled,
        }
    }
}
