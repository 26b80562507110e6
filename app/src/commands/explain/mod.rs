//! `glrdbg explain`: why each conflict exists, or where and why an input is ambiguous or rejected.

mod ambiguities;
mod args;
mod conflicts;
mod fixes;
mod input;
mod outlines;
mod parsers;
mod patch;
mod rerun;
pub mod response;
mod since;

use std::io::Write;

use glrdbg_engine::explain::{Conflict, ExplainOptions, Fix, Reason, Safety, Verdict};
use glrdbg_engine::{Code, Error, Grammar, Limit, Parser};
use response::{Conflicts, Parsed, Rejection, Response};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::Input;
use crate::print::Output;
use crate::project::Project;
use crate::request::{Request, Respond};
use crate::tree;
pub use args::ExplainRequest;
pub use fixes::{Change, Checked, Offer};
pub use parsers::{Answer, Difference};
pub use patch::Patch;
pub use since::{Comparison, Culprit};

impl Request for ExplainRequest {
    type Response<'a> = Response<'a>;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        self.parser.fall_back_on(&project.fill(&mut self.grammar)?);
        Ok(())
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let grammar = context.load(&self.grammar, self.input.path())?;
        let options = ExplainOptions::new().table(self.table()).limits(context.limits.clone());
        let options = options.budget(self.budget);
        let (status, is_ambiguous) = match self.input.read_if_given(&self.grammar, context)? {
            Some(input) => {
                let input = self.tokens.apply(input, context)?;
                let parser = input.parser(&self.parser.build(&grammar, context)?)?;
                explain_input(self, &parser, &input, &options, context, respond)?
            }
            None => (Status::Done, explain_conflicts(self, &grammar, &options, context, respond)?),
        };
        let conflicts = self.deny.finds_conflicts(&grammar, &self.parser, context)?;
        Ok(status.max(self.deny.judge(is_ambiguous, conflicts, context)))
    }

    fn write(&self, response: Response, out: &mut Output) -> Result<(), Failure> {
        match response {
            Response::Patch(patch) => patch.write(out)?,
            Response::Fixes(grammar, offers) => {
                offers.iter().try_for_each(|offer| fixes::write(offer, grammar, out))?
            }
            Response::Accepted(parsed) if self.json.json => out.json(&parsed)?,
            Response::Accepted(parsed) => input::write_accepted(self, &parsed, out)?,
            Response::Rejected(rejection) if self.json.json => out.json(&rejection)?,
            Response::Rejected(rejection) => {
                input::write_rejected(&rejection, out)?;
                rejection
                    .offers
                    .iter()
                    .try_for_each(|it| fixes::write(it, rejection.grammar, out))?;
            }
            Response::Conflicts(conflicts) if self.json.json => out.json(&conflicts)?,
            Response::Conflicts(all @ Conflicts { tool: Some(tool), .. }) => {
                ambiguities::write(self, &all, tool, out)?;
                out.flush()?;
            }
            Response::Conflicts(all) => {
                let Conflicts { grammar, report, fixes, offers, .. } = all;
                let is_whole = |fix: &Fix| {
                    fix.is_whole() && matches!(fix.safety(), Safety::Safe | Safety::AsDeclared)
                };
                let advises = !fixes.unwrap_or_default().iter().any(is_whole);
                conflicts::write(self, report, all.since, advises, out)?;
                for offer in offers {
                    fixes::write(offer, grammar, out)?;
                }
                if offers.is_empty() && fixes.is_some() {
                    writeln!(out, "\nNone of the fixes that were tried leaves fewer conflicts.")?;
                }
            }
        }
        Ok(())
    }
}

/// Responds with what is to be said of `input`. Gives its status, and whether it is ambiguous.
fn explain_input(
    args: &ExplainRequest,
    parser: &Parser,
    input: &Input,
    options: &ExplainOptions,
    app: &mut Context,
    respond: Respond<ExplainRequest>,
) -> Result<(Status, bool), Failure> {
    let difference = Difference::find(args, parser, input, app)?;
    let difference = difference.as_ref();
    let parsed = app.during("parsing", || tree::parse_unasked(parser, input.text()));
    let assumed = &app.report_condition(parser, input.text(), parsed.as_ref());
    let remarks = app.report_on((input, &args.grammar), parser, parsed.as_ref().map(Some))?;
    match parsed {
        Ok(_) if args.asks_for_fix() => {
            let failure = Failure::invalid("the input is accepted, so it has no fix");
            Err(failure.with_help("without the input, ambiguities get their fixes"))
        }
        Ok(forest) if !forest.is_whole() => {
            let failure = Failure::limit(
                "the input is accepted, but its readings are too many to explain unasked",
            );
            Err(failure
                .with_help("explain a short part of it, or add --engine glr to build them all"))
        }
        Ok(forest) => {
            let ambiguities =
                &app.during("looking for ambiguities", || options.ambiguities(&forest))?;
            let removals = &options.removals(parser, &forest)?;
            let count = forest.try_count()?;
            respond(Response::Accepted(Parsed {
                input,
                count,
                ambiguities,
                removals,
                difference,
                assumed,
                remarks,
            }))?;
            Ok((Status::Done, !ambiguities.is_empty()))
        }
        Err(Error::Syntax(ref error)) => {
            let (grammar, (reasons, fixes)) =
                (parser.grammar(), causes(args, parser, input.text(), options, app)?);
            let reasons = &reasons;
            let offers = &offers(args, grammar, &fixes, app)?;
            if args.diff && !args.json.json {
                respond_with_patch(args, grammar, offers.first(), app, respond)?;
            } else {
                respond(Response::Rejected(Rejection {
                    input,
                    error,
                    reasons,
                    grammar,
                    offers,
                    difference,
                    assumed,
                }))?;
            }
            if args.write {
                write_file(args, grammar, offers, app)?;
            }
            let is_done = args.write || args.diff && !offers.is_empty();
            Ok((if is_done { Status::Done } else { Status::Rejected }, false))
        }
        Err(error) => Err(input.failure(error)),
    }
}

/// Why `text` is rejected beyond the rules, and the fixes for that. The error is worth having without them, so
/// their search gets only as much memory as the input and the largest real tables need.
fn causes(
    args: &ExplainRequest,
    parser: &Parser,
    text: &str,
    options: &ExplainOptions,
    app: &mut Context,
) -> Result<(Vec<Reason>, Vec<Fix>), Error> {
    const TABLE_BYTES: u64 = 512 << 20;
    let room = TABLE_BYTES + tree::UNASKED_BYTES_A_TOKEN * text.len() as u64;
    let limits = app.limits.clone().with(Limit::Memory, room.min(app.limits.get(Limit::Memory)));
    let (options, parser) = (options.clone().limits(limits.clone()), &parser.with_limits(limits));
    let found = app.during("looking for the cause", || {
        let reasons = options.rejection(parser, text)?;
        Ok((reasons, if args.no_fixes { Vec::new() } else { options.token_fixes(parser, text)? }))
    });
    match found {
        Err(Error::Limit(limit)) if limit.value() == room => {
            let note = Code::RejectionCause
                .note("the search for a cause beyond the rules ran out of room");
            app.report(&[note.with_help("explain a short part of the input, around the error")]);
            Ok(Default::default())
        }
        found => found,
    }
}

/// Responds with the conflicts, and writes a fix if that is asked for. Gives whether the grammar is ambiguous.
fn explain_conflicts(
    args: &ExplainRequest,
    grammar: &Grammar,
    options: &ExplainOptions,
    context: &mut Context,
    respond: Respond<ExplainRequest>,
) -> Result<bool, Failure> {
    let progress = context.system.progress("building the table");
    let report = options.conflicts_with_progress(grammar, |settled, all| {
        progress(&format!("searching: {settled} of {all} conflicts explained"));
    })?;
    if let Some(state) =
        args.state.filter(|_| !report.conflicts().iter().any(|it| args.selects(it)))
    {
        let failure = Failure::invalid(format!("state {state} has no conflict"));
        return Err(failure.with_help("without --state, every conflict is listed with its state"));
    }
    let since = args
        .since
        .as_ref()
        .map(|earlier| Comparison::new(args, grammar, earlier, context))
        .transpose()?;
    let is_wanted = |conflict: &Conflict| since.as_ref().is_none_or(|it| it.is_new(conflict));
    let wants_fix = !args.no_fixes && report.conflicts().iter().any(is_wanted);
    let is_overview = args.state.is_none() && since.is_none();
    let hides_table = is_overview || grammar.notation().is_top_down();
    let is_patch = args.diff && !args.json.json;
    let tool = grammar.first_tree_of().filter(|_| hides_table && !args.json.json && !is_patch);
    let (report, state, since) = (&report, args.state, since.as_ref());
    let found =
        Conflicts { grammar, report, state, since, fixes: None, offers: &[], tool, parser: None };
    drop(progress);
    // What a tool settles in silence does not depend on the fixes, so it is shown before they are sought.
    if tool.is_some() {
        let parser = args.parser.build_for(grammar, Some(0), context);
        respond(Response::Conflicts(Conflicts { parser: parser.as_ref().ok(), ..found }))?;
        parser?;
    }
    let seek = || if wants_fix { report.fixes_for(is_wanted) } else { Ok(Vec::new()) };
    let fixes = context.during("trying fixes", seek)?;
    let offers = offers(args, grammar, &fixes, context)?;
    if tool.is_some() {
        respond(Response::Fixes(grammar, &offers))?;
    } else if !is_patch {
        let fixes = wants_fix.then_some(&fixes[..]);
        respond(Response::Conflicts(Conflicts { fixes, offers: &offers, ..found }))?;
    } else if wants_fix {
        respond_with_patch(args, grammar, offers.first(), context, respond)?;
    }
    if args.write && wants_fix {
        write_file(args, grammar, &offers, context)?;
    }
    Ok(report.conflicts().iter().any(is_open_ambiguity))
}

/// The fixes that were asked for, each checked against the user's inputs.
fn offers<'f>(
    args: &ExplainRequest,
    grammar: &Grammar,
    fixes: &'f [Fix],
    context: &mut Context,
) -> Result<Vec<Offer<'f>>, Failure> {
    if let Some(number) = args.fix.filter(|number| number.get() > fixes.len()) {
        let found =
            if fixes.len() == 1 { "1 was".to_owned() } else { format!("{} were", fixes.len()) };
        return Err(Failure::invalid(format!("there is no fix {number}: {found} found")));
    }
    let samples =
        (!args.against.is_empty()).then(|| fixes::samples(args, grammar, context)).transpose()?;
    let chosen =
        fixes.iter().zip(1..).filter(|&(_, number)| args.fix.is_none_or(|it| it.get() == number));
    let offer = |(fix, number): (&'f Fix, _)| {
        let samples = samples.as_ref().filter(|_| fix.file() == 0);
        let checked = samples.map(|samples| fixes::check(args, fix, samples, context));
        Ok(Offer { number, fix, checked: checked.transpose()? })
    };
    chosen.map(offer).collect()
}

fn respond_with_patch(
    args: &ExplainRequest,
    grammar: &Grammar,
    offer: Option<&Offer>,
    context: &mut Context,
    respond: Respond<ExplainRequest>,
) -> Result<(), Failure> {
    let Some(offer) = offer else {
        context.report(&[Code::Fix.note("no fix was found")]);
        return Ok(());
    };
    let patch = Patch::new(&args.grammar, grammar, offer.fix, context)?;
    respond(Response::Patch(patch))?;
    if let Some(objection) = offer.objection() {
        let warning = Code::Fix.warning(format!("fix {} {objection}", offer.number));
        context.report(&[warning.with_help("without --diff, the report says more")]);
    }
    Ok(())
}

/// Writes the first of `offers`, if it is safe or was named.
fn write_file(
    args: &ExplainRequest,
    grammar: &Grammar,
    offers: &[Offer],
    context: &mut Context,
) -> Result<(), Failure> {
    let Some(offer @ Offer { number, fix, .. }) = offers.first() else {
        return Err(Code::Fix.error("nothing is written, since no fix was found").into());
    };
    if let Some(objection) = offer.objection().filter(|_| args.fix.is_none()) {
        let safe = offers.iter().find(|it| it.objection().is_none());
        let other = safe.map(|it| format!("; --fix {} is safe", it.number)).unwrap_or_default();
        let fault = Code::Fix.error(format!("nothing is written, since fix {number} {objection}"));
        return Err(fault
            .with_help(format!("to write it all the same, add --fix {number}{other}"))
            .into());
    }
    let path = match fix.file() {
        0 => args.grammar.grammar.display().to_string(),
        file => grammar.sources()[file].name().to_owned(),
    };
    let edit = patch::edit(&args.grammar, grammar, fix, context)?;
    let edit = edit.ok_or_else(|| {
        Failure::invalid(format!("{path} is no file that can be written"))
            .with_help("`glrdbg examples NAME --copy FOLDER` copies out a bundled grammar")
    })?;
    edit.save(context)?;
    let mut note = Code::Fix.note(format!("wrote fix {number} to {path}"));
    let mut lines: Vec<String> = fix.by_hand().map(|(line, _)| line.to_string()).collect();
    lines.dedup();
    if !lines.is_empty() {
        note = note.with_help(format!("actions need your hand: see line {}", lines.join(", ")));
    }
    context.report(&[note]);
    Ok(())
}

/// Whether `conflict` is an ambiguity that no preference settles.
pub(super) fn is_open_ambiguity(conflict: &Conflict) -> bool {
    conflict.verdict() == Verdict::Ambiguous && conflict.preference().is_none()
}
