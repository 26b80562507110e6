//! The example grammars and inputs that glrdbg bundles.
//!
//! ```
//! let example = glrdbg_grammars::find("arith").unwrap();
//! assert_eq!(example.grammar.name, "arith.cfg");
//! assert_eq!(example.inputs[0].text, "n + n * n\n");
//! ```

mod automata;
mod list;

pub use automata::automata;

/// A grammar with all that goes with it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The name that stands for it on the command line, and that of its folder.
    pub name: &'static str,
    /// What it shows, in one line.
    pub summary: &'static str,
    /// The grammar.
    pub grammar: File,
    /// Its lexer, if that is a separate file.
    pub lexer: Option<File>,
    /// Inputs that it accepts: at least one, with the best introduction first.
    pub inputs: &'static [File],
    /// Its tests, for `glrdbg test`.
    pub cases: File,
}

/// One file of an [`Example`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct File {
    /// The file's name, with its extension and no folder.
    pub name: &'static str,
    /// Its content.
    pub text: &'static str,
}

impl Example {
    /// The grammar, any lexer, the inputs and the tests.
    pub fn files(&self) -> impl Iterator<Item = File> + use<> {
        [self.grammar]
            .into_iter()
            .chain(self.lexer)
            .chain(self.inputs.iter().copied())
            .chain([self.cases])
    }
}

/// Every example, the simplest first.
pub fn all() -> &'static [Example] {
    list::EXAMPLES
}

/// The example called `name`.
pub fn find(name: &str) -> Option<&'static Example> {
    all().iter().find(|example| example.name == name)
}
