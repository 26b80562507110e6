//! Generates typed trees from a grammar, in a build script.
//!
//! ```no_run
//! // In `main` of build.rs:
//! glrdbg_build::Generator::new("src/calc.glr").deny_conflicts().run();
//! ```
//!
//! The program then has `include!(concat!(env!("OUT_DIR"), "/calc.rs"));` in a module of its own, and
//! depends on `glrdbg-engine`.

#![warn(missing_docs, missing_debug_implementations)]

use std::path::{Path, PathBuf};
use std::{env, fs};

use glrdbg_engine::{
    Code, Diagnostic, Error, Grammar, ReadOptions, Severity, Source, TableKind, inspect, typed,
};

/// What to generate code from.
#[derive(Clone, Debug)]
pub struct Generator {
    grammar: PathBuf,
    lexers: Vec<PathBuf>,
    start: Option<String>,
    denies_conflicts: bool,
}

impl Generator {
    /// `grammar` is a path from the package's root. Its extension tells the notation.
    pub fn new(grammar: impl Into<PathBuf>) -> Self {
        Generator {
            grammar: grammar.into(),
            lexers: Vec::new(),
            start: None,
            denies_conflicts: false,
        }
    }

    /// Adds a flex or ocamllex file, or lexer overrides.
    #[must_use]
    pub fn lexer(mut self, path: impl Into<PathBuf>) -> Self {
        self.lexers.push(path.into());
        self
    }

    /// The rule to parse from, if not the default.
    #[must_use]
    pub fn start(self, name: &str) -> Self {
        Generator { start: Some(name.to_owned()), ..self }
    }

    /// Makes a conflict fail the build. Without conflicts, no input has several trees.
    #[must_use]
    pub fn deny_conflicts(self) -> Self {
        Generator { denies_conflicts: true, ..self }
    }

    /// Writes `STEM.rs` into `OUT_DIR`. It tells cargo of the files to watch and of the grammar's
    /// warnings, and of any error, which fails the build.
    pub fn run(&self) {
        for path in [&self.grammar].into_iter().chain(&self.lexers) {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        let tell = |level, message: String| {
            message.lines().for_each(|line| println!("cargo::{level}={line}"))
        };
        let written = self.read().and_then(|grammar| {
            let warnings =
                grammar.warnings().iter().filter(|it| it.severity() == Severity::Warning);
            warnings.for_each(|warning| tell("warning", warning.to_string()));
            self.write(&self.code_of(&grammar)?)
        });
        if let Err(error) = written {
            tell("error", error.to_string());
        }
    }

    /// The code that [`run`](Self::run) would write.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a file that cannot be read, a fault in the grammar, or a conflict that is denied.
    pub fn code(&self) -> Result<String, Error> {
        self.code_of(&self.read()?)
    }

    fn code_of(&self, grammar: &Grammar) -> Result<String, Error> {
        if self.denies_conflicts {
            refuse_conflicts(grammar)?;
        }
        typed::generate(grammar)
    }

    fn read(&self) -> Result<Grammar, Error> {
        let mut options =
            self.start.iter().fold(ReadOptions::new(), |options, name| options.start(name));
        for lexer in &self.lexers {
            options = options.lexer(source(lexer)?);
        }
        options.read(source(&self.grammar)?)
    }

    fn write(&self, code: &str) -> Result<(), Error> {
        let folder = env::var_os("OUT_DIR")
            .ok_or_else(|| Code::Usage.error("OUT_DIR is not set: this is for build scripts"))?;
        let path = Path::new(&folder)
            .join(self.grammar.file_name().unwrap_or_default())
            .with_extension("rs");
        fs::write(&path, code).map_err(|cause| {
            Code::File.error(format!("cannot write {}: {cause}", path.display())).into()
        })
    }
}

fn source(path: &Path) -> Result<Source, Diagnostic> {
    let name = path.display().to_string();
    match fs::read_to_string(path) {
        Ok(text) => Ok(Source::new(name, text)),
        Err(cause) => Err(Code::File.error(format!("cannot read {name}: {cause}"))),
    }
}

fn refuse_conflicts(grammar: &Grammar) -> Result<(), Error> {
    let automaton = inspect::Automaton::new(grammar, TableKind::Auto)?;
    let mut faults: Vec<Diagnostic> = Vec::new();
    for cell in automaton.conflicts() {
        let reduced = cell.actions().find_map(|action| match action {
            inspect::Action::Reduce(rule) => Some(rule),
            _ => None,
        });
        let Some(rule) =
            reduced.filter(|rule| faults.iter().all(|it| it.place() != Some(&rule.place())))
        else {
            continue;
        };
        let kind = if cell.shift_reduce() > 0 { "shift/reduce" } else { "reduce/reduce" };
        let fault = Code::Conflict
            .error(format!("a {kind} conflict on `{}`, after `{rule}`", cell.token().name()));
        faults.push(
            fault.at(rule.place()).with_help("`glrdbg explain` shows an example, and offers fixes"),
        );
    }
    if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn generator(folder: &Path, text: &str) -> Generator {
        fs::write(folder.join("g.glr"), text).unwrap();
        Generator::new(folder.join("g.glr"))
    }

    #[test]
    fn faults_and_denied_conflicts_name_their_line() {
        let folder = tempfile::tempdir().unwrap();
        let undefined = generator(folder.path(), "s : \"a\"\n  | missing ;").code().unwrap_err();
        assert!(undefined.to_string().contains("g.glr:2:5"), "{undefined}");

        let ambiguous = generator(folder.path(), "e : \"n\"\n  | e \"+\" e ;");
        assert!(ambiguous.code().unwrap().contains("pub enum E<'a>"));
        let conflict = ambiguous.deny_conflicts().code().unwrap_err().to_string();
        assert!(conflict.contains("g.glr:2:5") && conflict.contains("conflict"), "{conflict}");
    }
}
