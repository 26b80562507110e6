//! Where a run stops.

use std::fmt;
use std::str::FromStr;

use glrdbg_app::print::Offsets;
use glrdbg_engine::trace::{Kind, Step, Trace};
use glrdbg_engine::{Engine, Rule};

use crate::debugger::forest::reading::MOST_READINGS;
use crate::debugger::screen::wrap::Wrapped;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Breakpoint {
    /// The rule is reduced, completed or expanded.
    Rule(usize),
    /// As `Rule`, for any rule of this non-terminal.
    Head(String),
    /// A token with this name or text is consumed.
    Token(String),
    /// The state is entered.
    State(usize),
    /// The token here becomes the lookahead.
    At(Position),
    Conflict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Line { line: usize, column: usize },
    Byte(usize),
}

impl Position {
    pub fn line(text: &str) -> Result<Position, String> {
        let (line, column) = text.split_once(':').unwrap_or((text, "1"));
        Ok(Position::Line { line: number(line)?, column: number(column)? })
    }

    /// The index of the token here, or of the next one.
    pub fn token(
        self,
        trace: &Trace,
        wrapped: &Wrapped,
        offsets: &Offsets,
    ) -> Result<usize, String> {
        let offset = match self {
            Position::Line { line, column } => {
                wrapped.offset(line, column).ok_or(format!("the input has no line {line}"))?
            }
            Position::Byte(offset) => match offsets.in_file(trace.text().len()) {
                length if offset > length => return Err(format!("the input has {length} bytes")),
                _ => offsets.in_text(offset),
            },
        };
        Ok(trace.token_at(offset))
    }
}

impl FromStr for Breakpoint {
    type Err = String;

    fn from_str(text: &str) -> Result<Breakpoint, String> {
        let (kind, what) = text.split_once([' ', '=', ':']).unwrap_or((text, ""));
        match (kind, what.trim()) {
            ("conflict", "") => Ok(Breakpoint::Conflict),
            ("rule", what) if !what.is_empty() => {
                Ok(what.parse().map_or_else(|_| Breakpoint::Head(what.into()), Breakpoint::Rule))
            }
            ("token", what) if !what.is_empty() => Ok(Breakpoint::Token(what.into())),
            ("state", what) => number(what).map(Breakpoint::State),
            ("at" | "line" | "position", what) => Position::line(what).map(Breakpoint::At),
            ("byte", what) => number(what).map(Position::Byte).map(Breakpoint::At),
            _ => Err("a breakpoint is rule=N, rule=NAME, token=NAME, state=N, at=LINE[:COLUMN], \
                      byte=N or conflict"
                .to_owned()),
        }
    }
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Breakpoint::Rule(number) => write!(f, "rule {number}"),
            Breakpoint::Head(name) => write!(f, "rule {name}"),
            Breakpoint::Token(name) => write!(f, "token {name}"),
            Breakpoint::State(number) => write!(f, "state {number}"),
            Breakpoint::At(Position::Line { line, column }) => write!(f, "at {line}:{column}"),
            Breakpoint::At(Position::Byte(offset)) => write!(f, "byte {offset}"),
            Breakpoint::Conflict => f.write_str("conflict"),
        }
    }
}

impl Breakpoint {
    /// Fails if it names something that does not exist.
    pub fn check(&self, trace: &Trace, wrapped: &Wrapped, offsets: &Offsets) -> Result<(), String> {
        let grammar = trace.parser().grammar();
        let exists = match self {
            Breakpoint::Rule(_) | Breakpoint::Head(_) => {
                grammar.rules().any(|rule| self.is_on(rule))
            }
            Breakpoint::Token(name) => {
                grammar.terminals().any(|own| own == name) || trace.text().contains(name)
            }
            Breakpoint::State(number) => {
                trace.automaton().is_some_and(|automaton| automaton.state(*number).is_some())
            }
            Breakpoint::At(position) => position.token(trace, wrapped, offsets).map(|_| true)?,
            Breakpoint::Conflict => true,
        };
        if exists { Ok(()) } else { Err(format!("there is no {self}")) }
    }

    pub fn is_on(&self, rule: Rule) -> bool {
        match self {
            Breakpoint::Rule(number) => rule.number() == *number,
            Breakpoint::Head(name) => rule.head() == name,
            _ => false,
        }
    }

    /// Whether a run stops at the trace's present step. `token` is the index that a position stands for.
    pub fn stops(&self, trace: &Trace, token: Option<usize>) -> bool {
        let step = trace.snapshot().step();
        match self {
            Breakpoint::Rule(_) | Breakpoint::Head(_) => {
                rules_applied(trace, step).any(|rule| self.is_on(rule))
            }
            Breakpoint::Token(name) => {
                // Several steps in a row may take one token.
                let taken = |step: Step| (step.position(), step.token().map(|it| it.range()));
                matches!(step.kind(), Kind::Shift | Kind::Scan | Kind::Match | Kind::Cell)
                    && trace
                        .step(step.index() - 1)
                        .is_none_or(|before| taken(before) != taken(step))
                    && (step.token().or_else(|| trace.token_into(step.position())))
                        .is_some_and(|token| token.name() == name || token.text() == name)
            }
            Breakpoint::State(number) => step.target().is_some_and(|to| to.number() == *number),
            Breakpoint::At(_) => token == Some(step.position()) && starts_token(trace, step),
            Breakpoint::Conflict => meets_conflict(trace, step),
        }
    }
}

/// Whether it is the first step with its lookahead.
pub fn starts_token(trace: &Trace, step: Step) -> bool {
    let before = step.index().checked_sub(1).and_then(|index| trace.step(index));
    before.is_none_or(|before| before.position() != step.position())
}

fn rules_applied<'t>(trace: &'t Trace, step: Step<'t>) -> impl Iterator<Item = Rule<'t>> {
    let is_whole = |rule: &Rule| match step.kind() {
        Kind::Reduce | Kind::Expand => true,
        _ => step.dot().is_none_or(|dot| dot == rule.symbols().len()),
    };
    let start = step.origin().filter(|_| step.kind() == Kind::Cell);
    let cell = start.and_then(|start| trace.snapshot().cell(start, step.position()));
    let readings = cell.into_iter().flatten().flat_map(|node| node.readings().take(MOST_READINGS));
    step.rule().filter(is_whole).into_iter().chain(readings.map(|reading| reading.rule()))
}

fn meets_conflict(trace: &Trace, step: Step) -> bool {
    let takes_default = || {
        let (Some(state), Some(token)) = (step.state(), step.token()) else { return false };
        state
            .contested()
            .any(|cell| cell.actions().len() > 1 && cell.token().name() == token.name())
    };
    matches!(step.kind(), Kind::Fork | Kind::Restart)
        || matches!(step.kind(), Kind::Shift | Kind::Reduce)
            && trace.snapshot().engine() == Engine::Lr
            && takes_default()
}

pub fn number(text: &str) -> Result<usize, String> {
    text.parse().map_err(|_| format!("expected a number, not \"{text}\""))
}
