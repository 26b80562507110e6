//! Views of a grammar's sets, states and conflicts.
