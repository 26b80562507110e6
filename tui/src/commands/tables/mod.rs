//! `glrdbg tables`: the sets, item sets and tables that a textbook derives from a grammar.

mod grid;
mod json;
mod picture;
mod text;

use glrdbg_engine::Grammar;
use glrdbg_engine::inspect::{Automaton, Sets, State};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::options::{GrammarArgs, JsonArgs, TableArgs};
use crate::picture::PictureFormat;
use crate::print::Progress;

pub(super) use json::write_object;
pub(super) use text::{line_of, numbered_rules};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg tables arith-layered --table slr     sets, item sets, action and goto
  glrdbg tables arith-layered --sets          only nullable, FIRST and FOLLOW
  glrdbg tables arith --state 7               one state in full
  glrdbg tables arith --format svg > lr.svg   the automaton as a picture")]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,

    /// Show nullable, FIRST and FOLLOW
    #[arg(long, help_heading = "Parts")]
    sets: bool,

    /// Show the item sets, with their closures
    #[arg(long, help_heading = "Parts")]
    items: bool,

    /// Show the action and goto table
    #[arg(long, help_heading = "Parts")]
    actions: bool,

    /// Show this state in full: items, actions, and what precedence settled (repeatable)
    #[arg(long, value_name = "N", value_delimiter = ',', conflicts_with_all = ["items", "actions"],
          help_heading = "Parts")]
    state: Vec<usize>,

    /// Draw the automaton; with --state, those states and their neighbours
    #[arg(long, value_name = "FORMAT", conflicts_with_all = ["json", "sets", "actions"])]
    format: Option<PictureFormat>,

    #[command(flatten)]
    output: JsonArgs,

    #[command(flatten)]
    table: TableArgs,
}

/// What to show.
struct Parts<'a> {
    grammar: &'a Grammar,
    sets: Option<Sets>,
    automaton: Option<&'a Automaton>,
    /// The states that were asked for by number.
    chosen: Vec<State<'a>>,
    items: bool,
    actions: bool,
    /// Whether item sets were asked for by name, and so are never abridged.
    closures: bool,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let limits = &context.limits;
    let of_automaton = args.items || args.actions || !args.state.is_empty();
    let all = !(args.sets || of_automaton);
    let build = || Automaton::with_limits(&grammar, args.table.kind(), limits);
    let automaton = (all || of_automaton).then(|| Progress::during("building the table", build));
    let automaton = automaton.transpose()?;
    let shows_sets = (all || args.sets) && args.format.is_none();
    let parts = Parts {
        grammar: &grammar,
        sets: shows_sets.then(|| Sets::with_limits(&grammar, limits)).transpose()?,
        automaton: automaton.as_ref(),
        chosen: automaton.as_ref().map_or(Ok(Vec::new()), |all| chosen_states(all, &args.state))?,
        items: all || args.items,
        actions: all || args.actions,
        closures: args.items || !args.state.is_empty(),
    };
    match (args.format, parts.automaton) {
        (Some(format), Some(automaton)) => {
            picture::of(automaton, &parts).write(format, &mut context.out)?;
        }
        _ if args.output.json => json::write(&parts, &mut context.out)?,
        _ => text::write(&parts, context.theme, &mut context.out)?,
    }
    Ok(Status::Done)
}

fn chosen_states<'a>(
    automaton: &'a Automaton,
    numbers: &[usize],
) -> Result<Vec<State<'a>>, Failure> {
    let missing = |number| {
        let last = automaton.states().last().map_or(0, State::number);
        let help = if number < last
            || automaton.grammar().notation() == glrdbg_engine::Notation::Bison
                && number == automaton.state_count()
        {
            "that is a state which only bison has: glrdbg accepts without shifting $end".to_owned()
        } else {
            format!("its states are 0 to {last}")
        };
        let message = format!("the {} table has no state {number}", automaton.kind().title());
        Failure::invalid(message).with_help(help)
    };
    numbers.iter().map(|&number| automaton.state(number).ok_or_else(|| missing(number))).collect()
}
