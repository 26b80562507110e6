//! `glrdbg transform`: a grammar rewritten, with the same language, or combined with another.

use glrdbg_engine::workbench::{Operation, Transform};

use super::workbench::{Findings, HandoutArgs, StepsArgs};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::load::GrammarArgs;
use crate::options::JsonArgs;
use crate::print::Output;
use crate::project::Project;
use crate::request::{Request, Respond};

request! {
    #[command(after_help = "Examples:
  glrdbg transform remove-left-recursion arith-layered > ll.cfg
  glrdbg transform cnf palindromes --steps    the steps are comments, so it still reads back
  glrdbg transform native parser.y > parser.glr")]
    pub struct TransformRequest {
        /// The rewriting to apply
        pub step: Transformation = Transformation::Reduce,

        #[command(flatten)]
        pub grammar: GrammarArgs,

        /// The second grammar of a union or a concatenation
        #[arg(long, value_name = "GRAMMAR", required_if_eq_any = [("step", "union"), ("step", "concat")])]
        pub with: Option<std::path::PathBuf>,

        /// Leave precedence out even where the grammar then has more sentences
        #[arg(long)]
        pub drop_precedence: bool,

        #[command(flatten)]
        pub format: HandoutArgs,
        #[command(flatten)]
        pub steps: StepsArgs,

        #[command(flatten)]
        pub json: JsonArgs,
    }
}

choice! {
    pub enum Transformation {
        /// Drop the symbols that derive no word or are never reached
        Reduce,
        /// Remove empty rules; the start symbol keeps the empty word
        RemoveEmpty,
        /// Remove the rules that are one non-terminal
        RemoveUnits,
        /// Remove empty rules, unit rules and useless symbols
        Proper,
        /// Remove direct, indirect and hidden left recursion
        RemoveLeftRecursion,
        /// Give alternatives that start alike a common prefix
        LeftFactor,
        /// Chomsky normal form
        Cnf,
        /// The same rules and tokens, as one file in the native notation
        Native,
        /// The words of this grammar or of the one given by --with
        Union,
        /// A word of this grammar, and then one of the one given by --with
        Concat,
        /// Any number of its words in a row
        Star,
    }
}

impl Transformation {
    fn rewriting(self) -> Option<Transform> {
        Some(match self {
            Transformation::Reduce => Transform::Reduce,
            Transformation::RemoveEmpty => Transform::RemoveEmpty,
            Transformation::RemoveUnits => Transform::RemoveUnits,
            Transformation::Proper => Transform::Proper,
            Transformation::RemoveLeftRecursion => Transform::RemoveLeftRecursion,
            Transformation::LeftFactor => Transform::LeftFactor,
            Transformation::Cnf => Transform::Cnf,
            _ => return None,
        })
    }
}

impl Request for TransformRequest {
    type Response<'a> = Findings;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        project.fill(&mut self.grammar).map(drop)
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let grammar = context.load(&self.grammar, None)?;
        let flags = GrammarArgs {
            token_names: self.grammar.token_names,
            split_letters: self.grammar.split_letters,
            ..GrammarArgs::default()
        };
        let other = self
            .with
            .clone()
            .map(|grammar| context.load(&GrammarArgs { grammar, ..flags }, None))
            .transpose()?;
        let operation = match (self.step, &other) {
            (Transformation::Union, Some(other)) => Some(Operation::Union(other)),
            (Transformation::Concat, Some(other)) => Some(Operation::Concatenation(other)),
            (_, Some(_)) => return Err(Failure::invalid("only union and concat take --with")),
            (Transformation::Union | Transformation::Concat, None) => {
                return Err(Failure::invalid("union and concat need --with"));
            }
            (Transformation::Star, None) => Some(Operation::Star),
            (_, None) => None,
        };
        let bench = self.steps.workbench(&context.limits).drop_precedence(self.drop_precedence);
        let report = context.during("rewriting the grammar", || match self.step.rewriting() {
            Some(transform) => bench.transform(&grammar, transform),
            None if let Some(operation) = operation => bench.combine(&grammar, operation),
            None => bench.to_native(&grammar),
        })?;
        Findings::conclude(report, context, respond)
    }

    fn write(&self, findings: Findings, out: &mut Output) -> Result<(), Failure> {
        findings.write(self.json.json, self.format.format, out)
    }
}
