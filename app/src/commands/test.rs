//! `glrdbg test`: runs a file of cases, and shows how they differ or brings them up to date.

use std::io::{self, Write};
use std::path::PathBuf;

use glrdbg_engine::Code;
use serde::Serialize;

use crate::cases::{Case, CaseFile, Difference, Expectation};
use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::decode::FileEdit;
use crate::load::files::{self, Purpose};
use crate::load::{GrammarArgs, Input, unaccepted};
use crate::options::{JsonArgs, ParserArgs};
use crate::print::text::{cut, cut_start, escape, plural, width};
use crate::print::{Output, Role};
use crate::project::Project;
use crate::request::{Request, Respond};
use crate::system::App;

/// The columns shown on each side of the first difference.
const AROUND: usize = 44;

request! {
    #[command(after_help = "\
A case is a title, an input and what it must give. --update fills in a bare `---`.
  === two operators
  n + n * n
  --- 2 trees

Examples:
  glrdbg test arith
  glrdbg test parser.y parser.cases --update")]
    pub struct TestRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        /// The file of cases [default: the grammar's name with the extension .cases]
        #[serde(rename = "cases")]
        #[arg(value_name = "CASES", value_hint = clap::ValueHint::FilePath)]
        pub input: Option<PathBuf>,

        /// Rewrite each expectation that is wrong or missing
        #[arg(long)]
        pub update: bool,

        #[command(flatten)]
        pub json: JsonArgs,

        #[command(flatten)]
        pub parser: ParserArgs,
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Response<'a> {
    Case(CaseResult<'a>),
    /// The `fate` of the cases that did not pass is `failed` or `updated`.
    Summary {
        passed: usize,
        others: usize,
        fate: &'static str,
    },
}

record! {
    pub struct CaseResult<'a>(file: &'a str, case: &'a Case, fate: &'a str, it: Option<Difference>) {
        #[serde(skip)]
        file: &'a str = file,
        /// Whether the case had no expectation yet.
        #[serde(skip)]
        is_new: bool = case.expectation.is_none(),
        case: &'a str = &case.title,
        line: usize = case.line,
        result: &'a str = if it.is_some() { fate } else { "passed" },
        #[serde(skip_serializing_if = "Option::is_none")]
        difference: Option<Difference> = it,
    }
}

impl Request for TestRequest {
    type Response<'a> = Response<'a>;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        self.parser.fall_back_on(&project.fill(&mut self.grammar)?);
        Ok(())
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let grammar = context.load(&self.grammar, self.input.as_deref())?;
        let source = read_cases(self, context)?;
        let rewritten = source.file().filter(|_| self.update);
        if self.update && rewritten.is_none() {
            return Err(Failure::invalid(format!(
                "{} is no file that can be updated",
                source.name()
            ))
            .with_help("`glrdbg examples NAME --copy FOLDER` copies out bundled cases"));
        }
        let file = CaseFile::new(source.name(), source.text());
        let cases = file.cases()?;
        let parser = self.parser.build(&grammar, context)?;
        let (mut differences, mut changes) = (Vec::new(), Vec::new());
        let mut remarks = Vec::new();
        let progress = context.system.progress("testing");
        for case in &cases {
            progress(&format!("testing {}", case.title));
            let found = Expectation::observe(&parser, &case.input, case.expectation.as_ref())
                .map_err(|error| in_case(error.into(), source.name(), case))?;
            let dropped = parser.dropped_text(&case.input, None)?.into_iter();
            let name = format!("{}:{} ({})", source.name(), case.line, case.title);
            remarks.extend(dropped.map(|it| it.in_file(&name)));
            let difference = compare(case, &found);
            if difference.is_some() {
                changes.push((case, found));
            }
            differences.push(difference);
        }
        context.report(&unaccepted(&self.grammar.accept, &remarks));
        if let Some(path) = rewritten.filter(|_| !changes.is_empty()) {
            let text = file.with_expectations(&changes);
            let (encoding, texts) = (self.grammar.encoding, [source.text(), &text]);
            FileEdit::new(path, Purpose::Cases, encoding, texts, context)?.save(context)?;
        }
        let fate = if self.update { "updated" } else { "failed" };
        for (case, difference) in cases.iter().zip(differences) {
            respond(Response::Case(CaseResult::new(source.name(), case, fate, difference)))?;
        }
        if !self.json.json {
            respond(Response::Summary {
                passed: cases.len() - changes.len(),
                others: changes.len(),
                fate,
            })?;
        }
        Ok(if changes.is_empty() || self.update { Status::Done } else { Status::Rejected })
    }

    fn write(&self, response: Response, out: &mut Output) -> Result<(), Failure> {
        match response {
            _ if self.json.json => out.json(&response)?,
            Response::Case(case) => write_case(&case, self.update, out)?,
            Response::Summary { passed, others, fate } => writeln!(
                out,
                "{}: {passed} passed, {others} {fate}",
                plural(passed + others, "case")
            )?,
        }
        Ok(())
    }
}

fn read_cases(args: &TestRequest, app: &App) -> Result<Input, Failure> {
    let grammar = &args.grammar.grammar;
    match (&args.input, files::bundled(grammar, app)) {
        (None, Some(example)) => Ok(Input::bundled(example.cases, app)),
        (path, _) => {
            let path = path.clone().unwrap_or_else(|| grammar.with_extension("cases"));
            Input::from_file(&path, Purpose::Cases, &args.grammar, app)
        }
    }
}

fn in_case(mut failure: Failure, file: &str, case: &Case) -> Failure {
    let message = format!("this stopped the run at {file}:{}: {}", case.line, case.title);
    failure.diagnostics.push(Code::Cases.note(message));
    failure
}

fn compare(case: &Case, found: &Expectation) -> Option<Difference> {
    match &case.expectation {
        Some(expectation) => expectation.difference(found),
        None => Some(Difference {
            what: "the result".to_owned(),
            expected: "nothing yet (--update fills it in)".to_owned(),
            found: found.headline(),
        }),
    }
}

fn write_case(case: &CaseResult, is_update: bool, out: &mut Output) -> io::Result<()> {
    let Some(Difference { what, expected, found }) = &case.difference else { return Ok(()) };
    let word = out.theme.paint(if is_update { Role::Warning } else { Role::Error }, case.result);
    let (file, title) = (escape(case.file), escape(case.case));
    if is_update && case.is_new {
        return writeln!(out, "{word} {file}:{}: {title}: {found}", case.line);
    }
    writeln!(out, "{word} {file}:{}: {title}: {what} differs", case.line)?;
    let (expected, found) = (escape(expected), escape(found));
    let pairs = expected.chars().zip(found.chars());
    let shared: usize = pairs.take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum();
    let before = cut_start(&expected[..shared], AROUND);
    for (label, text) in [("expected", &expected), ("found", &found)] {
        let rest = out.theme.paint(Role::Marked, cut(&text[shared..], AROUND));
        writeln!(out, "  {label:8}  {before}{rest}")?;
    }
    writeln!(out, "  {:8}  {:2$}^", "", "", width(&before))
}
