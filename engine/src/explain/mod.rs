//! Why a grammar has conflicts, why an input is ambiguous or rejected, and sentences to try.
//!
//! ```
//! use glrdbg_engine::explain::{ExplainOptions, Verdict};
//!
//! let grammar = "E -> E + E | n".parse()?;
//! let report = ExplainOptions::new().conflicts(&grammar)?;
//! let conflict = &report.conflicts()[0];
//! assert_eq!(conflict.verdict(), Verdict::Ambiguous);
//! assert_eq!(conflict.examples()[0].text(), "n + n + n");
//! assert_eq!(report.fixes()?[0].lines_after(), ["%left +"]);
//! # Ok::<(), glrdbg_engine::Error>(())
//! ```

mod conflicts;
mod fixes;
mod generate;
mod lexing;
mod options;
mod outline;
mod preferences;
mod search;
mod spans;
mod why_not;
mod written;

pub use crate::parse::{Edit, Mistake, Reason};
pub use conflicts::{Choice, Conflict, ConflictReport, Example, Verdict};
pub(crate) use fixes::check_precedence_is_idle;
pub use fixes::{Fix, Safety};
pub use generate::{Coverage, Generator};
pub use lexing::{Candidate, LexerTurn};
pub use options::ExplainOptions;
pub use outline::{Line, Outline};
pub use preferences::Removal;
pub use spans::Ambiguity;
