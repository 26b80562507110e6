//! `glrdbg test`: runs a file of cases, and shows how they differ or brings them up to date.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ValueHint;
use glrdbg_engine::Code;
use serde_json::json;

use crate::cases::{Case, CaseFile, Difference, Expectation};
use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::{self, Edit, Input, Purpose};
use crate::options::{GrammarArgs, JsonArgs, ParserArgs};
use crate::print::text::{cut, cut_start, escape, plural, width};
use crate::print::{Progress, Role};

/// The columns shown on each side of the first difference.
const AROUND: usize = 44;

#[derive(clap::Args)]
#[command(after_help = "\
A case is a title, an input and what it must give. --update fills in a bare `---`.
  === two operators
  n + n * n
  --- 2 trees

Examples:
  glrdbg test arith
  glrdbg test parser.y parser.cases --update")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,

    /// The file of cases [default: the grammar's name with the extension .cases]
    #[arg(value_name = "CASES", value_hint = ValueHint::FilePath)]
    input: Option<PathBuf>,

    /// Rewrite each expectation that is wrong or missing
    #[arg(long)]
    update: bool,

    #[command(flatten)]
    json: JsonArgs,

    #[command(flatten)]
    pub(super) parser: ParserArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let source = read_cases(args, context)?;
    let rewritten = source.file().filter(|_| args.update);
    if args.update && rewritten.is_none() {
        return Err(Failure::invalid(format!("{} is no file that can be updated", source.name()))
            .with_help("`glrdbg examples NAME --copy FOLDER` copies out bundled cases"));
    }
    let file = CaseFile::new(source.name(), source.text());
    let cases = file.cases()?;
    let parser = args.parser.build(&grammar, context)?;
    let (mut differences, mut changes) = (Vec::new(), Vec::new());
    let progress = Progress::start("testing");
    for case in &cases {
        progress.set(format!("testing {}", case.title));
        let found = Expectation::observe(&parser, &case.input, case.expectation.as_ref())
            .map_err(|error| in_case(error.into(), source.name(), case))?;
        let difference = compare(case, &found);
        if difference.is_some() {
            changes.push((case, found));
        }
        differences.push(difference);
    }
    if let Some(path) = rewritten.filter(|_| !changes.is_empty()) {
        let text = file.with_expectations(&changes);
        let (encoding, texts) = (args.grammar.encoding, [source.text(), &text]);
        Edit::new(path, Purpose::Cases, encoding, texts, &context.limits)?.save()?;
    }
    let status = if changes.is_empty() || args.update { Status::Done } else { Status::Rejected };
    for (case, difference) in cases.iter().zip(&differences) {
        show(args, source.name(), case, difference.as_ref(), context)?;
    }
    if !args.json.json {
        let (passed, fate) = (cases.len() - changes.len(), fate(args));
        let total = plural(cases.len(), "case");
        writeln!(context.out, "{total}: {passed} passed, {} {fate}", changes.len())?;
    }
    Ok(status)
}

fn read_cases(args: &Args, context: &Context) -> Result<Input, Failure> {
    let grammar = &args.grammar.grammar;
    match (&args.input, load::find::bundled(grammar)) {
        (None, Some(example)) => Ok(Input::bundled(example.cases)),
        (path, _) => {
            let path = path.clone().unwrap_or_else(|| grammar.with_extension("cases"));
            Input::read_cases(&path, &args.grammar, &context.limits)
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

fn fate(args: &Args) -> &'static str {
    if args.update { "updated" } else { "failed" }
}

fn show(
    args: &Args,
    file: &str,
    case: &Case,
    difference: Option<&Difference>,
    context: &mut Context,
) -> io::Result<()> {
    let (out, theme) = (&mut context.out, context.theme);
    if args.json.json {
        let result = difference.map_or("passed", |_| fate(args));
        let mut object = json!({ "case": case.title, "line": case.line, "result": result });
        if let Some(Difference { what, expected, found }) = difference {
            object["difference"] = json!({ "in": what, "expected": expected, "found": found });
        }
        return out.json(&object);
    }
    let Some(Difference { what, expected, found }) = difference else { return Ok(()) };
    let word = theme.paint(if args.update { Role::Warning } else { Role::Error }, fate(args));
    let (file, title) = (escape(file), escape(&case.title));
    if args.update && case.expectation.is_none() {
        return writeln!(out, "{word} {file}:{}: {title}: {found}", case.line);
    }
    writeln!(out, "{word} {file}:{}: {title}: {what} differs", case.line)?;
    let (expected, found) = (escape(expected), escape(found));
    let pairs = expected.chars().zip(found.chars());
    let shared: usize = pairs.take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum();
    let before = cut_start(&expected[..shared], AROUND);
    for (label, text) in [("expected", &expected), ("found", &found)] {
        let rest = theme.paint(Role::Marked, cut(&text[shared..], AROUND));
        writeln!(out, "  {label:8}  {before}{rest}")?;
    }
    writeln!(out, "  {:8}  {:2$}^", "", "", width(&before))
}
