//! The command line: its definition, and the typos in it that are forgiven or named.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

use clap::error::ErrorKind;
use clap::{ArgMatches, Args, ColorChoice, FromArgMatches, Subcommand};
use glrdbg_app::commands::bench::BenchRequest;
use glrdbg_app::commands::check::CheckRequest;
use glrdbg_app::commands::derive::DeriveRequest;
use glrdbg_app::commands::examples::ExamplesRequest;
use glrdbg_app::commands::explain::ExplainRequest;
use glrdbg_app::commands::generate::GenerateRequest;
use glrdbg_app::commands::parse::ParseRequest;
use glrdbg_app::commands::pda::PdaRequest;
use glrdbg_app::commands::regex::RegexRequest;
use glrdbg_app::commands::tables::TablesRequest;
use glrdbg_app::commands::test::TestRequest;
use glrdbg_app::commands::tokens::TokensRequest;
use glrdbg_app::commands::trace::TraceRequest;
use glrdbg_app::commands::transform::TransformRequest;
use glrdbg_app::commands::trees::TreesRequest;
use glrdbg_app::load::files;
use glrdbg_app::options::LimitArgs;
use glrdbg_app::print::text::{acts_on_terminal, escape};
use glrdbg_app::{App, Status};

use crate::debugger::DebugArgs;
use crate::manual::{CompletionsArgs, ManArgs};

#[derive(Subcommand)]
pub enum Command {
    /// Accept or reject inputs, and count their trees
    Parse(ParseRequest),
    /// List or draw the trees of an input
    Trees(TreesRequest),
    /// Print every step of a parse: stack, rest of input, action
    Trace(TraceRequest),
    /// Print the tokens of an input
    Tokens(TokensRequest),
    /// Time every engine that applies, beside deterministic mode
    Bench(BenchRequest),
    /// Report a grammar's class, conflicts and lints
    Check(CheckRequest),
    /// Explain each conflict, or where and why an input is ambiguous
    Explain(ExplainRequest),
    /// Print FIRST, FOLLOW, item sets, and the LR and LL tables
    Tables(TablesRequest),
    /// Rewrite a grammar, step by step
    Transform(TransformRequest),
    /// Turn a regular expression into an NFA, a DFA and the minimal DFA
    Regex(RegexRequest),
    /// Build and run pushdown automata
    Pda(PdaRequest),
    /// Search for a derivation by trying all, as one does by hand
    Derive(DeriveRequest),
    /// Generate sentences of a grammar
    Generate(GenerateRequest),
    /// Run a file of inputs with their expected trees, counts or errors
    Test(TestRequest),
    /// List, show or copy out the bundled grammars
    Examples(ExamplesRequest),
    /// Print a shell's completion script
    Completions(CompletionsArgs),
    /// Print the manual page
    Man(ManArgs),
    /// What runs when no command is named.
    #[command(skip)]
    Debug(DebugArgs),
}

/// The flags that every command takes.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits and messages")]
pub struct GlobalArgs {
    #[command(flatten)]
    pub limits: LimitArgs,

    /// Show every warning and note, with none folded away
    #[arg(long, global = true)]
    pub all_warnings: bool,

    /// When to colour the output; auto honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

const EXAMPLES: &str = "Examples:
  glrdbg dangling-else nested.txt          step through a bundled grammar's parse
  glrdbg parser.y input.txt                or through your own
  glrdbg trees arith --text 'n + n * n'    list the trees
  glrdbg explain parser.y                  see why each conflict exists";

/// The whole command line, from which help, completions and the manual page also come.
pub fn definition() -> clap::Command {
    let root = GlobalArgs::augment_args(DebugArgs::augment_args(clap::Command::new("glrdbg")));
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

/// Reads the process's arguments, or prints help or a usage error and exits.
pub fn read(app: &App) -> (GlobalArgs, Command) {
    let mut words = std::env::args_os().collect::<Vec<_>>();
    let both = matches(&mut words, app).and_then(|matches| {
        let command = match matches.subcommand() {
            Some(_) => Command::from_arg_matches(&matches)?,
            None => Command::Debug(DebugArgs::from_arg_matches(&matches)?),
        };
        Ok((GlobalArgs::from_arg_matches(&matches)?, command))
    });
    both.unwrap_or_else(|error| exit(&error))
}

/// clap would echo an argument as it is, even one that acts on a terminal.
fn exit(error: &clap::Error) -> ! {
    let is_harmless = |word: OsString| !word.to_string_lossy().contains(acts_on_terminal);
    if !error.use_stderr() || std::env::args_os().all(is_harmless) {
        error.exit();
    }
    let _ =
        error.to_string().lines().try_for_each(|line| writeln!(io::stderr(), "{}", escape(line)));
    std::process::exit(Status::Invalid as i32)
}

fn matches(words: &mut [OsString], app: &App) -> Result<ArgMatches, clap::Error> {
    let mut root = definition();
    let names: Vec<String> = root.get_subcommands().map(|it| it.get_name().to_owned()).collect();
    let is_command = |word: &OsString| names.iter().any(|name| word == name.as_str());
    let first = words.get(1).filter(|word| !is_command(word)).and_then(|word| word.to_str());
    let Some(first) = first else { return root.try_get_matches_from(&*words) };
    if first.starts_with('-') {
        // Flags may stand before their command, though clap would give them to the debugger.
        let error = match root.try_get_matches_from(&*words) {
            Err(error) if error.use_stderr() => error,
            other => return other,
        };
        let at = words.iter().skip(1).position(is_command).ok_or(error)?;
        words[1..=at + 1].rotate_right(1);
        return definition().try_get_matches_from(&*words);
    }
    let is_grammar =
        app.exists(Path::new(first)) || files::bundled(Path::new(first), app).is_some();
    let near = files::nearest(first, names.iter().map(String::as_str));
    let advice = match (root.try_get_matches_from_mut(&*words), near) {
        (read, _) if is_grammar => return read,
        (_, Some(near)) => format!("did you mean {near}?"),
        // The debugger takes two arguments, so a third was meant for a command.
        (Err(error), None) if error.use_stderr() && !first.contains(['.', '/']) => {
            "`glrdbg --help` lists the commands".to_owned()
        }
        (read, None) => return read,
    };
    let message = format!("{} is no command or file; {advice}", escape(first));
    Err(root.error(ErrorKind::InvalidSubcommand, message))
}
