//! Tests of real grammars.
