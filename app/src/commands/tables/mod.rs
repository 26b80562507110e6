//! `glrdbg tables`: the sets, item sets and tables that a textbook derives from a grammar.

mod picture;
pub mod response;
pub(super) mod text;

use glrdbg_engine::inspect::{Automaton, Sets, State};
use glrdbg_engine::workbench::Workbench;
use glrdbg_engine::{Error, Grammar, Limits, TableKind};
use response::Tables;

use super::workbench::Findings;
use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::handout::{Handout, PageFormat};
use crate::load::GrammarArgs;
use crate::options::{JsonArgs, TableArgs};
use crate::print::Output;
use crate::project::Project;
use crate::request::{Request, Respond};

request! {
    #[command(after_help = "Examples:
  glrdbg tables arith-layered --table slr     sets, item sets, action and goto
  glrdbg tables arith-layered --sets          only nullable, FIRST and FOLLOW
  glrdbg tables arith-layered --sets --steps  the same, round by round
  glrdbg tables palindromes --k 2             FIRST_2, FOLLOW_2 and the LL(2) table
  glrdbg tables arith --state 7               one state in full
  glrdbg tables arith --format svg > lr.svg   the automaton as a picture")]
    pub struct TablesRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        /// Show nullable, FIRST and FOLLOW
        #[arg(long, help_heading = "Parts")]
        pub sets: bool,

        /// Write ε in the FIRST of each nullable symbol
        #[arg(long, conflicts_with = "json")]
        pub epsilon: bool,
        /// Show the item sets, with their closures
        #[arg(long, help_heading = "Parts")]
        pub items: bool,

        /// Show the action and goto table
        #[arg(long, help_heading = "Parts")]
        pub actions: bool,

        /// Show this state in full: items, actions, and what precedence settled (repeatable)
        #[arg(long, value_name = "N", value_delimiter = ',', conflicts_with_all = ["items", "actions"],
              help_heading = "Parts")]
        pub state: Vec<usize>,

        #[command(flatten)]
        pub course: CourseArgs,

        /// Draw the automaton (with --state, those states and their neighbours), or write a handout
        #[arg(long, value_name = "FORMAT", conflicts_with = "json")]
        pub format: Option<PageFormat>,

        #[command(flatten)]
        pub json: JsonArgs,

        #[command(flatten)]
        pub table: TableArgs,
    }
}

impl Request for TablesRequest {
    type Response<'a> = Tables<'a>;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        self.table.fall_back_on(&project.fill(&mut self.grammar)?.table);
        Ok(())
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let picture = self.format.and_then(PageFormat::picture);
        if picture.is_some() && (self.sets || self.actions || self.course.has_no_picture()) {
            return Err(Failure::invalid("only automata and critical pairs can be drawn")
                .with_help("for sets and tables, give --format latex or markdown"));
        }
        let grammar = context.load(&self.grammar, None)?;
        let limits = &context.limits;
        let of_automaton = self.items || self.actions || !self.state.is_empty();
        let all = !(self.sets || of_automaton || self.course.selects());
        let build = || Automaton::with_limits(&grammar, self.table.kind(), limits);
        let automaton = (all || of_automaton).then(|| context.during("building the table", build));
        let automaton = automaton.transpose()?;
        let shows_sets = (all || self.sets) && picture.is_none();
        let overview = all && picture.is_none() && !self.json.json;
        respond(Tables {
            grammar: &grammar,
            epsilon: self.epsilon,
            sets: shows_sets.then(|| Sets::with_limits(&grammar, limits)).transpose()?,
            automaton: automaton.as_ref(),
            chosen: automaton
                .as_ref()
                .map_or(Ok(Vec::new()), |all| chosen_states(all, &self.state))?,
            items: all || self.items,
            actions: all || self.actions,
            closures: self.items || !self.state.is_empty(),
            rounds: self.course.rounds(&grammar, limits)?,
            course: self.course.parts(&grammar, self.table.kind(), self.sets, overview, limits)?,
        })?;
        Ok(Status::Done)
    }

    fn write(&self, tables: Tables, out: &mut Output) -> Result<(), Failure> {
        let Tables { rounds, course, .. } = &tables;
        let drawn = || course.picture().or_else(|| Some(picture::of(tables.automaton?, &tables)));
        match self.format.and_then(|format| Some((format.picture()?, drawn()?))) {
            Some((format, graph)) => graph.write(format, out)?,
            None if let Some(markup) = self.format.and_then(PageFormat::markup) => {
                let mut handout = Handout::default();
                rounds.add_to(&mut handout)?;
                add_parts(&tables, &mut handout)?;
                course.add_to(&mut handout)?;
                handout.write(markup, out)?;
            }
            None if self.json.json => out.json(&tables)?,
            None => {
                let has_own = tables.sets.is_some() || tables.automaton.is_some();
                rounds.write_text(false, out)?;
                text::write(&tables, !rounds.0.is_empty(), out.theme, out)?;
                course.write_text(has_own || !rounds.0.is_empty(), out)?;
            }
        }
        Ok(())
    }
}

fn add_parts(parts: &Tables, handout: &mut Handout) -> Result<(), Failure> {
    let is_chosen = !parts.chosen.is_empty();
    if parts.actions || is_chosen {
        handout.rules(parts.grammar)?;
    }
    if let Some(sets) = &parts.sets {
        handout.sets(sets, parts.epsilon)?;
    }
    let Some(automaton) = parts.automaton else { return Ok(()) };
    let states = parts.states();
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
        let help =
            if automaton.is_numbered_as_bison() && number <= last.max(automaton.states().len()) {
                "only bison has that state: glrdbg accepts without shifting $end".to_owned()
            } else {
                format!("its states are 0 to {last}")
            };
        let message = format!("the {} table has no state {number}", automaton.kind().title());
        Failure::invalid(message).with_help(help)
    };
    numbers.iter().map(|&number| automaton.state(number).ok_or_else(|| missing(number))).collect()
}

/// A larger grammar is seldom meant to be LL(1), and its conflicts would fill pages.
const MOST_RULES_IN_OVERVIEW: usize = 100;

request! {
    /// The parts that the workbench makes.
    pub struct CourseArgs {
        /// Show the LL(1) table with its conflicts, or with --k the LL(k) table
        #[arg(long, help_heading = "Parts")]
        pub ll: bool,

        /// Show FIRST_k, FOLLOW_k and the LL(k) table; with --sets or --ll, only that part
        #[arg(long, value_name = "K", help_heading = "Parts", value_parser = crate::options::from_one)]
        pub k: Option<usize>,

        /// Show the non-deterministic item automaton, and its determinisation; with --table lr1, with lookaheads
        #[arg(long, help_heading = "Parts")]
        pub item_automaton: bool,

        /// Find the lookaheads by extending the grammar: of LALR(1), or with --table lr1 of LR(1)
        #[arg(long, help_heading = "Parts")]
        pub extended_grammar: bool,
        /// Show the pairs of rules that nest either way, and the tree that precedence keeps
        #[arg(long, help_heading = "Parts")]
        pub critical_pairs: bool,

        /// Show nullable, FIRST and FOLLOW round by round, and the steps of other parts
        #[arg(long)]
        pub steps: bool,
    }
}

impl CourseArgs {
    /// Whether one of these parts was asked for by name.
    fn selects(&self) -> bool {
        self.ll
            || self.k.is_some()
            || self.item_automaton
            || self.extended_grammar
            || self.critical_pairs
    }

    fn has_no_picture(&self) -> bool {
        self.ll || self.k.is_some() || self.extended_grammar || self.steps
    }

    /// The rounds, which come before the sets that they lead to.
    fn rounds(&self, grammar: &Grammar, limits: &Limits) -> Result<Findings, Error> {
        let rounds = self.steps.then(|| Workbench::new(limits.clone()).rounds(grammar));
        Ok(Findings(rounds.into_iter().collect::<Result<_, _>>()?))
    }

    /// The parts that were asked for. `sets` is whether `--sets` was given. An `overview` of a
    /// small grammar has the LL(1) table.
    fn parts(
        &self,
        grammar: &Grammar,
        table: TableKind,
        sets: bool,
        overview: bool,
        limits: &Limits,
    ) -> Result<Findings, Error> {
        let (bench, mut reports) = (Workbench::new(limits.clone()).steps(self.steps), Vec::new());
        if let Some(k) = self.k.filter(|_| sets || !self.ll) {
            reports.push(bench.lookahead_sets(grammar, k)?);
        }
        let is_small = grammar.rules().nth(MOST_RULES_IN_OVERVIEW).is_none();
        if self.ll || overview && is_small || self.k.is_some() && !sets {
            reports.push(bench.ll_table(grammar, self.k.unwrap_or(1))?);
        }
        if self.item_automaton {
            let build = if table == TableKind::Lr1 {
                Workbench::lr1_item_automaton
            } else {
                Workbench::item_automaton
            };
            reports.push(build(&bench, grammar)?);
        }
        if self.extended_grammar {
            reports.push(bench.extended_grammar(grammar, table)?);
        }
        if self.critical_pairs {
            reports.push(bench.critical_pairs(grammar)?);
        }
        Ok(Findings(reports))
    }
}
