//! Which parsers run, and what becomes of each.

use std::time::Duration;

use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::{
    Engine, Error, Fallback, ForkCost, Grammar, ParserOptions, Stats, SyntaxError, TableKind,
};
use serde::Serialize;

use super::args::{BenchRequest, ENGINES, TABLES};
use super::timing::{Budget, Repeats, Times, timed};
use crate::failure::{Failure, how_to_raise};
use crate::load::Input;
use crate::system::App;

/// How long a table, and a parse, are repeated for if they are not slow.
const TABLE_TIME: Duration = Duration::from_millis(50);
const PARSE_TIME: Duration = Duration::from_millis(500);

pub struct Report<'a> {
    pub input: &'a Input,
    /// The table of deterministic mode, on which `auto` finds the conflicts' costs.
    pub base: TableKind,
    /// The table of deterministic mode itself, unless it was given up.
    pub automaton: Option<Automaton>,
    pub tables: Vec<Table>,
    /// Deterministic mode comes first.
    pub rows: Vec<Row>,
}

pub struct Table {
    pub kind: TableKind,
    pub size: Result<TableSize, Skip>,
}

#[derive(Serialize)]
pub struct TableSize {
    pub states: usize,
    pub conflicts: usize,
}

pub struct Row {
    pub engine: Engine,
    /// None if the engine is not driven by an LR table.
    pub table: Option<TableKind>,
    pub result: Result<Figures, Skip>,
}

pub struct Figures {
    pub building: Times,
    pub warm_up: Duration,
    pub parsing: Times,
    pub stats: Stats,
    pub fork_costs: Vec<ForkCost>,
}

/// Why a row has no figures.
#[derive(Clone)]
pub enum Skip {
    Rejects(SyntaxError),
    /// It passed the budget or a limit.
    Stopped(String),
    /// It was not tried, or is not for this grammar.
    Unsuited(String),
}

/// Times every engine and table that `args` name. Fails if the input is no sentence.
pub fn all<'a>(
    args: &BenchRequest,
    grammar: &Grammar,
    input: &'a Input,
    app: &App,
) -> Result<Report<'a>, Failure> {
    let budget = &Budget::new(args.budget, input.text().len(), &app.limits);
    let measure = Benchmark { args, grammar, input, budget, app };
    let asked = args.table.first().map_or(TableKind::Auto, |&kind| kind.into());
    let automaton = measure.automaton(asked)?;
    let base = automaton.as_ref().map_or(asked, Automaton::kind);
    let tables = vec![Table::of(base, &automaton)];
    let mut report = Report { input, base, automaton: automaton.ok(), tables, rows: Vec::new() };
    let entries = measure.entries(base);
    for (index, &(engine, table)) in entries.iter().enumerate() {
        if let Some(kind) = table.filter(|&kind| report.table(kind).is_none()) {
            report.tables.push(Table::of(kind, &measure.automaton(kind)?));
        }
        let label = format!("timing {} ({} of {})", name(engine, table), index + 1, entries.len());
        let result = match table.and_then(|kind| report.known_skip(engine, kind)) {
            Some(skip) => Err(skip),
            None => app.during(&label, || measure.measure(engine, table.unwrap_or(base)))?,
        };
        // Yacc's choice can lose a sentence, and so can precedence on another table.
        let is_judge = engine != Engine::Lr && table.is_none_or(|kind| kind == base);
        if is_judge && let Err(Skip::Rejects(error)) = result {
            return Err(input.failure(Error::Syntax(error)));
        }
        report.rows.push(Row { engine, table, result });
    }
    let place = |engine| ENGINES.iter().position(|&choice| Engine::from(choice) == engine);
    report.rows.sort_by_key(|row| place(row.engine));
    Ok(report)
}

/// Such as `glr lalr` or `earley`.
pub fn name(engine: Engine, table: Option<TableKind>) -> String {
    table.map_or(engine.to_string(), |table| format!("{engine} {table}"))
}

impl Report<'_> {
    pub fn deterministic(&self) -> &Result<Figures, Skip> {
        &self.rows[0].result
    }

    /// The parse that forks only where it must.
    pub fn hybrid(&self) -> Option<&Figures> {
        self.on_base(Engine::Auto)?.as_ref().ok()
    }

    /// Whether the input meets a conflict; if `auto` was stopped, whether the table has one.
    pub fn may_meet_conflict(&self) -> bool {
        let in_table = || self.automaton.iter().any(|it| it.conflicts().next().is_some());
        self.hybrid().map_or_else(in_table, |hybrid| hybrid.stats.forks > 0)
    }

    /// The input's tokens, if any engine got through them.
    pub fn tokens(&self) -> Option<usize> {
        self.measured().next().map(|(_, figures)| figures.stats.tokens)
    }

    pub fn measured(&self) -> impl Iterator<Item = (&Row, &Figures)> {
        self.rows.iter().filter_map(|row| Some((row, row.result.as_ref().ok()?)))
    }

    /// The parse time of `figures` over that of deterministic mode.
    pub fn ratio(&self, figures: &Figures) -> Option<f64> {
        Some(figures.parsing.median() / self.deterministic().as_ref().ok()?.parsing.median())
    }

    pub fn table(&self, kind: TableKind) -> Option<&Table> {
        self.tables.iter().find(|table| table.kind == kind)
    }

    fn on_base(&self, engine: Engine) -> Option<&Result<Figures, Skip>> {
        let row = self.rows.iter().find(|row| (row.engine, row.table) == (engine, Some(self.base)));
        row.map(|row| &row.result)
    }

    /// Why trying would only spend the budget again.
    fn known_skip(&self, engine: Engine, kind: TableKind) -> Option<Skip> {
        if let Err(skip) = &self.table(kind)?.size {
            return Some(skip.clone());
        }
        let was_stopped = matches!(self.on_base(engine)?, Err(Skip::Stopped(_)));
        (was_stopped && self.automaton.is_some())
            .then(|| Skip::Unsuited(format!("not tried, since it was stopped on {}", self.base)))
    }
}

impl Table {
    fn of(kind: TableKind, automaton: &Result<Automaton, Skip>) -> Self {
        let size = automaton.as_ref().map_err(Skip::clone).map(|automaton| TableSize {
            states: automaton.state_count(),
            conflicts: automaton.shift_reduce() + automaton.reduce_reduce(),
        });
        Table { kind, size }
    }
}

impl Figures {
    pub fn tokens_a_second(&self) -> f64 {
        self.stats.tokens as f64 / self.parsing.median()
    }

    /// The share of the tokens that one stack parsed.
    pub fn deterministic_share(&self) -> f64 {
        match self.stats.tokens {
            0 => 1.0,
            tokens => self.stats.deterministic_tokens as f64 / tokens as f64,
        }
    }
}

impl Skip {
    /// The reason in words. Not escaped.
    pub fn reason(&self) -> String {
        match self {
            Skip::Rejects(error) => {
                let place = error.place();
                format!("rejects the input at line {}, column {}", place.line(), place.column())
            }
            Skip::Stopped(reason) | Skip::Unsuited(reason) => reason.clone(),
        }
    }
}

struct Benchmark<'a> {
    args: &'a BenchRequest,
    grammar: &'a Grammar,
    input: &'a Input,
    budget: &'a Budget,
    app: &'a App,
}

impl Benchmark<'_> {
    /// In the order of running: `auto` is early, so that a wrong input is soon told.
    fn entries(&self, base: TableKind) -> Vec<(Engine, Option<TableKind>)> {
        let BenchRequest { engine: engines, table: tables, .. } = self.args;
        let others = TABLES.into_iter().filter(|it| tables.is_empty() || tables.contains(it));
        let others =
            others.map(TableKind::from).filter(|kind| ![TableKind::Auto, base].contains(kind));
        let kinds: Vec<TableKind> = [base].into_iter().chain(others).collect();
        let mut entries = vec![(Engine::Lr, Some(base)), (Engine::Auto, Some(base))];
        let engines = ENGINES.into_iter().filter(|it| engines.is_empty() || engines.contains(it));
        for engine in engines.map(Engine::from) {
            match engine {
                Engine::Lr | Engine::Auto => {
                    entries.extend(kinds[1..].iter().map(|&kind| (engine, Some(kind))));
                }
                Engine::Glr => entries.extend(kinds.iter().map(|&kind| (engine, Some(kind)))),
                _ => entries.push((engine, None)),
            }
        }
        entries
    }

    fn automaton(&self, kind: TableKind) -> Result<Result<Automaton, Skip>, Failure> {
        let _progress = self.app.system.progress(&format!("building the {} table", kind.title()));
        let alarm = self.budget.alarm();
        let built =
            alarm.watch(self.app, || Automaton::with_limits(self.grammar, kind, &alarm.limits))?;
        self.app.poll()?;
        Ok(built.map_err(|error| self.skip(error, "building the table")))
    }

    /// The first build and the first parse are watched, and warm up. Their repeats do the same work.
    fn measure(&self, engine: Engine, table: TableKind) -> Result<Result<Figures, Skip>, Failure> {
        self.app.poll()?;
        let alarm = self.budget.alarm();
        let options = ParserOptions::new().engine(engine).table(table).limits(alarm.limits.clone());
        let fallback = self.args.fallback.map(Fallback::from);
        let options =
            fallback.into_iter().fold(options, ParserOptions::fallback).lookahead(self.args.k);
        let build = || options.build(self.grammar);
        let (parser, first_build) = match alarm.watch(self.app, || timed(self.app, build))? {
            Ok(built) => built,
            Err(Error::Invalid(_)) if engine == Engine::Ll => {
                return Ok(Err(Skip::Unsuited(format!("the grammar is not LL({})", self.args.k))));
            }
            Err(error) => return Ok(Err(self.skip(error, "building the table"))),
        };
        let parse = || parser.parse(self.input.text());
        let (stats, fork_costs, warm_up) = match alarm.watch(self.app, || timed(self.app, parse))? {
            Ok((forest, time)) => (forest.stats(), forest.fork_costs().to_vec(), time),
            Err(error) => return Ok(Err(self.skip(error, "parsing"))),
        };
        let unless_slow = Repeats::Within { enough: PARSE_TIME, most: self.budget.time };
        let repeats = self.args.runs.map_or(unless_slow, Repeats::Exactly);
        let parsing = Times::of(parse, warm_up, repeats, self.app)?;
        let building = if first_build < TABLE_TIME {
            let briefly = Repeats::Within { enough: TABLE_TIME, most: TABLE_TIME };
            Times::of(build, first_build, briefly, self.app)?
        } else {
            Times::new(vec![first_build.as_secs_f64()])
        };
        Ok(Ok(Figures { building, warm_up, parsing, stats, fork_costs }))
    }

    fn skip(&self, error: Error, work: &str) -> Skip {
        match error {
            Error::Syntax(error) => Skip::Rejects(error),
            Error::Cancelled => Skip::Stopped(format!(
                "{work} takes over {} s; raise that with --budget SECONDS",
                self.budget.time.as_secs_f64()
            )),
            Error::Limit(limit) => {
                let raise = how_to_raise(limit.limit(), limit.value());
                Skip::Stopped(format!("{}; {raise}", Failure::from(limit).diagnostics[0].message()))
            }
            other => Skip::Unsuited(other.to_string()),
        }
    }
}

serialize_as!(Report<'_>, ReportJson);

record! {
    pub struct ReportJson<'a>(report: &'a Report) {
        input: &'a str = report.input.name(),
        bytes: usize = report.input.offsets().in_file(report.input.text().len()),
        tokens: Option<usize> = report.tokens(),
        table: String = report.base.to_string(),
        deterministic: Option<bool> = match report.deterministic() {
            Ok(_) => Some(true),
            Err(Skip::Rejects(_)) => Some(false),
            Err(_) => None,
        },
        deterministic_share: Option<f64> = report.hybrid().map(Figures::deterministic_share),
        results: Vec<RowJson> = report.rows.iter().map(|row| RowJson::new(row, report)).collect(),
        tables: Vec<TableJson<'a>> = report.tables.iter().map(TableJson::new).collect(),
        conflicts: Vec<ForkCostJson<'a>> =
            report.hybrid().iter().flat_map(|it| &it.fork_costs).map(ForkCostJson::new).collect(),
    }

    pub struct RowJson(row: &Row, report: &Report) {
        engine: String = row.engine.to_string(),
        table: Option<String> = row.table.map(|kind| kind.to_string()),
        #[serde(flatten)]
        figures: Option<FiguresJson> = row.result.as_ref().ok().map(|it| FiguresJson::new(it, report)),
        #[serde(skip_serializing_if = "Option::is_none")]
        skipped: Option<String> = row.result.as_ref().err().map(Skip::reason),
    }

    pub struct FiguresJson(figures: &Figures, report: &Report) {
        table_seconds: f64 = figures.building.median(),
        parse_seconds: f64 = figures.parsing.median(),
        min_seconds: f64 = figures.parsing.min(),
        max_seconds: f64 = figures.parsing.max(),
        warm_up_seconds: f64 = figures.warm_up.as_secs_f64(),
        runs: usize = figures.parsing.runs(),
        spread: Option<f64> = figures.parsing.spread(),
        tokens_per_second: f64 = figures.tokens_a_second(),
        memory_bytes: usize = figures.stats.memory_bytes,
        packed_nodes: usize = figures.stats.packed_nodes,
        forks: usize = figures.stats.forks,
        deterministic_tokens: usize = figures.stats.deterministic_tokens,
        ratio: Option<f64> = report.ratio(figures),
    }

    pub struct TableJson<'a>(table: &'a Table) {
        table: String = table.kind.to_string(),
        #[serde(flatten)]
        size: Option<&'a TableSize> = table.size.as_ref().ok(),
        #[serde(skip_serializing_if = "Option::is_none")]
        skipped: Option<String> = table.size.as_ref().err().map(Skip::reason),
    }

    pub struct ForkCostJson<'a>(cost: &'a ForkCost) {
        state: usize = cost.state,
        token: &'a str = &cost.token,
        forks: usize = cost.forks,
        tokens: usize = cost.tokens,
    }
}
