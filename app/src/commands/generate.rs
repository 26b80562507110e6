//! `glrdbg generate`: sentences of a grammar.

use std::io::Write;

use glrdbg_engine::explain::{ExplainOptions, Generator};
use glrdbg_engine::{Code, Error, Rule};
use serde::Serialize;

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::GrammarArgs;
use crate::load::decode::as_bytes;
use crate::options::{JsonArgs, TableArgs};
use crate::print::Output;
use crate::print::text::{escape, plural};
use crate::project::Project;
use crate::request::{Request, Respond};

const COUNT: usize = 10;
const LENGTH: usize = 20;

request! {
    #[command(after_help = "Examples:
  glrdbg generate arith                      the ten shortest sentences
  glrdbg generate json --seed 7 --length 50  random ones; a seed always gives the same
  glrdbg generate parser.y --cover --json    sentences that together use every rule")]
    pub struct GenerateRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        /// How many sentences to print [default: 10, or all with --cover]
        #[arg(long, short = 'n', value_name = "N", visible_alias = "count")]
        pub limit: Option<usize>,

        /// Draw sentences at random, rather than shortest first
        #[arg(long)]
        pub random: bool,

        /// The seed for random sentences; implies --random [default: 0]
        #[arg(long, value_name = "N")]
        pub seed: Option<u64>,

        /// The most tokens in a random sentence, unless none is so short; implies --random [default: 20]
        #[arg(long, value_name = "TOKENS")]
        pub length: Option<usize>,

        /// Print short sentences that together use every rule
        #[arg(long, conflicts_with_all = ["random", "seed", "length"])]
        pub cover: bool,

        #[command(flatten)]
        pub json: JsonArgs,

        #[command(flatten)]
        pub table: TableArgs,
    }
}

#[derive(Serialize)]
pub struct Sentence {
    pub sentence: String,
}

impl Request for GenerateRequest {
    type Response<'a> = Sentence;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        self.table.fall_back_on(&project.fill(&mut self.grammar)?.table);
        Ok(())
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let grammar = context.load(&self.grammar, None)?;
        let options = ExplainOptions::new().table(self.table.kind()).limits(context.limits.clone());
        let generator = context.during("building the table", || options.generator(&grammar))?;
        warn_of_tokens(&generator, context);
        let _progress = context.system.progress("generating");
        if self.cover {
            let coverage = generator.covering()?;
            self.list(coverage.sentences().iter().cloned().map(Ok), usize::MAX, context, respond)?;
            let note = |rule: &Rule| {
                Code::NoSentence
                    .note(format!("no sentence was found that uses `{rule}`"))
                    .at(rule.place())
            };
            context.report(&coverage.missed().iter().map(note).collect::<Vec<_>>());
        } else if self.random || self.seed.is_some() || self.length.is_some() {
            let random = generator.random(self.seed.unwrap_or(0), self.length.unwrap_or(LENGTH));
            self.list(random, COUNT, context, respond)?;
        } else {
            self.list(generator.shortest(), COUNT, context, respond)?;
        }
        Ok(Status::Done)
    }

    fn write(&self, response: Sentence, out: &mut Output) -> Result<(), Failure> {
        if self.json.json {
            out.json(&response)?;
        } else if out.is_terminal {
            writeln!(out, "{}", escape(&response.sentence))?;
            out.flush()?;
        } else if self.grammar.bytes {
            out.write_all(&as_bytes(&(response.sentence + "\n")))?;
        } else {
            // In a pipe, a sentence must stay one that parses.
            writeln!(out, "{}", response.sentence)?;
        }
        Ok(())
    }
}

impl GenerateRequest {
    /// Responds with as many `sentences` as were asked for, or else with `count`.
    fn list(
        &self,
        sentences: impl Iterator<Item = Result<String, Error>>,
        count: usize,
        context: &mut Context,
        respond: Respond<Self>,
    ) -> Result<(), Failure> {
        let mut is_empty = self.limit != Some(0);
        for sentence in sentences.take(self.limit.unwrap_or(count)) {
            let sentence = sentence.map_err(|error| Failure::from(error).after(Status::Limit))?;
            respond(Sentence { sentence })?;
            is_empty = false;
        }
        if is_empty {
            let warning = Code::NoSentence.warning("no sentence was found");
            context.report(&[warning.with_help("trees of over a million nodes are not tried")]);
        }
        Ok(())
    }
}

fn warn_of_tokens(generator: &Generator, context: &mut Context) {
    let mut tokens = generator.unwritable_tokens();
    let count = plural(tokens.len(), "token");
    if tokens.len() > 5 {
        tokens.splice(5.., ["…"]);
    }
    if !tokens.is_empty() {
        let message = format!(
            "the lexer never gives {count}, which no sentence here holds: {}",
            tokens.join(" ")
        );
        let help = "with --token-names, every token is written as its name";
        context.report(&[Code::UnmatchedToken.warning(message).with_help(help)]);
    }
}
