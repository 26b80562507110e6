//! What the workbench's commands share: finding automata, and printing reports.

mod course;
mod findings;

use std::path::Path;

use glrdbg_engine::workbench::Workbench;
use glrdbg_engine::{Grammar, Limits, Source};

use crate::context::Context;
use crate::failure::Failure;
use crate::handout::PageFormat;
use crate::load::{Sources, find};
use crate::options::GrammarArgs;

pub use course::CourseArgs;
pub use findings::Findings;

#[derive(clap::Args, Clone)]
pub struct StepsArgs {
    /// Show how each result is reached
    #[arg(long)]
    steps: bool,
}

impl StepsArgs {
    pub fn workbench(&self, limits: &Limits) -> Workbench {
        Workbench::new(limits.clone()).steps(self.steps)
    }
}

/// The `--format` of a command that has no picture.
#[derive(clap::Args, Clone)]
pub struct HandoutArgs {
    /// Write a handout
    #[arg(long, conflicts_with = "json", value_parser = PageFormat::of_handouts())]
    pub format: Option<PageFormat>,
}

/// What a file that stands for an automaton holds.
pub enum Described {
    Automaton(Source),
    Grammar(Grammar),
}

/// A file, or else a bundled automaton with this `extension`, or else a bundled grammar. A file is
/// an automaton unless its name says that it is a grammar.
pub fn describe(
    args: &GrammarArgs,
    extension: &str,
    context: &mut Context,
) -> Result<Described, Failure> {
    let path = &args.grammar;
    let kin = || glrdbg_grammars::automata().iter().filter(|file| file.name.ends_with(extension));
    let is_meant =
        |name: &str| path == Path::new(name) || path == &Path::new(name).with_extension("");
    if let Some(file) = kin().find(|file| is_meant(file.name) && !path.is_file()) {
        return Ok(Described::Automaton(Source::new(file.name, file.text)));
    }
    if find::is_named_as_grammar(path) || find::bundled(path).is_some() {
        return context.load(args).map(Described::Grammar);
    }
    if args.start.is_some() || !args.lexer.is_empty() || args.token_names || args.ignore_case {
        let failure = Failure::invalid("the flags for a grammar do not apply to an automaton");
        return Err(failure.with_help("a grammar's file name ends in .cfg, .glr, .y or .mly"));
    }
    Sources::new(args.encoding, &context.limits).read_other(path).map(Described::Automaton).map_err(
        |failure| {
            if path.exists() || path == Path::new("-") {
                return failure;
            }
            let names: Vec<&str> = kin().map(|file| file.name).collect();
            failure.with_help(format!("name a file, or a bundled automaton: {}", names.join(", ")))
        },
    )
}
