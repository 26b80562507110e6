//! `glrdbg tables`: the sets, item sets and tables that a textbook derives from a grammar.

mod json;
mod parts;
mod picture;
mod text;

use glrdbg_engine::Notation;
use glrdbg_engine::inspect::{Automaton, Sets, State};

use super::workbench::CourseArgs;
use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::handout::{Handout, PageFormat};
use crate::options::{GrammarArgs, JsonArgs, TableArgs};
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
    pub(super) grammar: GrammarArgs,

    /// Show nullable, FIRST and FOLLOW
    #[arg(long, help_heading = "Parts")]
    sets: bool,

    /// Write ε in the FIRST of each nullable symbol
    #[arg(long, conflicts_with = "json")]
    epsilon: bool,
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

    /// Draw the automaton (with --state, those states and their neighbours), or write a handout
    #[arg(long, value_name = "FORMAT", conflicts_with = "json")]
    format: Option<PageFormat>,

    #[command(flatten)]
    output: JsonArgs,

    #[command(flatten)]
    pub(super) table: TableArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let picture = args.format.and_then(PageFormat::picture);
    if picture.is_some() && (args.sets || args.actions || args.course.has_no_picture()) {
        return Err(Failure::invalid("only automata and critical pairs can be drawn")
            .with_help("for sets and tables, give --format latex or markdown"));
    }
    let grammar = context.load(&args.grammar)?;
    let limits = &context.limits;
    let of_automaton = args.items || args.actions || !args.state.is_empty();
    let all = !(args.sets || of_automaton || args.course.selects());
    let build = || Automaton::with_limits(&grammar, args.table.kind(), limits);
    let automaton = (all || of_automaton).then(|| Progress::during("building the table", build));
    let automaton = automaton.transpose()?;
    let shows_sets = (all || args.sets) && picture.is_none();
    let parts = Parts {
        grammar: &grammar,
        epsilon: args.epsilon,
        sets: shows_sets.then(|| Sets::with_limits(&grammar, limits)).transpose()?,
        automaton: automaton.as_ref(),
        chosen: automaton.as_ref().map_or(Ok(Vec::new()), |all| chosen_states(all, &args.state))?,
        items: all || args.items,
        actions: all || args.actions,
        closures: args.items || !args.state.is_empty(),
    };
    let rounds = args.course.rounds(&grammar, limits)?;
    let overview = all && picture.is_none() && !args.output.json;
    let course = args.course.parts(&grammar, args.table.kind(), args.sets, overview, limits)?;
    let (theme, out) = (context.theme, &mut context.out);
    let drawn = || course.picture().or_else(|| Some(picture::of(parts.automaton?, &parts)));
    match picture.and_then(|format| Some((format, drawn()?))) {
        Some((format, graph)) => graph.write(format, out)?,
        None if let Some(markup) = args.format.and_then(PageFormat::markup) => {
            let mut handout = Handout::default();
            rounds.add_to(&mut handout)?;
            add_parts(&parts, &mut handout)?;
            course.add_to(&mut handout)?;
            handout.write(markup, out)?;
        }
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
}

fn add_parts(parts: &Parts, handout: &mut Handout) -> Result<(), Failure> {
    let is_chosen = !parts.chosen.is_empty();
    if parts.actions || is_chosen {
        handout.rules(parts.grammar)?;
    }
    if let Some(sets) = &parts.sets {
        handout.sets(sets, parts.epsilon)?;
    }
    let Some(automaton) = parts.automaton else { return Ok(()) };
    let states = if is_chosen { parts.chosen.clone() } else { automaton.states().collect() };
    if parts.items || is_chosen {
        handout.item_sets(automaton, states.iter().copied())?;
    }
    if parts.actions || is_chosen {
        handout.actions(automaton, states.iter().copied())?;
    }
    Ok(())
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
