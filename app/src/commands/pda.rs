//! `glrdbg pda`: pushdown automata.

use glrdbg_engine::workbench::{Acceptance, Pushdown, PushdownQuery};

use super::workbench::{self, Described, Findings, StepsArgs};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::handout::PageFormat;
use crate::load::{GrammarArgs, InputArgs};
use crate::options::JsonArgs;
use crate::print::Output;
use crate::project::Project;
use crate::request::{Request, Respond};

request! {
    #[command(
        mut_arg("grammar", |arg| arg
            .value_name("AUTOMATON")
            .help("A pushdown automaton (.pda), a grammar, or a name from `glrdbg examples`")),
        mut_arg("input", |arg| arg.help("A file with the word to run it on, or - for standard input")),
        after_help = "Examples:
  glrdbg pda anbn                          the automaton, and whether it is deterministic
  glrdbg pda palindromes --text abba       a run, with its configurations
  glrdbg pda anbn --accept-by empty-stack  the other way of accepting
  glrdbg pda anbn --to-grammar             a grammar of its language
  glrdbg pda arith > arith.pda             the automaton of a grammar"
    )]
    pub struct PdaRequest {
        #[command(flatten)]
        pub automaton: GrammarArgs,

        #[command(flatten)]
        pub input: InputArgs,

        /// First convert it to accept in this way
        #[arg(long, value_name = "WAY")]
        pub accept_by: Option<AcceptanceChoice>,

        /// Print a grammar of its language
        #[arg(long)]
        pub to_grammar: bool,
        /// From a grammar, build the automaton of items, which expands, reads and reduces
        #[arg(long)]
        pub items: bool,
        /// Read and write stacks with their top on the right
        #[arg(long)]
        pub top_right: bool,
        /// Draw the automaton, or write a handout
        #[arg(long, conflicts_with = "json")]
        pub format: Option<PageFormat>,

        #[command(flatten)]
        pub steps: StepsArgs,

        #[command(flatten)]
        pub json: JsonArgs,
    }
}

choice!(pub enum AcceptanceChoice for Acceptance { FinalState, EmptyStack });

impl Request for PdaRequest {
    type Response<'a> = Findings;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        project.fill(&mut self.automaton).map(drop)
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        if self.to_grammar && self.format.and_then(PageFormat::picture).is_some() {
            return Err(Failure::invalid("--to-grammar gives a grammar, which has no picture"));
        }
        let automaton =
            match workbench::describe(&self.automaton, self.input.path(), ".pda", context)? {
                Described::Automaton(_) if self.items => {
                    return Err(Failure::invalid(
                        "--items needs a grammar, and this is an automaton",
                    )
                    .with_help("--to-grammar gives one"));
                }
                Described::Grammar(grammar) if self.items => Pushdown::Items(grammar),
                Described::Automaton(source) => Pushdown::Automaton(source),
                Described::Grammar(grammar) => Pushdown::Grammar(grammar),
            };
        let input = self.input.read_if_given(&self.automaton, context)?;
        let mut query = PushdownQuery::default();
        query.word = input.map(|input| input.text().to_owned());
        query.to_grammar = self.to_grammar;
        query.top_on_right = self.top_right;
        query.acceptance = self.accept_by.map(Acceptance::from);
        let bench = self.steps.workbench(&context.limits);
        let report =
            context.during("working on the automaton", || bench.pushdown(&automaton, &query))?;
        Findings::conclude(report, context, respond)
    }

    fn write(&self, findings: Findings, out: &mut Output) -> Result<(), Failure> {
        findings.write(self.json.json, self.format, out)
    }
}
