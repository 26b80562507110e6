//! The example grammars and inputs that glrdbg bundles.
