//! What every command is given: its output, colours and limits.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ColorChoice;
use glrdbg_engine::{Diagnostic, Grammar, Limits, Notation, Severity};

use crate::failure::{Failure, Status};
use crate::load::accepted::{Accepted, unaccepted};
use crate::load::{GrammarArgs, advice, find};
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
    /// Whether the warnings about a foreign grammar or lexer stand in full, and not in one line.
    pub lists_assumptions: bool,
    is_brief: bool,
    accepted: Vec<Accepted>,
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
            lists_assumptions: false,
            is_brief: false,
            accepted: Vec::new(),
            warned: false,
        }
    }

    /// Reads the grammar with its lexers, and reports what the readers doubted.
    pub fn load(&mut self, args: &GrammarArgs) -> Result<Grammar, Failure> {
        let loaded = Progress::during("reading the grammar", || args.load(&self.limits)).map_err(
            |fault| advice::or_swapped(fault, &args.grammar, self.first_input.as_deref()),
        )?;
        let is_own = matches!(
            loaded.grammar.notation(),
            Notation::Plain | Notation::Native | Notation::Ebnf | Notation::Abnf
        );
        let has_foreign_lexer = args.lexer.iter().any(|lexer| find::is_named_as_lexer(lexer));
        self.is_brief = (!is_own || has_foreign_lexer) && !self.lists_assumptions;
        self.accepted.clone_from(&args.accept);
        self.report(&unaccepted(&args.accept, &loaded.remarks));
        self.report_doubts(&loaded.warnings);
        Ok(loaded.grammar)
    }

    /// Shows what was doubted in a grammar, less what the user has accepted. Outside `check`, that is
    /// one line for a foreign grammar or lexer.
    pub fn report_doubts(&mut self, diagnostics: &[Diagnostic]) {
        let diagnostics = unaccepted(&self.accepted, diagnostics);
        if self.is_brief
            && !self.all_warnings
            && !self.quiet
            && diagnostics.iter().any(|one| one.place().is_some())
        {
            self.warned |= diagnostics.iter().any(|one| one.severity() == Severity::Warning);
            self.write_aside(&report::render_in_one_line(&diagnostics, self.error_theme));
        } else {
            self.report(&diagnostics);
        }
    }

    /// Shows `diagnostics` on standard error, with long runs of one kind folded.
    pub fn report(&mut self, diagnostics: &[Diagnostic]) {
        self.warned |= diagnostics.iter().any(|one| one.severity() == Severity::Warning);
        if self.quiet && diagnostics.iter().all(|one| one.severity() != Severity::Error) {
            return;
        }
        let text = if self.all_warnings {
            diagnostics.iter().map(|one| one.render(self.error_theme.is_coloured())).collect()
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
