//! The full-screen debugger.
