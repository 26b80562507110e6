//! `glrdbg derive`: the naive search for a derivation.

use super::workbench::{Findings, HandoutArgs, StepsArgs};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::load::{GrammarArgs, InputArgs};
use crate::options::JsonArgs;
use crate::print::Output;
use crate::project::Project;
use crate::request::{Request, Respond};

request! {
    #[command(after_help = "Examples:
  glrdbg derive arith --text 'n + n'          a shortest leftmost derivation
  glrdbg derive arith --text 'n + n' --steps  with every form that was tried")]
    pub struct DeriveRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,
        #[command(flatten)]
        pub input: InputArgs,
        #[command(flatten)]
        pub format: HandoutArgs,
        #[command(flatten)]
        pub steps: StepsArgs,
        #[command(flatten)]
        pub json: JsonArgs,
    }
}

impl Request for DeriveRequest {
    type Response<'a> = Findings;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        project.fill(&mut self.grammar).map(drop)
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let grammar = context.load(&self.grammar, self.input.path())?;
        let input = self.input.read(&self.grammar, context)?;
        let bench = self.steps.workbench(&context.limits);
        let report =
            context.during("searching", || bench.search_derivations(&grammar, input.text()))?;
        Findings::conclude(report, context, respond)
    }

    fn write(&self, findings: Findings, out: &mut Output) -> Result<(), Failure> {
        findings.write(self.json.json, self.format.format, out)
    }
}
