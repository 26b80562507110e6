//! What every command is given: its output, colours and limits.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ColorChoice;
use glrdbg_engine::{Diagnostic, Grammar, Limits, Severity};

use crate::failure::{Failure, Status};
use crate::load::{GrammarArgs, advice};
use crate::print::{Output, Progress, Theme, progress, report};

pub struct Context {
    /// Standard output, for results.
    pub out: Output,
    /// The colours of standard output.
    pub theme: Theme,
    /// The colours of standard error.
    pub error_theme: Theme,
    pub limits: Limits,
    /// Whether reports that hold no error are left out.
    pub quiet: bool,
    /// Whether every warning is shown, with none folded away.
    pub all_warnings: bool,
    /// The command's first INPUT, to recognise swapped arguments.
    pub first_input: Option<PathBuf>,
    warned: bool,
}

impl Context {
    pub fn new(colour: ColorChoice, limits: Limits) -> Self {
        Context {
            out: Output::new(),
            theme: Theme::of(&io::stdout(), colour),
            error_theme: Theme::of(&io::stderr(), colour),
            limits,
            quiet: false,
            all_warnings: false,
            first_input: None,
            warned: false,
        }
    }

    /// Reads the grammar with its lexers, and reports what the readers doubted.
    pub fn load(&mut self, args: &GrammarArgs) -> Result<Grammar, Failure> {
        let loaded = Progress::during("reading the grammar", || args.load(&self.limits)).map_err(
            |fault| advice::or_swapped(fault, &args.grammar, self.first_input.as_deref()),
        )?;
        self.report(&loaded.warnings);
        Ok(loaded.grammar)
    }

    /// Shows `diagnostics` on standard error, with long runs of one kind folded.
    pub fn report(&mut self, diagnostics: &[Diagnostic]) {
        self.warned |= diagnostics.iter().any(|one| one.severity() == Severity::Warning);
        if self.quiet && diagnostics.iter().all(|one| one.severity() != Severity::Error) {
            return;
        }
        let text = if self.all_warnings {
            diagnostics.iter().map(|one| report::render(one, self.error_theme)).collect()
        } else {
            report::render_folded(diagnostics, self.error_theme)
        };
        self.write_aside(&text);
    }

    /// Writes one line, already escaped, to standard error.
    pub fn remark(&mut self, line: impl std::fmt::Display) {
        self.write_aside(&format!("{line}\n"));
    }

    /// Reports `failure`, and gives its exit status.
    pub fn fail(&mut self, failure: &Failure) -> Status {
        self.report(&failure.diagnostics);
        failure.status
    }

    /// Whether any warning has been reported.
    pub fn warned(&self) -> bool {
        self.warned
    }

    fn write_aside(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        // Results come first, so that one terminal shows both streams in order. A fault in writing
        // them shows again at the next write, and a fault here has nowhere to be told.
        let _ = self.out.flush();
        let _ = progress::out_of_the_way(|| io::stderr().write_all(text.as_bytes()));
    }
}
