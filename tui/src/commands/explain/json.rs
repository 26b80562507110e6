//! `explain --json`.

use glrdbg_engine::Place;
use glrdbg_engine::explain::{Ambiguity, Branch, Conflict, Example, Fix, Reason, Report, Verdict};
use serde_json::{Value, json};

use super::args::Args;

fn list<T>(items: impl IntoIterator<Item = T>, each: impl FnMut(T) -> Value) -> Value {
    items.into_iter().map(each).collect()
}

pub fn report(args: &Args, report: &Report, fixes: &[Fix]) -> Value {
    json!({
        "conflicts": list(report.conflicts().iter().filter(|it| args.selects(it)), conflict),
        "table": report.table().to_string(),
        "shift_reduce": report.shift_reduce(),
        "reduce_reduce": report.reduce_reduce(),
        "fixes": list(fixes, fix),
    })
}

fn conflict(conflict: &Conflict) -> Value {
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
    });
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

fn fix(fix: &Fix) -> Value {
    let mark = |(rule, place, name): (_, &Place, _)| json!({"rule": rule, "line": place.line(), "prec": name});
    json!({
        "for": if fix.is_for_ambiguities() { "ambiguous" } else { "all" },
        "before": fix.lines_before(),
        "after": fix.lines_after(),
        "marks": list(fix.marks(), mark),
        "shift_reduce": fix.shift_reduce(),
        "reduce_reduce": fix.reduce_reduce(),
        "samples": fix.samples(),
        "lost": fix.lost_count(),
        "lost_examples": fix.lost(),
    })
}

pub fn ambiguity(ambiguity: &Ambiguity) -> Value {
    let span = |at: &Place| json!({"offset": at.range().start, "end": at.range().end, "line": at.line(), "column": at.column()});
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
        "message": reason.note().message(),
        "file": place.and_then(|place| place.file()),
        "line": place.map(|place| place.line()),
    })
}
