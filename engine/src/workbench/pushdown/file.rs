//! The text format of pushdown automata (`.pda`).
//!
//! ```text
//! start p
//! stack Z
//! accept q
//! p a Z -> p A Z
//! p ε ε -> q ε
//! ```

use std::ops::Range;

use indexmap::IndexSet;

use super::Acceptance;
use super::machine::{Machine, Move};
use super::tuples::{KEYWORDS, Tuples};
use crate::source::{Code, Diagnostic, Source};
use crate::workbench::lines::{self, Line, Word, each_range, fault, read_line, written_state};
use crate::workbench::report::joined;

const SHAPE: &str = "p a Z -> q A Z";
const BY_EMPTY_STACK: [&str; 3] = ["by", "empty", "stack"];

pub(super) fn read(
    source: &Source,
    top_on_right: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Machine, Diagnostic> {
    let (mut reader, popped) =
        (Reader { top_on_right, ..Reader::default() }, Tuples::popped(source));
    for range in each_range(source) {
        let Some(tuples) = Tuples::read(source, range.clone()) else {
            read_line(source, range, |line, words| reader.line(source, line, words))?;
            continue;
        };
        for [before, after] in tuples.moves(source, &popped) {
            reader.line(source, Line::Move(&before, &after), &before)?;
        }
    }
    if reader.top_on_right {
        reader.stack.iter_mut().for_each(|stack| stack.reverse());
        let turned = |step: Move| Move { push: step.push.iter().rev().copied().collect(), ..step };
        reader.moves = reader.moves.into_iter().map(turned).collect();
    }
    let start = reader.start.clone().ok_or_else(|| lines::missing(source, "start", "start q0"))?;
    let acceptance = (reader.acceptance)
        .ok_or_else(|| lines::missing(source, "accept", "accept q1` or `accept by empty stack"))?;
    let declared = [std::slice::from_ref(&start), &reader.finals[..]].concat();
    let used = reader.moves.iter().flat_map(|step| [step.from, step.to]);
    warnings.extend(lines::stray_state(source, &declared, &reader.states, used));
    warnings.extend(reader.doubtful_symbol(source));
    Ok(Machine {
        states: reader.states.into_iter().collect(),
        inputs: reader.inputs.into_iter().collect(),
        symbols: reader.symbols.into_iter().collect(),
        start: start.0,
        stack: reader.stack.unwrap_or_default(),
        acceptance,
        finals: reader.finals.into_iter().map(|it| it.0).collect(),
        moves: reader.moves,
        top_on_right: reader.top_on_right,
        is_of_items: false,
    })
}

#[derive(Default)]
struct Reader {
    states: IndexSet<String>,
    inputs: IndexSet<String>,
    symbols: IndexSet<String>,
    /// Where each stack symbol first stands.
    places: Vec<Range<usize>>,
    start: Option<(usize, Range<usize>)>,
    stack: Option<Vec<usize>>,
    acceptance: Option<Acceptance>,
    finals: Vec<(usize, Range<usize>)>,
    moves: IndexSet<Move>,
    top_on_right: bool,
}

impl Reader {
    fn line(&mut self, source: &Source, line: Line<'_>, words: &[Word]) -> Result<(), Diagnostic> {
        let wrong = |message: &str, help: &str| Err(fault(source, words, message, help));
        match line {
            Line::Move([from, read, pop], [to, push @ ..]) => {
                let step = Move {
                    from: from.state(&mut self.states, source)?,
                    read: (!read.is_empty_word())
                        .then(|| self.inputs.insert_full(read.text.clone()).0),
                    pop: self.symbol(pop),
                    to: to.state(&mut self.states, source)?,
                    push: push.iter().filter_map(|word| self.symbol(word)).collect(),
                };
                self.moves.insert(step);
            }
            Line::Move(..) => {
                return wrong(
                    "a move has a state, an input symbol and a stack symbol before its arrow, \
                     and a state after it",
                    &format!("write it as `{SHAPE}`, with ε for no symbol"),
                );
            }
            Line::Declaration(keyword, rest) => match (keyword.text.as_str(), rest) {
                ("start", [state]) if self.start.is_none() => {
                    self.start =
                        Some((state.state(&mut self.states, source)?, state.range.clone()));
                }
                ("start", _) => {
                    return wrong("there is just one start state", "write `start q0` once");
                }
                ("stack", _) if self.stack.is_none() => {
                    self.stack = Some(rest.iter().filter_map(|word| self.symbol(word)).collect());
                }
                ("stack", _) => return wrong("the stack is given twice", "drop one of the lines"),
                ("accept", _) => return self.accept(source, words),
                ("top", [side]) if side.text == "right" => self.top_on_right = true,
                ("top", _) => {
                    return wrong(
                        "the top of a stack is on the left, unless it is on the right",
                        "write `top right`, or drop the line",
                    );
                }
                _ => return Err(lines::unknown(source, words, &KEYWORDS, SHAPE)),
            },
        }
        Ok(())
    }

    fn accept(&mut self, source: &Source, words: &[Word]) -> Result<(), Diagnostic> {
        let rest = &words[1..];
        let names_a_way = rest.first().is_some_and(|it| it.text == "by" && !it.is_quoted);
        let way = if names_a_way { Acceptance::EmptyStack } else { Acceptance::FinalState };
        if names_a_way && !rest.iter().map(|word| &word.text).eq(BY_EMPTY_STACK)
            || self.acceptance.replace(way).is_some_and(|earlier| earlier != way)
        {
            let message =
                "an automaton accepts either in the states that it lists or by empty stack";
            return Err(fault(
                source,
                words,
                message,
                "write `accept q1` or `accept by empty stack`",
            ));
        }
        for word in rest.iter().filter(|_| !names_a_way) {
            self.finals.push((word.state(&mut self.states, source)?, word.range.clone()));
        }
        Ok(())
    }

    fn symbol(&mut self, word: &Word) -> Option<usize> {
        (!word.is_empty_word()).then(|| {
            let (index, is_new) = self.symbols.insert_full(word.text.clone());
            if is_new {
                self.places.push(word.range.clone());
            }
            index
        })
    }

    /// Books write `AZ` for two symbols, and here it is one.
    fn doubtful_symbol(&self, source: &Source) -> Option<Diagnostic> {
        let popped: IndexSet<usize> = self.moves.iter().filter_map(|step| step.pop).collect();
        let (index, name) = self.symbols.iter().enumerate().find(|(index, name)| {
            let starts_with_another = |(at, _)| at > 0 && self.symbols.contains(&name[..at]);
            !popped.contains(index) && name.char_indices().take(4).any(starts_with_another)
        })?;
        let warning = Code::Construction
            .warning(format!("`{name}` is one stack symbol, and no move pops it"));
        Some(
            warning
                .at(source.place(self.places[index].clone()))
                .with_help("put spaces between symbols"),
        )
    }
}

pub(super) fn write(machine: &Machine) -> String {
    let state = |&state: &usize| match machine.states[state].as_str() {
        "by" => r#""by""#.to_owned(),
        name => written_state(name),
    };
    let accepted = match machine.acceptance {
        Acceptance::FinalState => joined(machine.finals.iter().map(state), " "),
        Acceptance::EmptyStack => BY_EMPTY_STACK.join(" "),
    };
    let declarations = [
        format!("start {}", state(&machine.start)),
        format!("stack {}", machine.stack_text(&machine.stack)),
        format!("accept {accepted}").trim_end().to_owned(),
    ];
    let moves = machine.moves.iter().map(|step| machine.move_text(step));
    let side = machine.top_on_right.then(|| "top right".to_owned());
    joined(side.into_iter().chain(declarations).chain(moves), "\n") + "\n"
}
