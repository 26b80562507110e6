//! `glrdbg explain`: why each conflict exists, or where and why an input is ambiguous or rejected.

mod against;
mod ambiguities;
mod args;
mod conflicts;
mod fixes;
mod input;
mod json;
mod outlines;
mod patch;
mod rerun;
mod since;

use std::io::Write;

use glrdbg_engine::explain::{Conflict, ExplainOptions, Fix, Safety, Verdict};
use glrdbg_engine::{Code, Grammar};

pub use self::args::Args;
use self::fixes::Offer;
use self::since::Comparison;
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::options::Finding;
use crate::print::Progress;

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let options = ExplainOptions::new()
        .table(args.table())
        .limits(context.limits.clone())
        .budget(args.budget);
    match args.input.read_if_given(&args.grammar, &context.limits)? {
        Some(input) => input::run(
            args,
            &grammar,
            &args.tokens.apply(input, &context.limits)?,
            &options,
            context,
        ),
        None => explain_conflicts(args, &grammar, &options, context),
    }
}

fn explain_conflicts(
    args: &Args,
    grammar: &Grammar,
    options: &ExplainOptions,
    context: &mut Context,
) -> Outcome {
    let progress = Progress::start("building the table");
    let report = options.conflicts_with_progress(grammar, |settled, all| {
        progress.set(format!("searching: {settled} of {all} conflicts explained"));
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
    progress.set("trying fixes");
    let is_wanted = |conflict: &Conflict| since.as_ref().is_none_or(|it| it.is_new(conflict));
    let wants_fix = !args.no_fixes && report.conflicts().iter().any(is_wanted);
    let fixes = if wants_fix { report.fixes_for(is_wanted)? } else { Vec::new() };
    let offers = offers(args, grammar, &fixes, context)?;
    drop(progress);
    let source = &grammar.sources()[0];
    if args.output.json {
        context.out.json(&json::report(args, &report, since.as_ref(), &offers))?;
    } else if args.diff {
        match offers.first() {
            Some(offer) => patch::print(&args.grammar, source, offer.fix.text(), context)?,
            None if !wants_fix => {}
            None => context.report(&[Code::Fix.note("no fix was found")]),
        }
        offers.iter().take(1).for_each(|offer| warn_unless_safe(offer, context));
    } else if let Some(tool) =
        grammar.first_tree_of().filter(|_| args.state.is_none() && since.is_none())
    {
        ambiguities::write(args, &report, (grammar, tool), context)?;
    } else {
        let is_whole =
            |fix: &Fix| fix.is_whole() && matches!(fix.safety(), Safety::Safe | Safety::AsDeclared);
        conflicts::write(args, &report, since.as_ref(), !fixes.iter().any(is_whole), context)?;
        offers.iter().try_for_each(|offer| fixes::write(offer, source.text(), context))?;
        if offers.is_empty() && wants_fix {
            writeln!(context.out, "\nNone of the fixes that were tried leaves fewer conflicts.")?;
        }
    }
    if args.write && wants_fix {
        write_file(args, grammar, &offers, context)?;
    }
    let ambiguous = report
        .conflicts()
        .iter()
        .any(|it| it.verdict() == Verdict::Ambiguous && it.preference().is_none());
    let conflicts = args.deny.finds_conflicts(grammar, &args.parser, context)?;
    Ok(args
        .deny
        .judge(context, &[(Finding::Ambiguity, ambiguous), (Finding::Conflicts, conflicts)]))
}

/// The fixes that were asked for, each checked against the user's inputs.
fn offers<'f>(
    args: &Args,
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
        (!args.against.is_empty()).then(|| against::samples(args, grammar, context)).transpose()?;
    let chosen =
        fixes.iter().zip(1..).filter(|&(_, number)| args.fix.is_none_or(|it| it.get() == number));
    let offer = |(fix, number)| {
        let checked = samples.as_ref().map(|samples| against::check(args, fix, samples, context));
        Ok(Offer { number, fix, checked: checked.transpose()? })
    };
    chosen.map(offer).collect()
}

fn warn_unless_safe(offer: &Offer, context: &mut Context) {
    if let Some(objection) = offer.objection() {
        let warning = Code::Fix.warning(format!("fix {} {objection}", offer.number));
        context.report(&[warning.with_help("without --diff, the report says more")]);
    }
}

/// Writes the first of `offers`, if it is safe or was named.
fn write_file(
    args: &Args,
    grammar: &Grammar,
    offers: &[Offer],
    context: &mut Context,
) -> Result<(), Failure> {
    let path = args.grammar.grammar.display();
    let Some(offer @ Offer { number, fix, .. }) = offers.first() else {
        return Err(
            Failure::invalid("nothing is written, since no fix was found").with_code(Code::Fix)
        );
    };
    if let Some(objection) = offer.objection().filter(|_| args.fix.is_none()) {
        let safe = offers.iter().find(|it| it.objection().is_none());
        let other = safe.map(|it| format!("; --fix {} is safe", it.number)).unwrap_or_default();
        return Err(Failure::invalid(format!(
            "nothing is written, since fix {number} {objection}"
        ))
        .with_code(Code::Fix)
        .with_help(format!("to write it all the same, add --fix {number}{other}")));
    }
    let edit = patch::edit(&args.grammar, &grammar.sources()[0], fix.text(), context)?;
    let edit = edit.ok_or_else(|| {
        Failure::invalid(format!("{path} is no file that can be written"))
            .with_help("`glrdbg examples NAME --copy FOLDER` copies out a bundled grammar")
    })?;
    edit.save()?;
    let mut note = Code::Fix.note(format!("wrote fix {number} to {path}"));
    let mut lines: Vec<String> = fix.by_hand().map(|(line, _)| line.to_string()).collect();
    lines.dedup();
    if !lines.is_empty() {
        note = note.with_help(format!("actions need your hand: see line {}", lines.join(", ")));
    }
    context.report(&[note]);
    Ok(())
}
