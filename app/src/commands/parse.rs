//! `glrdbg parse`: accepts or rejects each input, and counts its trees.

use std::io::Write;
use std::path::{Path, PathBuf};

use glrdbg_engine::{Diagnostic, Error, Forest, Parser, SyntaxError};
use serde::Serialize;

use super::repair::{self, Recovered};
use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::input::no_input;
use crate::load::{GrammarArgs, Input, Remarks, SyntaxErrorJson, TokenArgs, files};
use crate::options::{DenyArgs, Finding, JsonArgs, ParserArgs};
use crate::print::report::{self, AssumedJson};
use crate::print::text::{escape, plural, trees};
use crate::print::{Output, Role};
use crate::project::Project;
use crate::request::{Request, Respond};
use crate::system::{App, FileKind};
use crate::{parallel, tree};

request! {
    #[command(after_help = "Examples:
  glrdbg parse arith --text 'n + n * n'
  glrdbg parse json small.json library.json --json
  glrdbg parse parser.y tests/*.txt --quiet --deny ambiguity")]
    pub struct ParseRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        /// The input files, or - for standard input; several are parsed in parallel
        #[serde(rename = "paths")]
        #[arg(value_name = "INPUT", value_hint = clap::ValueHint::FilePath)]
        pub input: Vec<PathBuf>,

        /// The input itself, in place of a file
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "input")]
        pub text: Option<String>,

        #[command(flatten)]
        pub tokens: TokenArgs,

        /// Print and count nothing: the exit status is the answer
        #[arg(long, short)]
        pub quiet: bool,

        /// Go on after a syntax error: by the grammar's error rules, or else by the smallest repair
        #[arg(long)]
        pub recover: bool,

        /// Parse at most this many inputs at a time [default: one for each processor]
        #[arg(long, short, value_name = "N")]
        pub jobs: Option<std::num::NonZeroUsize>,

        #[command(flatten)]
        pub json: JsonArgs,

        #[command(flatten)]
        pub deny: DenyArgs,

        #[command(flatten)]
        pub parser: ParserArgs,
    }
}

const UNCOUNTED: &str = "uncounted";

/// What became of one input.
#[derive(Serialize)]
pub struct Verdict {
    pub accepted: bool,
    #[serde(flatten)]
    pub answer: Answer,
    pub input: String,
    /// If it is not empty, the verdict is conditional.
    pub assumed: Vec<AssumedJson>,
    #[serde(skip_serializing_if = "Remarks::is_empty")]
    pub diagnostics: Remarks,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Answer {
    Accepted {
        /// The number in decimal, `infinite` or `uncounted`.
        trees: String,
        engine: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        cycle: Option<String>,
    },
    Rejected {
        error: SyntaxErrorJson,
        #[serde(flatten)]
        recovery: Option<Recovered>,
    },
    /// The input could not be read, or a limit was reached. The other inputs go on.
    Failed { failure: String, status: u8 },
}

/// What a worker hands back for one input. With `--quiet` there may be no answer, since nothing is counted.
struct Parsed {
    status: Status,
    is_ambiguous: bool,
    answer: Option<Answer>,
    assumed: Vec<AssumedJson>,
    diagnostics: Vec<Diagnostic>,
}

impl Request for ParseRequest {
    type Response<'a> = Verdict;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        self.parser.fall_back_on(&project.fill(&mut self.grammar)?);
        Ok(())
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        context.quiet = self.quiet;
        let grammar = context.load(&self.grammar, self.input.first().map(PathBuf::as_path))?;
        if self.text.is_none() && self.input.is_empty() {
            return Err(no_input(&self.grammar, context));
        }
        let size = |path: &PathBuf| {
            context.system.metadata(path).filter(|it| it.kind == FileKind::File).map(|it| it.size)
        };
        let bytes = self
            .text
            .as_ref()
            .map(|text| text.len() as u64)
            .or_else(|| self.input.iter().map(size).sum());
        let parser = self.parser.build_for(&grammar, bytes, context)?;
        let app = App::clone(context);
        let paths = if self.text.is_some() { &[PathBuf::from("<text>")][..] } else { &self.input };
        let progress = (!self.quiet).then(|| app.system.progress("parsing"));
        let (mut status, mut is_ambiguous, mut accepted) = (Status::Done, false, 0);
        let take = |index: usize, parsed: Result<(Parsed, Remarks), Failure>| {
            let among_others =
                |it| among_others(it, paths.len(), &app).map(|it| (it, Remarks::default()));
            let (parsed, remarks) = parsed.or_else(among_others)?;
            let is_accepted = parsed.status == Status::Done;
            status = status.max(parsed.status);
            is_ambiguous |= parsed.is_ambiguous;
            accepted += usize::from(is_accepted);
            if let Some((progress, answer)) = progress.as_ref().zip(parsed.answer) {
                progress(&format!("parsed {} inputs", index + 1));
                respond(Verdict {
                    accepted: is_accepted,
                    answer,
                    input: files::name_of(&paths[index]),
                    assumed: parsed.assumed,
                    diagnostics: remarks.clone(),
                })?;
            }
            context.report(&remarks.0);
            if !self.quiet || parsed.status > Status::Rejected {
                context.report(&parsed.diagnostics);
            }
            Ok::<_, Failure>(())
        };
        let threads = parallel::threads(paths.len(), self.jobs);
        let _memory = app.allow_jobs(threads);
        parallel::in_order(paths, threads, |path| self.parse(path, &parser, &app), take)
            .map_err(|failure| failure.after(status))?;
        if paths.len() > 1 && !self.quiet && !self.json.json {
            context.remark(&format!("{accepted} of {} inputs accepted", paths.len()));
        }
        let conflicts = self.deny.finds_conflicts(&grammar, &self.parser, context)?;
        Ok(status.max(self.deny.judge(is_ambiguous, conflicts, context)))
    }

    fn write(&self, verdict: Verdict, out: &mut Output) -> Result<(), Failure> {
        if self.json.json {
            out.json(&verdict)?;
        } else {
            if self.input.len() > 1 {
                write!(out, "{}: ", escape(&verdict.input))?;
            }
            let (role, word, detail) = verdict.answer.in_words();
            let condition = report::condition(&verdict.assumed);
            let detail = condition.iter().fold(detail, |detail, it| format!("{detail}; {it}"));
            writeln!(out, "{}: {}", out.theme.paint(role, word), escape(&detail))?;
        }
        if out.is_terminal {
            out.flush()?;
        }
        Ok(())
    }
}

impl ParseRequest {
    fn parse(&self, path: &Path, parser: &Parser, app: &App) -> Result<(Parsed, Remarks), Failure> {
        let input = match &self.text {
            Some(text) => Input::from_argument(text, &self.grammar, app),
            None => Input::read(path, &self.grammar, app)?,
        };
        let input = self.tokens.apply(input, app)?;
        let parser = input.parser(parser)?;
        let outcome = match self.recover && !self.quiet {
            true => repair::errors(&parser, &input),
            false if self.deny.denies(Finding::Ambiguity) => parser.parse(input.text()).map(Ok),
            // No tree is looked at, so only the size of the forest counts.
            false if self.quiet => parser.parse_within(input.text(), 1 << 20, 200).map(Ok),
            false => tree::parse_unasked(&parser, input.text()).map(Ok),
        };
        let assumed = |outcome: Result<&Forest, &Error>| match self.quiet {
            true => Vec::new(),
            false => report::assumed(&parser, input.text(), outcome),
        };
        let assumed = match &outcome {
            Ok(Ok(forest)) => assumed(Ok(forest)),
            Ok(Err((error, ..))) => assumed(Err(&Error::Syntax(error.clone()))),
            Err(error) => assumed(Err(error)),
        };
        let remarks = match &outcome {
            _ if self.quiet && !self.deny.denies(Finding::Warnings) => Remarks::default(),
            Ok(parsed) => Remarks::of(&input, &parser, parsed.as_ref().ok(), &self.grammar)?,
            Err(Error::Syntax(_)) => Remarks::of(&input, &parser, None, &self.grammar)?,
            Err(_) => Remarks::default(),
        };
        let parsed = match outcome {
            Ok(Ok(forest)) => {
                let parsed = self.accepted(&forest)?;
                if self.input.len() <= 1 {
                    app.discard(forest);
                }
                parsed
            }
            Ok(Err((error, recovered, messages))) => {
                rejected(&input, error, Some((recovered, messages)))
            }
            Err(Error::Syntax(error)) => rejected(&input, error, None),
            Err(error) => return Err(input.failure(error)),
        };
        if self.input.len() <= 1 {
            app.discard(input);
        }
        Ok((Parsed { assumed, ..parsed }, remarks))
    }

    fn accepted(&self, forest: &Forest) -> Result<Parsed, Error> {
        let is_ambiguous = self.deny.denies(Finding::Ambiguity) && forest.is_ambiguous();
        let count = (!self.quiet).then(|| forest.try_count()).transpose()?;
        let answer = count.map(|count| Answer::Accepted {
            trees: if forest.is_whole() { count.to_string() } else { UNCOUNTED.to_owned() },
            engine: forest.engine().to_string(),
            cycle: count.is_infinite().then(|| tree::cycle(forest)).flatten(),
        });
        Ok(Parsed {
            status: Status::Done,
            is_ambiguous,
            answer,
            assumed: Vec::new(),
            diagnostics: Vec::new(),
        })
    }
}

fn rejected(
    input: &Input,
    error: SyntaxError,
    all: Option<(Recovered, Vec<Diagnostic>)>,
) -> Parsed {
    let mut diagnostics = input.failure(Error::Syntax(error.clone())).diagnostics;
    let (recovery, messages) = all.unzip();
    if let Some(messages) = messages {
        diagnostics.splice(..1, messages);
    }
    let answer = Some(Answer::Rejected { error: SyntaxErrorJson::new(&error, input), recovery });
    Parsed {
        status: Status::Rejected,
        is_ambiguous: false,
        answer,
        assumed: Vec::new(),
        diagnostics,
    }
}

/// One input's failure ends the run only if there is no other input, or no time for it.
fn among_others(failure: Failure, inputs: usize, app: &App) -> Result<Parsed, Failure> {
    if inputs == 1 {
        return Err(failure);
    }
    app.poll()?;
    let Failure { status, diagnostics, .. } = failure;
    let failure = diagnostics.first().map_or("", Diagnostic::message).to_owned();
    let answer = Some(Answer::Failed { failure, status: status as u8 });
    Ok(Parsed { status, is_ambiguous: false, answer, assumed: Vec::new(), diagnostics })
}

impl Answer {
    /// The verdict's word in its role, and what follows it. Not escaped.
    fn in_words(&self) -> (Role, &'static str, String) {
        match self {
            Answer::Accepted { trees, .. } if trees == UNCOUNTED => {
                (Role::Good, "accepted", tree::NOT_COUNTED.to_owned())
            }
            Answer::Accepted { trees: count, engine, cycle } => {
                let cycle =
                    cycle.as_ref().map(|it| format!(", by the cycle {it}")).unwrap_or_default();
                (Role::Good, "accepted", format!("{}{cycle} ({engine})", trees(count)))
            }
            Answer::Rejected { error, recovery: None } => {
                (Role::Error, "rejected", format!("line {}, column {}", error.line, error.column))
            }
            Answer::Rejected { recovery: Some(Recovered { errors, recovered }), .. } => {
                let ending = if *recovered { "" } else { ", and no recovery from the last" };
                (Role::Error, "rejected", format!("{}{ending}", plural(errors.len(), "error")))
            }
            Answer::Failed { failure, .. } => (Role::Error, "failed", failure.clone()),
        }
    }
}
