//! A run on a word, as a table of configurations.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Pushdown;
use super::machine::{Machine, Move};
use super::search::Search;
use crate::error::Error;
use crate::grammar::{Cfg, TermId};
use crate::lexer::{TokenList, Tokenizer};
use crate::limits::{Halt, Limits};
use crate::source::quoted;
use crate::workbench::budget::Budget;
use crate::workbench::report::{Fact, Section, joined, sequence};
use crate::workbench::{Report, Workbench};

/// A row shows no more of the stack, or of the rest of the word, than this many symbols.
const MOST_SHOWN: usize = 20;
/// Stands for text that is no input symbol. No move reads it.
pub(super) const FOREIGN: usize = usize::MAX;

/// Input symbols, and where each stands in the text.
type Cut = (Vec<usize>, Vec<Range<usize>>);

pub(super) fn report(
    bench: &Workbench,
    machine: &Machine,
    origin: &Pushdown,
    text: &str,
    report: &mut Report,
) -> Result<(), Error> {
    let (word, ranges) = match origin {
        Pushdown::Automaton(_) => cut(machine, text),
        Pushdown::Grammar(grammar) | Pushdown::Items(grammar) => {
            lex(&grammar.cfg, text, &bench.limits)?
        }
    };
    let texts: Vec<&str> = ranges.into_iter().map(|range| &text[range]).collect();
    let budget = bench.budget("the run");
    let mut search = Search::new(machine, &word, &budget);
    let accepting = search.run()?;
    // Of the heads that got furthest, the last is the one that tried hardest.
    let (furthest, head) = (search.heads().enumerate())
        .max_by_key(|(_, head)| head.point.1)
        .expect("the initial configuration has a head");
    if bench.steps && !machine.is_of_items {
        report.step(heads_section(machine, &search, &budget)?);
    }
    let moves = search.moves_to(accepting.unwrap_or(furthest))?;
    let title = if accepting.is_some() { "an accepting run" } else { "a run that gets furthest" };
    let (section, configurations) = replay(machine, title, &texts, moves.into(), &budget)?;
    let read = head.point.1;
    report.result(section.with_line(match texts.get(read) {
        _ if accepting.is_some() => "accepted".to_owned(),
        None => "rejected: no run that reads the whole word accepts".to_owned(),
        Some(next) if word[read] == FOREIGN => {
            format!("rejected: {} is no input symbol", quoted(next))
        }
        Some(next) => format!("rejected: no run reads symbol {}, {}", read + 1, quoted(next)),
    }));
    report.fact("accepted", accepting.is_some());
    report.fact("run", configurations);
    report.rejected = accepting.is_none();
    Ok(())
}

/// Takes the longest input symbol each time, and skips the white space that none matches.
fn cut(machine: &Machine, text: &str) -> Cut {
    let symbols: FxHashMap<&str, usize> =
        machine.inputs.iter().map(String::as_str).zip(0..).collect();
    let mut lengths: Vec<usize> = machine.inputs.iter().map(String::len).collect();
    lengths.sort_unstable();
    lengths.dedup();
    let (mut found, mut at) = (Cut::default(), 0);
    while let Some(c) = text[at..].chars().next() {
        let matching = |&length: &usize| Some((*symbols.get(text.get(at..at + length)?)?, length));
        let (symbol, length) =
            lengths.iter().rev().find_map(matching).unwrap_or((FOREIGN, c.len_utf8()));
        if symbol != FOREIGN || !c.is_whitespace() {
            found.0.push(symbol);
            found.1.push(at..at + length);
        }
        at += length;
    }
    found
}

pub(super) fn lex(cfg: &Cfg, text: &str, limits: &Limits) -> Result<Cut, Error> {
    let tokenizer = Tokenizer::build(cfg, limits)?;
    let TokenList { mut kinds, spans, .. } = tokenizer.usual_tokens(text)?;
    kinds.pop();
    let symbol = |kind: TermId| if kind == TermId::INVALID { FOREIGN } else { kind.index() };
    Ok(kinds.into_iter().zip(spans).map(|(kind, span)| (symbol(kind), span.range())).unzip())
}

fn replay(
    machine: &Machine,
    title: &str,
    texts: &[&str],
    moves: Vec<usize>,
    budget: &Budget,
) -> Result<(Section, Fact), Halt> {
    let mut section = match machine.is_of_items {
        true => Section::table(title, &["stack", "rest of word", "move"]),
        false => Section::table(title, &["state", "rest of word", "stack", "move"]),
    };
    let mut stack: Vec<usize> = machine.stack.iter().rev().copied().collect();
    let (mut state, mut read, mut facts) = (machine.start, 0, Vec::new());
    for step in moves.into_iter().map(|index| Some(&machine.moves[index])).chain([None]) {
        let top = || stack.iter().rev().take(MOST_SHOWN);
        let more = |length: usize| if length > MOST_SHOWN { " …" } else { "" };
        let rest = sequence(texts[read..].iter().take(MOST_SHOWN)) + more(texts.len() - read);
        let with_more = |shown: String| match machine.top_on_right && stack.len() > MOST_SHOWN {
            true => format!("… {shown}"),
            false => shown + more(stack.len()),
        };
        let cells = match machine.is_of_items {
            true => vec![
                with_more(machine.items_text(top(), state)),
                rest,
                step.map_or("", Move::item_kind).to_owned(),
            ],
            false => vec![
                machine.states[state].clone(),
                rest,
                with_more(machine.stack_text(top())),
                step.map(|step| machine.move_text(step)).unwrap_or_default(),
            ],
        };
        budget.row(&mut section, cells)?;
        facts.push(Fact::record([
            ("state", machine.states[state].as_str().into()),
            ("read", read.into()),
            ("stack", Fact::list(top().map(|&symbol| machine.symbols[symbol].as_str()))),
            ("depth", stack.len().into()),
        ]));
        if let Some(step) = step {
            stack.truncate(stack.len() - usize::from(step.pop.is_some()));
            stack.extend(step.push.iter().rev());
            (state, read) = (step.to, read + usize::from(step.read.is_some()));
        }
    }
    Ok((section, Fact::List(facts)))
}

fn heads_section(machine: &Machine, search: &Search, budget: &Budget) -> Result<Section, Halt> {
    let mut by_place = BTreeMap::<usize, Vec<String>>::new();
    for head in search.heads() {
        let text = format!("({}, {})", machine.states[head.point.0], machine.stack_text(&head.top));
        by_place.entry(head.point.1).or_default().push(text);
    }
    let mut section = Section::table("the search", &["read", "states and tops of the stack"]);
    for (read, heads) in by_place {
        budget.row(&mut section, [read.to_string(), joined(heads, " ")])?;
    }
    Ok(section)
}
