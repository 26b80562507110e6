//! `glrdbg trace`: every step of a parse, or a picture of the stack at one.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use glrdbg_engine::trace::{Kind, Step, Trace};
use glrdbg_engine::{Engine, Error, Node, Parser};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::handout::{Handout, PageFormat};
use crate::load::{GrammarArgs, Input, InputArgs, TokenArgs};
use crate::options::{DenyArgs, Finding, JsonArgs, ParserArgs};
use crate::picture::stack_picture;
use crate::print::text::{escape, pad, width};
use crate::print::{Columns, Output, Role};
use crate::project::Project;
use crate::request::{Request, Respond};
use crate::steps::{Row, triangle};

const LEFT_OUT: &str = "these sets leave out the items that cannot take the next token, and empty \
                        rules; --textbook shows them";

request! {
    #[command(after_help = "Examples:
  glrdbg trace arith --text 'n + n * n'
  glrdbg trace arith --text 'n + n' --engine earley --why
  glrdbg trace arith --text 'n + n * n' --step 8 --format svg > stack.svg")]
    pub struct TraceRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        #[command(flatten)]
        pub input: InputArgs,

        #[command(flatten)]
        pub tokens: TokenArgs,

        /// Show only step K
        #[arg(long, value_name = "K")]
        pub step: Option<usize>,

        /// Draw the stack after that step, or write the steps as a handout
        #[arg(long, conflicts_with = "json", requires_ifs = [("dot", "step"), ("svg", "step")])]
        pub format: Option<PageFormat>,

        /// Under each step, say in a sentence what it did and why
        #[arg(long)]
        pub why: bool,

        #[command(flatten)]
        pub mode: ModeArgs,

        #[command(flatten)]
        pub json: JsonArgs,

        #[command(flatten)]
        pub deny: DenyArgs,

        #[command(flatten)]
        pub parser: ParserArgs,
    }
}

request! {
    /// Asks for the steps of another parse than the parser's own.
    pub struct ModeArgs {
        /// Parse as yacc does, and go on after a syntax error by the grammar's error rules
        #[arg(long)]
        pub recover: bool,
        /// Parse with Earley, and show whole sets as one fills them by hand
        #[arg(long, conflicts_with = "recover")]
        pub textbook: bool,
    }
}

impl ModeArgs {
    /// The engine that takes the steps.
    pub fn engine(&self, parser: &ParserArgs) -> Result<Engine, Failure> {
        match parser.engine() {
            engine if !self.textbook => Ok(engine),
            Engine::Auto | Engine::Earley => Ok(Engine::Earley),
            engine => Err(Failure::invalid(format!(
                "--textbook shows Earley's sets, and the engine is {engine}"
            ))
            .with_help("leave --engine out")),
        }
    }

    /// The trace of `text`, at its first step.
    pub fn start(&self, parser: &Parser, text: &str) -> Result<Trace, Error> {
        let new = match self {
            ModeArgs { recover: true, .. } => Trace::recovering,
            ModeArgs { textbook: true, .. } => Trace::textbook,
            _ => Trace::new,
        };
        new(parser, text.to_owned())
    }
}

record! {
    /// The step that `trace` stands at, which `row` shows.
    pub struct StepJson<'a>(trace: &'a Trace, step: Step<'a>, row: Row) {
        step: usize = row.index,
        kind: String = row.kind.to_string(),
        engine: String = row.engine.to_string(),
        position: usize = row.position,
        token: Option<&'a str> = step.token().map(Node::name),
        state: Option<usize> = step.state().map(|state| state.number()),
        rule: Option<usize> = step.rule().map(|rule| rule.number()),
        origin: Option<usize> = step.origin(),
        merge: bool = step.merges(),
        heads: Vec<usize> =
            trace.snapshot().heads().iter().map(|head| head.vertex.state().number()).collect(),
        stack: String = row.stack,
        action: String = step.action(),
        explanation: String = step.explanation(),
    }
}

impl Request for TraceRequest {
    type Response<'a> = &'a mut Trace;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        self.parser.fall_back_on(&project.fill(&mut self.grammar)?);
        Ok(())
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        self.mode.engine(&self.parser)?;
        let grammar = context.load(&self.grammar, self.input.path())?;
        let input = self.tokens.apply(self.input.read(&self.grammar, context)?, context)?;
        let parser = input.parser(&self.parser.build(&grammar, context)?)?;
        let mut trace = self.mode.start(&parser, input.text()).map_err(|it| input.failure(it))?;
        if let Some(step) = self.step {
            context.during("parsing", || reach(&mut trace, step, &input))?;
        }
        respond(&mut trace)?;
        let mut status = Status::Done;
        if self.step.is_none() {
            trace.seek(usize::MAX);
            if !self.json.json && trace.snapshot().engine() == Engine::Earley && !self.mode.textbook
            {
                context.remark(LEFT_OUT);
            }
            if let Some(outcome) = trace.result() {
                context.report_condition(&parser, input.text(), outcome);
            }
            context.report_on(
                (&input, &self.grammar),
                &parser,
                Ok(trace.result().and_then(Result::ok).filter(|_| !self.mode.recover)),
            )?;
            status = verdict(&trace, &input, context)?;
        }
        let is_ambiguous = self.deny.denies(Finding::Ambiguity) && is_ambiguous(&parser, &input)?;
        let conflicts = self.deny.finds_conflicts(&grammar, &self.parser, context)?;
        Ok(status.max(self.deny.judge(is_ambiguous, conflicts, context)))
    }

    fn write(&self, trace: &mut Trace, out: &mut Output) -> Result<(), Failure> {
        let steps = self.step.map_or(0..=usize::MAX, |step| step..=step);
        match self.format.and_then(PageFormat::picture) {
            Some(_) if self.why => {
                return Err(Failure::invalid("--why does not apply to a picture"));
            }
            Some(_) if trace.snapshot().focus().is_none() => {
                let message =
                    format!("the {} engine has no LR stack to draw", trace.snapshot().engine());
                return Err(Failure::invalid(message).with_help("use --engine auto, lr or glr"));
            }
            Some(format) => stack_picture(trace, format).write(format, out)?,
            None if let Some(markup) = self.format.and_then(PageFormat::markup) => {
                let mut handout = Handout::default();
                handout.steps(trace, self.step.unwrap_or(1)..=*steps.end(), self.why)?;
                handout.write(markup, out)?;
            }
            None if self.json.json => {
                for index in steps {
                    let Some(row) = Row::at(trace, index) else { break };
                    out.json(&StepJson::new(trace, trace.snapshot().step(), row))?;
                }
            }
            None => write_table(trace, steps, self.why, out)?,
        }
        Ok(())
    }
}

fn is_ambiguous(parser: &Parser, input: &Input) -> Result<bool, Error> {
    match parser.parse(input.text()) {
        Err(Error::Syntax(_)) => Ok(false),
        parsed => Ok(parsed?.is_ambiguous()),
    }
}

fn reach(trace: &mut Trace, step: usize, input: &Input) -> Result<(), Failure> {
    let reached = trace.seek(step);
    match trace.result() {
        _ if reached == step => Ok(()),
        Some(Err(stop @ (Error::Limit(_) | Error::Cancelled))) => Err(input.failure(stop.clone())),
        _ => Err(Failure::invalid(format!("there is no step {step}: the last is {reached}"))),
    }
}

fn verdict(trace: &Trace, input: &Input, context: &mut Context) -> Outcome {
    let recovered: Vec<_> =
        trace.recovered_errors().iter().map(|error| input.diagnostic(error)).collect();
    context.report(&recovered);
    match trace.result() {
        Some(Err(error)) if recovered.is_empty() || !matches!(error, Error::Syntax(_)) => {
            Err(input.failure(error.clone()))
        }
        _ if recovered.is_empty() => Ok(Status::Done),
        _ => Ok(Status::Rejected),
    }
}

/// Columns are fitted to this many rows at a time, and never narrow again.
const PAGE: usize = 200;
/// A longer input's triangle would be too wide to read.
const MOST_TRIANGLE_TOKENS: usize = 24;

#[derive(Default)]
struct Table {
    /// The titles of the stack and input columns, as last written.
    titles: Option<[&'static str; 2]>,
    widths: [usize; 3],
    set: Option<usize>,
}

/// Rows in columns, written as they come.
fn write_table(
    trace: &mut Trace,
    steps: RangeInclusive<usize>,
    why: bool,
    out: &mut Output,
) -> io::Result<()> {
    let is_whole = steps.start() != steps.end();
    let mut rows = steps.skip(usize::from(is_whole)).map_while(|index| {
        let row = Row::at(trace, index)?;
        Some((row, why.then(|| trace.snapshot().step().explanation())))
    });
    let mut table = Table::default();
    loop {
        let page: Vec<_> = rows.by_ref().take(PAGE).collect();
        for (row, _) in &page {
            table.fit(row);
        }
        for (row, explanation) in &page {
            table.write_row(row, out)?;
            if let Some(sentence) = explanation {
                let indent = " ".repeat(table.widths[0] + 4);
                writeln!(out, "{indent}{}", out.theme.paint(Role::Faint, escape(sentence)))?;
            }
        }
        if page.len() < PAGE {
            break;
        }
    }
    if trace.snapshot().engine() == Engine::Cyk
        && (2..=MOST_TRIANGLE_TOKENS + 1).contains(&trace.token_count())
    {
        let mut columns = Columns::new().align_right([0]);
        triangle(trace).into_iter().for_each(|row| columns.row(row));
        write!(out, "\n{columns}")?;
    }
    Ok(())
}

fn titles(row: &Row) -> [&'static str; 2] {
    match row.engine {
        Engine::Earley => ["", "rest of input"],
        Engine::Cyk => ["", "tokens"],
        _ => ["stack", "rest of input"],
    }
}

impl Table {
    fn fit(&mut self, row: &Row) {
        let [stack, input] = titles(row);
        let needs = [
            row.index.to_string().len().max(4),
            width(&row.stack).max(stack.len()),
            width(&row.input).max(input.len()),
        ];
        self.widths = std::array::from_fn(|column| self.widths[column].max(needs[column]));
    }

    fn write_row(&mut self, row: &Row, out: &mut Output) -> io::Result<()> {
        let titles = titles(row);
        if self.titles.replace(titles) != Some(titles) {
            let line = self.cells("step", titles[0], titles[1]) + "action";
            out.line(Role::Strong, line)?;
        }
        if row.engine == Engine::Earley && self.set.replace(row.position) != Some(row.position) {
            out.line(Role::Strong, format_args!("set {}", row.position))?;
        }
        write!(out, "{}", self.cells(&row.index.to_string(), &row.stack, &row.input))?;
        let role = match row.kind {
            Kind::Fork | Kind::Ambiguity | Kind::Restart => Role::Marked,
            Kind::Drop => Role::Faint,
            Kind::Fault | Kind::Error => Role::Error,
            Kind::Accept => Role::Good,
            _ => return writeln!(out, "{}", row.action),
        };
        out.line(role, &row.action)
    }

    fn cells(&self, step: &str, stack: &str, input: &str) -> String {
        let [steps, stacks, inputs] = self.widths;
        let stack = if stacks == 0 { String::new() } else { pad(stack, stacks + 2) };
        format!("{step:>steps$}  {stack}{}{input}  ", " ".repeat(inputs - width(input)))
    }
}
