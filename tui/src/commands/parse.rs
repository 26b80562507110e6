//! `glrdbg parse`: accepts or rejects each input, and counts its trees.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use glrdbg_engine::{Diagnostic, Error, Forest, Limits, Parser, SyntaxError};
use serde_json::{Value, json};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::{self, Input, TokenArgs};
use crate::options::{DenyArgs, Finding, GrammarArgs, JsonArgs, ParserArgs};
use crate::print::text::{escape, plural, trees};
use crate::print::{Progress, Role};
use crate::{guard, parallel, tree};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg parse arith --text 'n + n * n'
  glrdbg parse json small.json library.json --json
  glrdbg parse parser.y tests/*.txt --quiet --deny ambiguity")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,

    /// The input files, or - for standard input; several are parsed in parallel
    #[arg(value_name = "INPUT", value_hint = ValueHint::FilePath)]
    input: Vec<PathBuf>,

    /// The input itself, in place of a file
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "input")]
    text: Option<String>,

    #[command(flatten)]
    tokens: TokenArgs,

    /// Print and count nothing: the exit status is the answer
    #[arg(long, short)]
    quiet: bool,

    /// Go on after a syntax error: by the grammar's error rules, or else by the smallest repair
    #[arg(long)]
    recover: bool,

    /// Parse at most this many inputs at a time [default: one for each processor]
    #[arg(long, short, value_name = "N")]
    jobs: Option<std::num::NonZeroUsize>,

    #[command(flatten)]
    json: JsonArgs,

    #[command(flatten)]
    deny: DenyArgs,

    #[command(flatten)]
    pub(super) parser: ParserArgs,
}

/// What became of one input.
struct Verdict {
    status: Status,
    ambiguous: bool,
    /// What follows "accepted" or "rejected". Not escaped.
    detail: String,
    json: Value,
    diagnostics: Vec<Diagnostic>,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    context.quiet = args.quiet;
    let grammar = context.load(&args.grammar)?;
    if args.text.is_none() && args.input.is_empty() {
        return Err(load::no_input(&args.grammar));
    }
    let parser = args.parser.build(&grammar, context)?;
    let job = Job { args, parser: &parser, limits: context.limits.clone() };
    let paths = if args.text.is_some() { &[PathBuf::from("<text>")][..] } else { &args.input };
    let progress = (!args.quiet).then(|| Progress::start("parsing"));
    let (mut status, mut ambiguous, mut accepted) = (Status::Done, false, 0);
    let take = |index: usize, verdict: Result<Verdict, Failure>| {
        let verdict = verdict.or_else(|failure| among_others(failure, paths.len()))?;
        status = status.max(verdict.status);
        ambiguous |= verdict.ambiguous;
        accepted += usize::from(verdict.status == Status::Done);
        progress.iter().for_each(|line| line.set(format!("parsed {} inputs", index + 1)));
        show(args, &paths[index], verdict, context)
    };
    let threads = parallel::threads(paths.len(), args.jobs);
    let _memory = guard::Allowance::for_jobs(threads, &job.limits);
    parallel::in_order(paths, threads, |path| job.judge(path), take)
        .map_err(|failure| failure.after(status))?;
    if paths.len() > 1 && !args.quiet && !args.json.json {
        context.remark(format!("{accepted} of {} inputs accepted", paths.len()));
    }
    let conflicts = args.deny.finds_conflicts(&grammar, &args.parser, context)?;
    let found = [(Finding::Ambiguity, ambiguous), (Finding::Conflicts, conflicts)];
    Ok(status.max(args.deny.judge(context, &found)))
}

/// One input's failure ends the run only if there is no other input, or no time for it.
fn among_others(failure: Failure, inputs: usize) -> Result<Verdict, Failure> {
    if inputs == 1 {
        return Err(failure);
    }
    guard::check_clock()?;
    let Failure { status, diagnostics } = failure;
    let detail = diagnostics.first().map_or("", Diagnostic::message).to_owned();
    let json = json!({ "accepted": false, "failure": detail, "status": status as u8 });
    Ok(Verdict { status, ambiguous: false, detail, json, diagnostics })
}

fn show(
    args: &Args,
    path: &Path,
    mut verdict: Verdict,
    context: &mut Context,
) -> Result<(), Failure> {
    let name = load::bytes::name_of(path);
    if args.json.json && !args.quiet {
        verdict.json["input"] = name.into();
        context.out.json(&verdict.json)?;
    } else if !args.quiet {
        if args.input.len() > 1 {
            write!(context.out, "{}: ", escape(&name))?;
        }
        let word = match verdict.status {
            Status::Done => context.theme.paint(Role::Good, "accepted"),
            Status::Rejected => context.theme.paint(Role::Error, "rejected"),
            _ => context.theme.paint(Role::Error, "failed"),
        };
        writeln!(context.out, "{word}: {}", escape(&verdict.detail))?;
    }
    if !args.quiet || verdict.status > Status::Rejected {
        context.report(&verdict.diagnostics);
    }
    if context.out.is_terminal() {
        context.out.flush()?;
    }
    Ok(())
}

struct Job<'a> {
    args: &'a Args,
    parser: &'a Parser,
    limits: Limits,
}

impl Job<'_> {
    fn judge(&self, path: &Path) -> Result<Verdict, Failure> {
        let input = match &self.args.text {
            Some(text) => Input::from_argument(text, &self.args.grammar),
            None => Input::read(path, &self.args.grammar, &self.limits)?,
        };
        let input = self.args.tokens.apply(input, &self.limits)?;
        let parser = input.parser(self.parser)?;
        let verdict = match parser.parse(input.text()) {
            Ok(forest) => {
                let verdict = self.accepted(&forest)?;
                self.discard(forest);
                verdict
            }
            Err(Error::Syntax(error)) => self.rejected(&parser, &input, error)?,
            Err(error) => return Err(input.failure(error)),
        };
        self.discard(input);
        Ok(verdict)
    }

    /// The system frees the last forest faster than its destructor would.
    fn discard<T>(&self, large: T) {
        if self.args.input.len() <= 1 {
            std::mem::forget(large);
        }
    }

    fn accepted(&self, forest: &Forest) -> Result<Verdict, Error> {
        let ambiguous = self.args.deny.denies(Finding::Ambiguity) && forest.is_ambiguous();
        let (mut detail, mut json) = (String::new(), Value::Null);
        if !self.args.quiet {
            let (count, engine) = (forest.try_count()?, forest.engine().to_string());
            json = json!({ "accepted": true, "trees": count.to_string(), "engine": engine });
            detail = trees(&count);
            if let Some(cycle) = count.is_infinite().then(|| tree::cycle(forest)).flatten() {
                detail += &format!(", by the cycle {cycle}");
                json["cycle"] = cycle.into();
            }
            detail += &format!(" ({engine})");
        }
        Ok(Verdict { status: Status::Done, ambiguous, detail, json, diagnostics: Vec::new() })
    }

    fn rejected(
        &self,
        parser: &Parser,
        input: &Input,
        error: SyntaxError,
    ) -> Result<Verdict, Failure> {
        let place = error.place();
        let mut detail = format!("line {}, column {}", place.line(), place.column());
        let mut json = json!({ "accepted": false, "error": input.error_json(&error) });
        let mut diagnostics = input.failure(Error::Syntax(error)).diagnostics;
        if self.args.recover && !self.args.quiet {
            let (errors, reached_end) = self.recover(parser, input)?;
            let ending = if reached_end { "" } else { ", and no recovery from the last" };
            detail = format!("{}{ending}", plural(errors.len(), "error"));
            let (found, objects): (Vec<_>, Vec<_>) = errors.into_iter().unzip();
            diagnostics.splice(..1, found);
            json["errors"] = objects.into();
            json["recovered"] = reached_end.into();
        }
        Ok(Verdict { status: Status::Rejected, ambiguous: false, detail, json, diagnostics })
    }

    /// Every error, and whether the parse got to the end of the input.
    fn recover(
        &self,
        parser: &Parser,
        input: &Input,
    ) -> Result<(Vec<(Diagnostic, Value)>, bool), Error> {
        if !parser.grammar().has_error_rules() {
            return super::repair::recover(parser, input, &self.limits);
        }
        let recovery = parser.recover(input.text())?;
        let errors =
            recovery.errors().iter().map(|one| (input.diagnostic(one), input.error_json(one)));
        Ok((errors.collect(), recovery.forest().is_some()))
    }
}
