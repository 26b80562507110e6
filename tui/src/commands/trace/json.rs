//! Steps as lines of JSON.

use std::io;
use std::ops::RangeInclusive;

use glrdbg_engine::Node;
use glrdbg_engine::trace::Trace;
use serde_json::json;

use crate::context::Context;
use crate::steps::Row;

pub fn write(
    trace: &mut Trace,
    steps: RangeInclusive<usize>,
    context: &mut Context,
) -> io::Result<()> {
    for index in steps {
        let Some(row) = Row::at(trace, index) else { break };
        let (snapshot, step) = (trace.snapshot(), trace.snapshot().step());
        let heads: Vec<_> =
            snapshot.heads().iter().map(|head| head.vertex.state().number()).collect();
        context.out.json(&json!({
            "step": index,
            "kind": step.kind().to_string(),
            "engine": row.engine.to_string(),
            "position": row.position,
            "token": step.token().map(Node::name),
            "state": step.state().map(|state| state.number()),
            "rule": step.rule().map(|rule| rule.number()),
            "origin": step.origin(),
            "merge": step.merges(),
            "heads": heads,
            "stack": row.stack,
            "action": step.action(),
            "explanation": step.explanation(),
        }))?;
    }
    Ok(())
}
