//! `glrdbg check`: a grammar's class, conflicts and lints.

use std::collections::{BTreeSet, HashMap};
use std::io::{self, Write};

use glrdbg_engine::explain::{Example, ExplainOptions};
use glrdbg_engine::inspect::{self, Action, Automaton, Cell, Item, State};
use glrdbg_engine::{Code, Diagnostic, Error, Grammar, Limits, TableKind};

use super::explain::is_open_ambiguity;
use super::tables::text::{counted_states, numbered_rules};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::load::{Accepted, GrammarArgs, Level, unaccepted};
use crate::options::{DenyArgs, Finding, JsonArgs, TableArgs};
use crate::print::json::Stream;
use crate::print::report::{DiagnosticJson, line_of};
use crate::print::text::{escape, plural, quoted};
use crate::print::{Columns, Output, Role, Theme};
use crate::project::Project;
use crate::request::{Request, Respond};

request! {
    #[command(after_help = "Examples:
  glrdbg check arith                      class, counts and each conflict with its items
  glrdbg check arith-layered --table lr0  the conflicts of a weaker table
  glrdbg check parser.y --deny conflicts  exit 1 on more conflicts than %expect allows")]
    pub struct CheckRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        #[command(flatten)]
        pub deny: DenyArgs,

        #[command(flatten)]
        pub json: JsonArgs,

        #[command(flatten)]
        pub table: TableArgs,
    }
}

impl Request for CheckRequest {
    type Response<'a> = &'a Report;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        self.table.fall_back_on(&project.fill(&mut self.grammar)?.table);
        Ok(())
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        context.lists_assumptions = true;
        let grammar = context.load(&self.grammar, None)?;
        let limits = context.limits.clone();
        let mut lints =
            context.during("checking the grammar", || inspect::lints(&grammar, &limits))?;
        let checked = context.during("building the table", || {
            let automaton = Automaton::with_limits(&grammar, self.table.kind(), &limits)?;
            lints.extend(automaton.lints(&limits));
            Report::of(automaton, &limits)
        });
        let of_reading = || self.grammar.project.warnings.iter().chain(grammar.warnings());
        let said = || of_reading().chain(&lints);
        let stale = self.grammar.accept.iter().filter(|it| {
            checked.is_ok() && !it.is_for_inputs() && !said().any(|one| it.covers(one))
        });
        let stale: Vec<Diagnostic> = stale.map(Accepted::stale).collect();
        lints.extend(stale);
        context.report_warnings(&lints);
        let mut report = checked?;
        report.lints = unaccepted(&self.grammar.accept, of_reading().chain(&lints));
        respond(&report)?;
        let conflicts = report.automaton.has_unexpected_conflicts();
        let is_ambiguous = self.deny.denies(Finding::Ambiguity)
            && report.automaton.conflicts().next().is_some()
            && finds_ambiguity(&grammar, self.table.kind(), context)?;
        Ok(self.deny.judge(is_ambiguous, conflicts, context))
    }

    fn write(&self, report: &Report, out: &mut Output) -> Result<(), Failure> {
        if self.json.json {
            out.json(report)?;
            out.flush()?;
        } else {
            write_text(report, out.theme, out)?;
        }
        Ok(())
    }
}

/// Searches as `explain` does, and reports the first input that has two trees.
fn finds_ambiguity(
    grammar: &Grammar,
    table: TableKind,
    context: &mut Context,
) -> Result<bool, Error> {
    let options = ExplainOptions::new().table(table).limits(context.limits.clone());
    let report = context.during("looking for ambiguities", || options.conflicts(grammar))?;
    let Some(conflict) = report.conflicts().iter().find(|it| is_open_ambiguity(it)) else {
        return Ok(false);
    };
    let text = quoted(conflict.examples().first().map_or("", Example::text));
    let note = Code::Ambiguity.note(format!("the input {text} has several trees"));
    context.report(&[note.with_help("`glrdbg explain` draws them")]);
    Ok(true)
}

/// What `check` found out about a grammar.
pub struct Report {
    pub automaton: Automaton,
    pub class: Class,
    /// `None` if finding out would pass a limit.
    pub ll1: Option<bool>,
    /// Every warning and note about the grammar, less those that are accepted.
    pub lints: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
pub enum Class {
    Weakest(TableKind),
    NotLr1,
    /// Finding out would pass a limit.
    Unknown,
}

impl Report {
    fn of(automaton: Automaton, limits: &Limits) -> Result<Self, Error> {
        let class = match automaton.class(limits) {
            Ok(class) => class.map_or(Class::NotLr1, Class::Weakest),
            Err(Error::Limit(_)) => Class::Unknown,
            Err(other) => return Err(other),
        };
        Ok(Report { class, ll1: automaton.is_ll1(limits), automaton, lints: Vec::new() })
    }

    pub fn grammar(&self) -> &Grammar {
        self.automaton.grammar()
    }

    /// How many choices precedence made.
    fn resolutions(&self) -> usize {
        let cells = self.automaton.states().flat_map(|state| state.contested());
        cells.map(|cell| cell.resolutions().count()).sum()
    }

    /// The non-terminals that have rules.
    fn nonterminal_count(&self) -> usize {
        self.grammar().rules().map(|rule| rule.head()).collect::<BTreeSet<_>>().len()
    }
}

serialize_as!(Report, ReportJson);

record! {
    pub struct ReportJson<'a>(report: &'a Report) {
        rules: usize = report.automaton.rule_count(),
        table: String = report.automaton.kind().to_string(),
        states: usize = report.automaton.state_count(),
        shift_reduce: usize = report.automaton.shift_reduce(),
        reduce_reduce: usize = report.automaton.reduce_reduce(),
        unreachable_states: usize = report.automaton.state_count() - report.automaton.states().len(),
        resolved: usize = report.resolutions(),
        class: String = match report.class {
            Class::Weakest(kind) => kind.to_string(),
            Class::NotLr1 => "none".to_owned(),
            Class::Unknown => "unknown".to_owned(),
        },
        ll1: Option<bool> = report.ll1,
        start: &'a str = report.grammar().start(),
        dialect: Option<String> = report.grammar().dialect().map(|dialect| dialect.to_string()),
        level: Level =
            if report.grammar().is_character_level() { Level::Characters } else { Level::Tokens },
        terminals: usize = report.grammar().terminals().count(),
        nonterminals: usize = report.nonterminal_count(),
        lints: Vec<DiagnosticJson<'a>> = report.lints.iter().map(DiagnosticJson::new).collect(),
        conflicts: Stream<'a, ConflictJson<'a>> =
            Stream::new(report.automaton.conflicts().map(ConflictJson::new)),
    }

    pub struct ConflictJson<'a>(cell: Cell<'a>) {
        state: usize = cell.state().number(),
        token: &'a str = cell.token().name(),
        kind: &'static str = kind_of_conflict(cell),
        actions: Vec<String> = cell.actions().map(|action| action.to_string()).collect(),
        items: Vec<ItemJson> = cell.items().map(ItemJson::new).collect(),
    }

    pub struct ItemJson(item: Item) {
        item: String = item.to_string(),
        rule: usize = item.rule().number(),
        line: usize = item.rule().place().line(),
    }
}

fn kind_of_conflict(cell: Cell) -> &'static str {
    match (cell.shift_reduce(), cell.reduce_reduce()) {
        (_, 0) => "shift/reduce",
        (0, _) => "reduce/reduce",
        _ => "shift/reduce/reduce",
    }
}

/// A plain grammar with more rules was not pasted from a textbook; `tables` lists them all.
const RULES_ECHOED: usize = 100;
const CLASSES: [TableKind; 4] = [TableKind::Lr0, TableKind::Slr, TableKind::Lalr, TableKind::Lr1];

fn write_text(report: &Report, theme: Theme, out: &mut impl Write) -> io::Result<()> {
    let automaton = &report.automaton;
    if automaton.grammar().notation().is_textbook() {
        write_reading(automaton.grammar(), theme, out)?;
    }
    write!(out, "{}", summary(report, theme))?;
    if let Some(tool) =
        automaton.grammar().first_tree_of().filter(|_| automaton.conflicts().next().is_some())
    {
        let advice = format!(
            "Conflicts may hide ambiguities, which {tool} settles in silence; `glrdbg explain` looks for them."
        );
        return writeln!(out, "\n{}", theme.paint(Role::Faint, advice));
    }
    for state in automaton.states() {
        for cells in alike_conflicts(state) {
            write_conflict(&cells, theme, out)?;
        }
    }
    if automaton.conflicts().next().is_some() {
        let advice = "`glrdbg explain` says why each conflict exists, with an example.";
        writeln!(out, "\n{}", theme.paint(Role::Faint, advice))?;
    }
    Ok(())
}

fn write_reading(grammar: &Grammar, theme: Theme, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}", theme.paint(Role::Strong, "read as"))?;
    write!(out, "{}", numbered_rules(grammar.rules().take(RULES_ECHOED)))?;
    if let Some(more) = grammar.rules().count().checked_sub(RULES_ECHOED).filter(|&more| more > 0) {
        return writeln!(out, "  … and {}\n", plural(more, "more rule"));
    }
    let list = |role, names: Vec<&str>| theme.paint(role, escape(&names.join("  "))).to_string();
    let mut symbols = Columns::new().indent(2);
    symbols.row(["non-terminals", &list(Role::Nonterminal, grammar.nonterminals().collect())]);
    symbols.row(["terminals", &list(Role::Token, grammar.terminals().collect())]);
    writeln!(out, "{symbols}")
}

fn summary(report: &Report, theme: Theme) -> Columns {
    let automaton = &report.automaton;
    let grammar = automaton.grammar();
    let counts = [
        plural(automaton.rule_count(), "rule"),
        plural(report.nonterminal_count(), "non-terminal"),
        plural(grammar.terminals().count(), "terminal"),
    ];
    let conflicts = match (automaton.shift_reduce(), automaton.reduce_reduce()) {
        (0, 0) => theme.paint(Role::Good, "none").to_string(),
        (sr, rr) => {
            let counts =
                theme.paint(Role::Marked, format!("{sr} shift/reduce, {rr} reduce/reduce"));
            let allowed =
                if automaton.has_unexpected_conflicts() { "" } else { " (within %expect)" };
            format!("{counts}{allowed}")
        }
    };
    let states = counted_states(automaton);
    let resolutions = report.resolutions();
    let mut rows = Columns::new();
    let mut row =
        |name, text: String| rows.row([theme.paint(Role::Strong, name).to_string(), text]);
    row("grammar", format!("{}; starts from {}", counts.join(", "), escape(grammar.start())));
    if let Some(dialect) = grammar.dialect() {
        let level = if grammar.is_character_level() {
            "by characters"
        } else {
            "by tokens, with blanks between them skipped"
        };
        row("read as", format!("EBNF in the {dialect} dialect (--dialect), {level} (--level)"));
    }
    row("class", class(report, resolutions > 0));
    row("table", format!("{}, {states}", automaton.kind().title()));
    if resolutions > 0 {
        row("precedence", format!("settles {}", plural(resolutions, "conflict")));
    }
    row("conflicts", conflicts);
    rows
}

fn class(report: &Report, uses_precedence: bool) -> String {
    let lr = match report.class {
        Class::Weakest(kind) => match CLASSES.iter().take_while(|&&class| class != kind).last() {
            Some(weaker) => format!("{}, not {}", kind.title(), weaker.title()),
            None => kind.title().to_owned(),
        },
        Class::NotLr1 if uses_precedence => "not LR(1) without its precedence".to_owned(),
        Class::NotLr1 => "not LR(1)".to_owned(),
        Class::Unknown => "too large to place among the LR classes".to_owned(),
    };
    let ll = match report.ll1 {
        Some(true) => "LL(1)",
        Some(false) => "not LL(1)",
        None => "too large to test for LL(1)",
    };
    format!("{lr}; {ll}")
}

/// The conflicts of `state`, grouped where they differ only in the token.
fn alike_conflicts(state: State<'_>) -> Vec<Vec<Cell<'_>>> {
    let mut groups: Vec<Vec<Cell>> = Vec::new();
    let mut group_of = HashMap::new();
    for cell in state.conflicts() {
        let complete = cell.items().filter(|item| item.next_symbol().is_none());
        let rules: Vec<usize> = complete.map(|item| item.rule().number()).collect();
        let key = (cell.shift_reduce(), cell.actions().len(), rules);
        let group = *group_of.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(cell);
    }
    groups
}

fn write_conflict(cells: &[Cell], theme: Theme, out: &mut impl Write) -> io::Result<()> {
    let first = cells[0];
    let tokens: Vec<_> = cells.iter().map(|cell| escape(cell.token().spelling())).collect();
    writeln!(
        out,
        "\n{}: {} on {}",
        theme.paint(Role::Strong, format!("state {}", first.state().number())),
        kind_of_conflict(first),
        theme.paint(Role::Token, tokens.join(" "))
    )?;
    let mut rows = Columns::new().indent(2);
    let mut row = |action: String, item: Item| {
        let place = theme.paint(Role::Faint, line_of(&item.rule().place())).to_string();
        rows.row([action, escape(&item.to_string()).into_owned(), place]);
    };
    for cell in cells {
        if let Some(Action::Shift(target)) = cell.actions().next() {
            let shifting = cell.items().filter(|item| item.next_symbol().is_some());
            shifting.for_each(|item| row(format!("shift {}", target.number()), item));
        }
    }
    for item in first.items().filter(|item| item.next_symbol().is_none()) {
        match item.rule().head() {
            "$accept" => row("accept".to_owned(), item),
            _ => row(format!("reduce {}", item.rule().number()), item),
        }
    }
    write!(out, "{rows}")?;
    if first.actions().len() == 0 {
        writeln!(out, "  %nonassoc overrules them all: the token is an error here")?;
    }
    Ok(())
}
