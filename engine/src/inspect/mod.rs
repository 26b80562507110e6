//! Read-only views of a grammar's sets, LR states and conflicts.
//!
//! ```
//! use glrdbg_engine::inspect::Automaton;
//! use glrdbg_engine::{Grammar, TableKind};
//!
//! let grammar: Grammar = "E -> E + E | n".parse()?;
//! let automaton = Automaton::new(&grammar, TableKind::Auto)?;
//! assert_eq!(automaton.state_count(), 5);
//!
//! let conflict = automaton.conflicts().next().expect("the grammar is ambiguous");
//! assert_eq!(conflict.token().name(), "+");
//! let items: Vec<String> = conflict.items().map(|item| item.to_string()).collect();
//! assert_eq!(items, ["E -> E • + E", "E -> E + E •"]);
//! # Ok::<(), glrdbg_engine::Error>(())
//! ```

mod automaton;
mod cell;
mod lints;
mod prediction;
mod sets;
mod state;
mod symbol;

pub use automaton::Automaton;
pub use cell::{Action, Cell, Resolution, Winner};
pub use lints::lints;
pub use prediction::PredictionTable;
pub use sets::{Sets, SymbolSets};
pub use state::{Item, State};
pub use symbol::Symbol;
