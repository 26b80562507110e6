//! The commands: one file each, with its `Args` and its `run`.

mod bench;
mod check;
mod completions;
mod debug;
mod derive;
mod examples;
mod explain;
mod generate;
mod line;
mod man;
mod parse;
mod pda;
mod regex;
mod repair;
mod tables;
mod test;
mod tokens;
mod trace;
mod transform;
mod trees;
mod workbench;

use clap::{Args, Subcommand};

use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::options::{GlobalArgs, GrammarArgs, ParserArgs, project};
pub use line::CommandLine;

#[derive(Subcommand)]
pub enum Command {
    /// Accept or reject inputs, and count their trees
    Parse(parse::Args),
    /// List or draw the trees of an input
    Trees(trees::Args),
    /// Print every step of a parse: stack, rest of input, action
    Trace(trace::Args),
    /// Print the tokens of an input
    Tokens(tokens::Args),
    /// Time every engine that applies, beside deterministic mode
    Bench(bench::Args),
    /// Report a grammar's class, conflicts and lints
    Check(check::Args),
    /// Explain each conflict, or where and why an input is ambiguous
    Explain(explain::Args),
    /// Print FIRST, FOLLOW, item sets, and the LR and LL tables
    Tables(tables::Args),
    /// Rewrite a grammar, step by step
    Transform(transform::Args),
    /// Turn a regular expression into an NFA, a DFA and the minimal DFA
    Regex(regex::Args),
    /// Build and run pushdown automata
    Pda(pda::Args),
    /// Search for a derivation by trying all, as one does by hand
    Derive(derive::Args),
    /// Generate sentences of a grammar
    Generate(generate::Args),
    /// Run a file of inputs with their expected trees, counts or errors
    Test(test::Args),
    /// List, show or copy out the bundled grammars
    Examples(examples::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
    /// Print the manual page
    Man(man::Args),
    /// What runs when no command is named.
    #[command(skip)]
    Debug(debug::Args),
}

impl Command {
    /// Whether it waits for the user, so that no time limit applies.
    pub fn is_interactive(&self, context: &Context) -> bool {
        matches!(self, Command::Debug(_)) && debug::has_screen(context)
    }

    /// Fills in what the command line left open, from the grammar's project file.
    fn apply_project(&mut self, global: &mut GlobalArgs) -> Result<(), Failure> {
        let mut apply = |grammar: &mut GrammarArgs| project::apply(grammar, global);
        let mut with_parser =
            |grammar, parser: &mut ParserArgs| apply(grammar).map(|it| parser.fall_back_on(&it));
        match self {
            Command::Parse(args) => with_parser(&mut args.grammar, &mut args.parser)?,
            Command::Trees(args) => with_parser(&mut args.grammar, &mut args.parser)?,
            Command::Trace(args) => with_parser(&mut args.grammar, &mut args.parser)?,
            Command::Explain(args) => with_parser(&mut args.grammar, &mut args.parser)?,
            Command::Test(args) => with_parser(&mut args.grammar, &mut args.parser)?,
            Command::Debug(args) => with_parser(&mut args.grammar, &mut args.parser)?,
            Command::Check(args) => args.table.fall_back_on(&apply(&mut args.grammar)?.table),
            Command::Tables(args) => args.table.fall_back_on(&apply(&mut args.grammar)?.table),
            Command::Generate(args) => args.table.fall_back_on(&apply(&mut args.grammar)?.table),
            Command::Bench(args) => apply(&mut args.grammar).map(|it| args.fall_back_on(&it))?,
            Command::Tokens(args) => _ = apply(&mut args.grammar)?,
            Command::Transform(args) => _ = apply(&mut args.grammar)?,
            Command::Derive(args) => _ = apply(&mut args.grammar)?,
            Command::Pda(args) => _ = apply(&mut args.automaton)?,
            Command::Regex(_)
            | Command::Examples(_)
            | Command::Completions(_)
            | Command::Man(_) => {}
        }
        Ok(())
    }

    /// `line` is what the command came from. The debugger resolves it again when the project file changes.
    pub fn run(&self, line: &CommandLine, context: &mut Context) -> Outcome {
        match self {
            Command::Parse(args) => parse::run(args, context),
            Command::Trees(args) => trees::run(args, context),
            Command::Trace(args) => trace::run(args, context),
            Command::Tokens(args) => tokens::run(args, context),
            Command::Bench(args) => bench::run(args, context),
            Command::Check(args) => check::run(args, context),
            Command::Explain(args) => explain::run(args, context),
            Command::Tables(args) => tables::run(args, context),
            Command::Transform(args) => transform::run(args, context),
            Command::Regex(args) => regex::run(args, context),
            Command::Pda(args) => pda::run(args, context),
            Command::Derive(args) => derive::run(args, context),
            Command::Generate(args) => generate::run(args, context),
            Command::Test(args) => test::run(args, context),
            Command::Examples(args) => examples::run(args, context),
            Command::Completions(args) => completions::run(args, definition(), context),
            Command::Man(args) => man::run(args, definition(), context),
            Command::Debug(args) => debug::run(args, &|| line.resolve_debugger(), context),
        }
    }
}

const EXAMPLES: &str = "Examples:
  glrdbg dangling-else nested.txt          step through a bundled grammar's parse
  glrdbg parser.y input.txt                or through your own
  glrdbg trees arith --text 'n + n * n'    list the trees
  glrdbg explain parser.y                  see why each conflict exists";

/// The whole command line, from which help, completions and the manual page also come.
fn definition() -> clap::Command {
    let root = GlobalArgs::augment_args(debug::Args::augment_args(clap::Command::new("glrdbg")));
    Command::augment_subcommands(root)
        .version(env!("CARGO_PKG_VERSION"))
        .about("Step through a parse of any context-free grammar, forwards and backwards")
        .long_about(None)
        .after_help(EXAMPLES)
        .max_term_width(100)
        .arg_required_else_help(true)
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
}
