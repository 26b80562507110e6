//! `explain --json`.

use glrdbg_engine::Place;
use glrdbg_engine::explain::{
    Ambiguity, Branch, Conflict, Example, Reason, Removal, Report, Verdict,
};
use serde_json::{Value, json};

use super::against::Change;
use super::args::Args;
use super::fixes::Offer;
use super::since::{Comparison, Culprit};

fn list<T>(items: impl IntoIterator<Item = T>, each: impl FnMut(T) -> Value) -> Value {
    items.into_iter().map(each).collect()
}

pub fn report(args: &Args, report: &Report, since: Option<&Comparison>, offers: &[Offer]) -> Value {
    let conflicts = report.conflicts().iter().filter(|it| args.selects(it));
    let mut object = json!({
        "conflicts": list(conflicts, |it| conflict(it, since)),
        "table": report.table().to_string(),
        "shift_reduce": report.shift_reduce(),
        "reduce_reduce": report.reduce_reduce(),
        "fixes": list(offers, fix),
    });
    if let Some(since) = since {
        let change = |it: &Culprit| json!({"line": it.lines.start, "lines": it.lines.len(), "conflicts": it.conflicts});
        object["changes"] = list(&since.culprits, change);
    }
    object
}

fn conflict(conflict: &Conflict, since: Option<&Comparison>) -> Value {
    let mut object = json!({
        "state": conflict.state(),
        "token": conflict.token(),
        "verdict": conflict.verdict().to_string(),
        "example": conflict.examples().first().map(Example::text),
        "cause": conflict.cause() + 1,
        "reason": conflict.reason(),
        "advice": conflict.advice(),
        "actions": list(conflict.branches(), branch),
        "examples": list(conflict.examples(), example),
        "root": conflict.root(),
        "preference": conflict.preference(),
    });
    if let Some(since) = since {
        object["new"] = since.is_new(conflict).into();
    }
    match conflict.verdict() {
        Verdict::Merge(table) => object["table"] = table.to_string().into(),
        Verdict::Lookahead(tokens) => object["k"] = tokens.into(),
        _ => {}
    }
    object
}

fn branch(branch: &Branch) -> Value {
    let items = list(branch.items(), |(item, place)| json!({"item": item, "line": place.line()}));
    json!({"action": branch.action(), "rule": branch.rule(), "items": items})
}

fn example(example: &Example) -> Value {
    json!({
        "text": example.text(),
        "offset": example.offset(),
        "action": example.branch(),
        "tree": example.tree().to_string(),
        "start": example.start(),
        "token_names": example.needs_token_names(),
    })
}

fn fix(offer @ Offer { fix, checked, .. }: &Offer) -> Value {
    let mark = |(rule, place, name): (_, &Place, _)| json!({"rule": rule, "line": place.line(), "prec": name});
    let mut object = json!({
        "for": if fix.is_for_ambiguities() { "ambiguous" } else { "all" },
        "before": fix.lines_before(),
        "after": fix.lines_after(),
        "marks": list(fix.marks(), mark),
        "shift_reduce": fix.shift_reduce(),
        "reduce_reduce": fix.reduce_reduce(),
        "samples": fix.samples(),
        "lost": fix.lost_count(),
        "lost_examples": fix.lost(),
        "safety": fix.safety().to_string(),
        "writable": offer.objection().is_none(),
        "doubt": fix.doubt(),
        "drops": fix.dropped_readings().unwrap_or_default().1,
        "steps": fix.steps(),
        "groupings": fix.groupings(),
        "by_hand": list(fix.by_hand(), |(line, note)| json!({"line": line, "note": note})),
        "grammar": fix.text(),
    });
    if let Some(checked) = checked {
        let change = |it: &Change| json!({"input": it.input, "before": it.before, "after": it.after, "lost": it.is_lost});
        object["against"] =
            json!({"inputs": checked.inputs, "changes": list(&checked.changes, change)});
    }
    object
}

fn span(at: &Place) -> Value {
    json!({"offset": at.range().start, "end": at.range().end, "line": at.line(), "column": at.column()})
}

pub fn removal(removal: &Removal) -> Value {
    let tree = |side: usize| removal.contrast().map(|both| both[side].to_string());
    json!({
        "name": removal.name(),
        "declaration": removal.declaration(),
        "spans": list(removal.occurrences(), span),
        "sample": span(removal.sample()),
        "kept": tree(0),
        "removed": tree(1),
    })
}

pub fn ambiguity(ambiguity: &Ambiguity) -> Value {
    json!({
        "name": ambiguity.name(),
        "rules": list(ambiguity.rules(), |rule| json!({"rule": rule.to_string(), "line": rule.place().line()})),
        "spans": list(ambiguity.occurrences(), span),
        "sample": span(ambiguity.sample()),
        "trees": ambiguity.count().to_string(),
        "readings": list(ambiguity.readings(), |reading| reading.to_string().into()),
    })
}

pub fn reason(reason: &Reason) -> Value {
    let place = reason.note().place();
    json!({
        "kind": reason.kind(),
        "code": reason.note().code().name(),
        "message": reason.note().message(),
        "file": place.and_then(|place| place.file()),
        "line": place.map(|place| place.line()),
    })
}
