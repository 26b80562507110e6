//! `bench` for programs.

use serde_json::{Value, json};

use super::measure::{Report, Row, Skip, Table};

pub fn of(report: &Report) -> Value {
    let costs = report.hybrid().into_iter().flat_map(|hybrid| &hybrid.fork_costs).map(|cost| {
        json!({ "state": cost.state, "token": cost.token, "forks": cost.forks, "tokens": cost.tokens })
    });
    json!({
        "input": report.input.name(),
        "bytes": report.input.text().len(),
        "tokens": report.tokens(),
        "table": report.base.to_string(),
        "deterministic": match report.deterministic() {
            Ok(_) => Some(true),
            Err(Skip::Rejects(_)) => Some(false),
            Err(_) => None,
        },
        "deterministic_share": report.hybrid().map(|hybrid| hybrid.deterministic_share()),
        "results": report.rows.iter().map(|row| result(report, row)).collect::<Value>(),
        "tables": report.tables.iter().map(table).collect::<Value>(),
        "conflicts": costs.collect::<Value>(),
    })
}

fn result(report: &Report, row: &Row) -> Value {
    let (engine, table) = (row.engine.to_string(), row.table.map(|kind| kind.to_string()));
    match &row.result {
        Err(skip) => json!({ "engine": engine, "table": table, "skipped": skip.reason() }),
        Ok(figures) => json!({
            "engine": engine,
            "table": table,
            "table_seconds": figures.building.median(),
            "parse_seconds": figures.parsing.median(),
            "min_seconds": figures.parsing.min(),
            "max_seconds": figures.parsing.max(),
            "warm_up_seconds": figures.warm_up.as_secs_f64(),
            "runs": figures.parsing.runs(),
            "spread": figures.parsing.spread(),
            "tokens_per_second": figures.tokens_a_second(),
            "memory_bytes": figures.stats.memory_bytes,
            "packed_nodes": figures.stats.packed_nodes,
            "forks": figures.stats.forks,
            "deterministic_tokens": figures.stats.deterministic_tokens,
            "ratio": report.ratio(figures),
        }),
    }
}

fn table(table: &Table) -> Value {
    let kind = table.kind.to_string();
    match &table.size {
        Ok(size) => json!({ "table": kind, "states": size.states, "conflicts": size.conflicts }),
        Err(skip) => json!({ "table": kind, "skipped": skip.reason() }),
    }
}
