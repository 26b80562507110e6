//! `glrdbg tables`: the sets, item sets and tables that a textbook derives from a grammar.

mod grid;
mod json;
mod parts;
mod picture;
mod text;

use crate::guard;
use glrdbg_engine::Notation;
use glrdbg_engine::inspect::{Automaton, Sets, State};

use super::workbench::CourseArgs;
use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::options::{GrammarArgs, JsonArgs, TableArgs};
use crate::picture::PictureFormat;
use crate::print::Progress;
use parts::Parts;

pub(super) use json::write_object;
pub(super) use text::{counted_states, line_of, numbered_rules};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg tables arith-layered --table slr     sets, item sets, action and goto
  glrdbg tables arith-layered --sets          only nullable, FIRST and FOLLOW
  glrdbg tables arith-layered --sets --steps  the same, round by round
  glrdbg tables palindromes --k 2             FIRST_2, FOLLOW_2 and the LL(2) table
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

    #[command(flatten)]
    course: CourseArgs,

    /// Draw the automaton; with --state, those states and their neighbours
    #[arg(long, value_name = "FORMAT", conflicts_with_all = ["json", "sets", "actions"])]
    format: Option<PictureFormat>,

    #[command(flatten)]
    output: JsonArgs,

    #[command(flatten)]
    table: TableArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let limits = &context.limits;
    let of_automaton = args.items || args.actions || !args.state.is_empty();
    let all = !(args.sets || of_automaton || args.course.selects());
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
    let rounds = args.course.rounds(&grammar, limits)?;
    let overview = all && args.format.is_none() && !args.output.json;
    let course = args.course.parts(&grammar, args.sets, overview, limits)?;
    let (theme, out) = (context.theme, &mut context.out);
    let drawn = || course.picture().or_else(|| Some(picture::of(parts.automaton?, &parts)));
    guard::bound_output(limits, || {
        match args.format.and_then(|format| Some((format, drawn()?))) {
            Some((format, graph)) => graph.write(format, out)?,
            None if args.output.json => {
                json::write(&parts, rounds.json().into_iter().chain(course.json()), out)?
            }
            None => {
                let has_own = parts.sets.is_some() || parts.automaton.is_some();
                rounds.write_text(false, theme, out)?;
                text::write(&parts, !rounds.0.is_empty(), theme, out)?;
                course.write_text(has_own || !rounds.0.is_empty(), theme, out)?;
            }
        }
        Ok(Status::Done)
    })
}

fn chosen_states<'a>(
    automaton: &'a Automaton,
    numbers: &[usize],
) -> Result<Vec<State<'a>>, Failure> {
    let missing = |number| {
        let last = automaton.states().last().map_or(0, State::number);
        let is_bisons = automaton.grammar().notation() == Notation::Bison;
        let help = if is_bisons && number <= last.max(automaton.states().len()) {
            "only bison has that state: glrdbg accepts without shifting $end".to_owned()
        } else {
            format!("its states are 0 to {last}")
        };
        let message = format!("the {} table has no state {number}", automaton.kind().title());
        Failure::invalid(message).with_help(help)
    };
    numbers.iter().map(|&number| automaton.state(number).ok_or_else(|| missing(number))).collect()
}
