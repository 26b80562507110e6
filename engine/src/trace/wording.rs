//! Steps in words. Users' names and text come as they are: whoever shows them escapes them.

use super::Step;
use super::log::Act;
use crate::forest::{Engine, Node};
use crate::grammar::{RuleId, Symbol, TermId};
use crate::inspect::{Action, Cell};
use crate::parse::Method;
use crate::source::quoted;

/// A sentence quotes no more of the input than this, and lists no more things than this.
const MOST_CHARACTERS: usize = 28;
const MOST_LISTED: usize = 6;

impl<'t> Step<'t> {
    /// What it does, as a table of steps says it: `shift 5`, or `reduce E -> E + E, go to 1`.
    pub fn action(self) -> String {
        let (cfg, kind) = (self.cfg(), self.kind());
        let merge = if self.merges() { " (merge)" } else { "" };
        match self.moment.act {
            Act::Shift { .. } => format!("shift {}{merge}", self.target_number()),
            Act::ShiftError { .. } => format!("shift error {}", self.target_number()),
            Act::Reduce { rule, .. } => {
                format!("reduce {}, go to {}{merge}", cfg.rule_text(rule), self.target_number())
            }
            Act::Pack { rule, .. } => {
                format!("reduce {} (merge: another reading)", cfg.rule_text(rule))
            }
            Act::Fork if let Some(rivals) = self.rival_labels() => {
                format!("fork: {}", rivals.join(" | "))
            }
            Act::Fork => format!("fork: {}", self.cell_actions("shift").join(" | ")),
            Act::Drop => format!("drop: no action on {}", self.token_name()),
            Act::Fault { .. } => format!("error: no action on {}", self.token_name()),
            Act::Discard | Act::Match { .. } => format!("{kind} {}", self.token_name()),
            Act::Pop { .. } => format!("pop {}", self.state_number()),
            Act::Predict { item } | Act::Scan { item, .. } | Act::Complete { item, .. } => {
                let origin = self.origin().unwrap_or_default();
                format!("{kind} [{}, {origin}]{merge}", cfg.item_text(item))
            }
            Act::Leap { symbol, origin, links } => {
                format!(
                    "complete {} from {origin}: leap {links} more",
                    cfg.nonterminals[symbol].name
                )
            }
            Act::Cell { start } => format!(
                "cell {start}..{} = {{{}}}",
                self.position(),
                self.cell_symbols().join(", ")
            ),
            Act::Expand { rule, .. } => format!("expand {}", cfg.rule_text(rule)),
            Act::Restart { engine } if self.trace.method == Method::ForkingOrEarley => {
                format!("costly: restart with {engine}")
            }
            Act::Restart { engine } => format!("conflict: restart with {engine}"),
            Act::Start { .. } | Act::Accept | Act::Error => kind.to_string(),
        }
    }

    /// One plain sentence on what it did, and why.
    pub fn explanation(self) -> String {
        let (state, token) = (self.state_number(), self.token_label());
        match self.moment.act {
            Act::Start { .. } => self.starts(),
            Act::Shift { merged, .. } => format!(
                "State {state} shifts {token} and {}{}.",
                self.arrival(merged),
                self.choice()
            ),
            Act::Reduce { rule, merged, .. } => {
                let rule = self.cfg().rule_text(rule);
                format!(
                    "With {token} next, state {state} reduces {rule} and {}{}.",
                    self.arrival(merged),
                    self.choice()
                )
            }
            Act::Pack { rule, .. } => self.packs(rule),
            Act::Fork if let Some(rivals) = self.rival_labels() => format!(
                "The text here can be cut as {}, and state {state} takes each, so the stack forks.",
                listed(rivals, "or")
            ),
            Act::Fork => {
                let actions = listed(self.cell_actions("shift to state"), "or");
                format!(
                    "State {state} has a conflict on {token}: it could {actions}, so the stack forks."
                )
            }
            Act::Drop => format!("The head in state {state} dies: {}.", self.why_stuck()),
            Act::Fault { reported: true } => {
                format!("Syntax error in state {state}: {}.", self.why_stuck())
            }
            Act::Fault { reported: false } => {
                format!(
                    "State {state} cannot take {token}; so soon after an error, this is not reported."
                )
            }
            Act::Discard => format!("Recovery discards {token}, which cannot follow error."),
            Act::Pop { .. } => format!("Recovery pops state {state}, which cannot shift error."),
            Act::ShiftError { .. } => {
                format!(
                    "State {state} shifts error in place of what was dropped, and {}.",
                    self.arrival(false)
                )
            }
            Act::Restart { engine } if self.trace.method == Method::ForkingOrEarley => {
                format!(
                    "GLR's work is growing faster than the input, so {engine} starts again from the first token."
                )
            }
            Act::Restart { engine } => {
                format!(
                    "State {state} has a conflict on {token}, so {engine} starts again from the first token."
                )
            }
            Act::Accept => format!(
                "The whole input is {}: it is accepted.",
                self.cfg().nonterminals[self.cfg().start()].name
            ),
            Act::Error => self.fails(),
            _ => self.explain_without_table(&token),
        }
    }

    fn explain_without_table(self, token: &str) -> String {
        let cfg = self.cfg();
        let item = self.item().map(|item| cfg.item_text(item)).unwrap_or_default();
        let head = self.rule().map_or("", |rule| rule.head());
        match self.moment.act {
            Act::Predict { .. } if head == "$accept" => {
                format!("The first set begins with {item}.")
            }
            Act::Predict { item: id } if self.trace.textbook.is_some() => {
                let empty =
                    if cfg.items[id].next.is_none() { ", which is complete at once" } else { "" };
                format!(
                    "An item wants {head} here, so each of its rules is predicted: {item}{empty}."
                )
            }
            Act::Predict { item: id } if cfg.items[id].dot > 0 => {
                format!(
                    "An item wants {head} here, and what stands before the dot can be empty, so {item} is predicted."
                )
            }
            Act::Predict { .. } => format!(
                "An item wants {head} here, and {item} can take {token}, so it is predicted."
            ),
            Act::Scan { .. } => format!(
                "{token} is next, so the dot moves over it: {item} enters set {}.",
                self.position()
            ),
            Act::Complete { item: id, split, again, .. } => {
                let passed = cfg.items[id.index() - 1].next.map_or("", |symbol| cfg.name(symbol));
                let found = match split == self.moment.position {
                    true if self.trace.textbook.is_some() => {
                        format!("{passed} is complete over no tokens")
                    }
                    true => format!("{passed} can be empty"),
                    false => format!("{passed} is complete over {}", self.text_from(split)),
                };
                let effect = match again {
                    true => "is reached again: another reading".to_owned(),
                    false if self.adds_reading() => format!("follows: another reading of {head}"),
                    false => "follows".to_owned(),
                };
                format!("{found}, so {item} {effect}.")
            }
            Act::Leap { symbol, links, .. } => {
                let symbol = &cfg.nonterminals[symbol].name;
                format!(
                    "{symbol} ends a chain of right-recursive items, so Leo's shortcut completes {links} of them at once."
                )
            }
            Act::Cell { start } => match self.cell_symbols() {
                symbols if symbols.is_empty() => {
                    format!("No non-terminal derives {}.", self.text_from(start))
                }
                symbols => format!("{} can be {}.", self.text_from(start), listed(symbols, "or")),
            },
            Act::Expand { rule, .. } => {
                format!(
                    "{head} is on top and {token} is next, so the table predicts {}.",
                    cfg.rule_text(rule)
                )
            }
            _ => format!(
                "{token} is both on top of the stack and next in the input, so it is matched."
            ),
        }
    }

    fn starts(self) -> String {
        let start = &self.cfg().nonterminals[self.cfg().start()].name;
        match self.engine() {
            Engine::Earley => format!("The chart is empty, and the goal is {start}."),
            Engine::Cyk => format!(
                "The triangle is empty; it fills from the shortest spans up, and the goal is {start}."
            ),
            Engine::Ll => format!("The stack holds the start symbol, {start}."),
            _ => format!("The stack holds state {}, and the goal is {start}.", self.state_number()),
        }
    }

    fn packs(self, rule: RuleId) -> String {
        let (rule, head) = (self.cfg().rule_text(rule), self.rule().map_or("", |rule| rule.head()));
        match self.node() {
            Some(node) => {
                let text = self.text_from(node.placed.start);
                format!("Ambiguity: reducing {rule} finds another reading of {text} as {head}.")
            }
            None => format!(
                "Ambiguity: two ways to reduce {rule} meet, so {head} will have both readings."
            ),
        }
    }

    fn fails(self) -> String {
        let Some(error) = self.syntax_error() else {
            let reason = self.trace.result().and_then(Result::err).map(ToString::to_string);
            return format!("The parse stops: {}.", reason.unwrap_or_default());
        };
        let message = error.to_diagnostic();
        format!(
            "The input is rejected: {}; {}.",
            message.message(),
            message.help().unwrap_or_default()
        )
    }

    fn arrival(self, merged: bool) -> String {
        let verb = if merged { "merges with the head in" } else { "goes to" };
        format!("{verb} state {}", self.target_number())
    }

    /// Why this action and not another, where there was another.
    fn choice(self) -> String {
        let Some(cell) = self.cell() else { return String::new() };
        let forks = self.engine() == Engine::Glr;
        match cell.resolutions().next() {
            Some(resolution) if cell.actions().len() == 1 => {
                format!(", because {resolution} (line {})", resolution.token_declaration().line())
            }
            _ if cell.actions().len() > 1 && !forks => {
                ", which is yacc's default at this conflict".to_owned()
            }
            _ => String::new(),
        }
    }

    fn why_stuck(self) -> String {
        if let Some(resolution) = self.cell().and_then(|cell| cell.resolutions().next()) {
            return format!("{} is an error here, because {resolution}", self.token_label());
        }
        let cells = self.state().into_iter().flat_map(|state| state.cells());
        let taken = cells
            .filter(|cell| cell.actions().len() > 0 && Some(cell.token) != self.cfg().error_token);
        match taken.map(|cell| self.label(cell.token)).collect::<Vec<_>>() {
            wanted if wanted.is_empty() => format!("it has no action on {}", self.token_label()),
            wanted => format!(
                "it has no action on {}, only on {}",
                self.token_label(),
                listed(wanted, "and")
            ),
        }
    }

    pub(super) fn cell(self) -> Option<Cell<'t>> {
        let token = self.token()?.placed.symbol;
        self.state()?.contested().find(|cell| Symbol::Term(cell.token) == token)
    }

    /// The rival tokens that its state goes on with, if they are several.
    fn rival_labels(self) -> Option<Vec<String>> {
        let label = |token: Node| match token.is_literal() {
            true => shortened(token.text()),
            false => format!("{} {}", token.name(), shortened(token.text())),
        };
        let rivals = self.rivals_taken(self.position());
        (rivals.len() > 1).then(|| rivals.into_iter().map(label).collect())
    }

    fn cell_actions(self, shift: &str) -> Vec<String> {
        let describe = |action| match action {
            Action::Shift(state) => format!("{shift} {}", state.number()),
            Action::Reduce(rule) => format!("reduce {rule}"),
            Action::Accept => "accept".to_owned(),
        };
        self.cell().into_iter().flat_map(Cell::actions).map(describe).collect()
    }

    fn cell_symbols(self) -> Vec<String> {
        self.log()
            .finds_at(self.index)
            .iter()
            .map(|find| self.cfg().name(find.placed.symbol).to_owned())
            .collect()
    }

    fn state_number(self) -> usize {
        self.state().map_or(0, |state| state.number())
    }

    fn target_number(self) -> usize {
        self.target().map_or(0, |state| state.number())
    }

    fn token_name(self) -> &'t str {
        self.token().map_or("", |token| self.cfg().spelling(token.placed.symbol))
    }

    fn token_label(self) -> String {
        match self.token().map(|token| (token.placed.symbol, token.text())) {
            Some((Symbol::Term(TermId::INVALID), text)) => {
                format!("the unmatched {}", shortened(text))
            }
            Some((Symbol::Term(id), _)) => self.label(id),
            _ => String::new(),
        }
    }

    fn label(self, token: TermId) -> String {
        if token == TermId::END { "$end".to_owned() } else { self.cfg().term_label(token) }
    }

    /// The input from token `start` to the step's position, in quotes.
    fn text_from(self, start: u32) -> String {
        shortened(&self.trace.text()[self.trace.bytes(start as usize..self.position())])
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((cut, _)) => quoted(&format!("{}…", &text[..cut])),
        None => quoted(text),
    }
}

fn listed(mut things: Vec<String>, last_joiner: &str) -> String {
    if things.len() > MOST_LISTED {
        let more = things.drain(MOST_LISTED - 1..).count();
        things.push(format!("{more} more"));
    }
    match things.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {last_joiner} {last}", rest.join(", "))
        }
        _ => things.concat(),
    }
}
