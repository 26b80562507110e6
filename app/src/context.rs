//! What a request is given while it runs: the app, and a way to tell the user of warnings.

use std::ops::Deref;
use std::path::Path;

use glrdbg_engine::{Diagnostic, Error, Forest, Grammar, Parser, Severity};

use crate::failure::Failure;
use crate::load::{Accepted, GrammarArgs, Input, Remarks, files, unaccepted};
use crate::print::report::AssumedJson;
use crate::print::text::escape;
use crate::print::{Message, report};
use crate::system::App;

pub struct Context<'a> {
    app: App,
    tell: &'a dyn Fn(Message),
    /// Whether reports that hold no error are left out.
    pub(crate) quiet: bool,
    /// Whether the warnings about another tool's grammar or lexer stand in full, and not in one line.
    pub(crate) lists_assumptions: bool,
    /// Whether any warning has been reported.
    pub(crate) has_warned: bool,
    is_foreign: bool,
    accepted: Vec<Accepted>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(app: App, tell: &'a dyn Fn(Message)) -> Self {
        Context {
            app,
            tell,
            quiet: false,
            lists_assumptions: false,
            has_warned: false,
            is_foreign: false,
            accepted: Vec::new(),
        }
    }

    /// Reads the grammar with its lexers, and reports the readers' warnings. The request's first
    /// `input` serves to recognise swapped arguments.
    pub fn load(&mut self, args: &GrammarArgs, input: Option<&Path>) -> Result<Grammar, Failure> {
        let (loaded, _) = args.open(input, self)?;
        self.is_foreign = loaded.grammar.notation().is_foreign()
            || args.lexer.iter().any(|lexer| files::is_named_as_lexer(lexer));
        self.accepted.clone_from(&args.accept);
        self.report(&unaccepted(&args.accept, &loaded.remarks));
        self.report_warnings(&loaded.warnings);
        Ok(loaded.grammar)
    }

    /// Reports the warnings about the loaded grammar, less those that the user has accepted.
    pub fn report_warnings(&mut self, diagnostics: &[Diagnostic]) {
        let diagnostics = unaccepted(&self.accepted, diagnostics);
        let is_brief = self.is_foreign && !self.lists_assumptions && !self.quiet;
        if is_brief && diagnostics.iter().any(|one| one.place().is_some()) {
            self.has_warned |= has(&diagnostics, Severity::Warning);
            (self.tell)(Message::Assumptions(&diagnostics));
        } else {
            self.report(&diagnostics);
        }
    }

    pub fn report(&mut self, diagnostics: &[Diagnostic]) {
        self.has_warned |= has(diagnostics, Severity::Warning);
        if !diagnostics.is_empty() && (!self.quiet || has(diagnostics, Severity::Error)) {
            (self.tell)(Message::Diagnostics(diagnostics));
        }
    }

    /// Says so if the `outcome` of parsing `text` rests on something that was assumed, and gives that.
    pub fn report_condition(
        &self,
        parser: &Parser,
        text: &str,
        outcome: Result<&Forest, &Error>,
    ) -> Vec<AssumedJson> {
        let assumed = report::assumed(parser, text, outcome);
        if let Some(condition) = report::condition(&assumed) {
            self.remark(&format!("the verdict is {}", escape(&condition)));
        }
        assumed
    }

    /// Reports the [`Remarks`] on an input, given what became of it.
    pub fn report_on(
        &mut self,
        (input, args): (&Input, &GrammarArgs),
        parser: &Parser,
        outcome: Result<Option<&Forest>, &Error>,
    ) -> Result<Remarks, Failure> {
        let remarks = match outcome {
            Ok(_) | Err(Error::Syntax(_)) => {
                Remarks::of(input, parser, outcome.ok().flatten(), args)?
            }
            Err(_) => Remarks::default(),
        };
        self.report(&remarks.0);
        Ok(remarks)
    }

    /// Tells one line, already escaped, that is no part of the result.
    pub fn remark(&self, line: &str) {
        (self.tell)(Message::Remark(line));
    }
}

impl Deref for Context<'_> {
    type Target = App;

    fn deref(&self) -> &App {
        &self.app
    }
}

fn has(diagnostics: &[Diagnostic], severity: Severity) -> bool {
    diagnostics.iter().any(|one| one.severity() == severity)
}
