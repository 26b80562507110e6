//! `tables` for people.

use std::io::{self, Write};

use glrdbg_engine::Rule;
use glrdbg_engine::inspect::{Action, Automaton, Cell, Item, Sets, State, Symbol, Winner};

use super::response::Tables;
use crate::print::grid::{self, first_set, spaced};
use crate::print::report::line_of;
use crate::print::text::{escape, plural};
use crate::print::{Columns, Role, Theme};

/// In an abridged listing, the lookaheads shown of one item.
const LOOKAHEADS_SHOWN: usize = 12;

/// `follows` is whether other text comes before.
pub fn write(parts: &Tables, follows: bool, theme: Theme, out: &mut impl Write) -> io::Result<()> {
    let mut page = Page { theme, out, blank: !follows };
    if parts.actions {
        page.heading("rules")?;
        write!(page.out, "{}", numbered_rules(parts.grammar.rules()))?;
    }
    if let Some(sets) = &parts.sets {
        page.sets(sets, parts.epsilon)?;
    }
    if let Some(automaton) = parts.automaton {
        page.automaton(automaton, parts)?;
    }
    let in_full = Detail { items: true, abridged: false, actions: true };
    parts.chosen.iter().try_for_each(|&state| page.state(state, in_full))
}

pub fn numbered_rules<'g>(rules: impl Iterator<Item = Rule<'g>>) -> Columns {
    let mut rules: Vec<Rule> = rules.collect();
    rules.sort_by_key(|rule| rule.number());
    let mut rows = Columns::new().indent(2).align_right([0]);
    for rule in rules {
        rows.row([rule.number().to_string(), escape(&rule.to_string()).into_owned()]);
    }
    rows
}

pub fn counted_states(automaton: &Automaton) -> String {
    let all = plural(automaton.state_count(), "state");
    match automaton.state_count() - automaton.states().len() {
        0 => all,
        cut_off => format!("{all}, of which precedence makes {cut_off} unreachable"),
    }
}

#[derive(Clone, Copy)]
struct Detail {
    items: bool,
    /// Only the kernel, and only its first lookaheads.
    abridged: bool,
    /// All actions, in place of only the transitions.
    actions: bool,
}

struct Page<'w, W> {
    theme: Theme,
    out: &'w mut W,
    blank: bool,
}

impl<W: Write> Page<'_, W> {
    fn heading(&mut self, text: &str) -> io::Result<()> {
        let gap = if std::mem::take(&mut self.blank) { "" } else { "\n" };
        writeln!(self.out, "{gap}{}", self.theme.paint(Role::Strong, text))
    }

    fn sets(&mut self, sets: &Sets, epsilon: bool) -> io::Result<()> {
        self.heading("sets")?;
        let braced = |members: String| match members.as_str() {
            "" => "{ }".to_owned(),
            _ => format!("{{ {} }}", self.theme.paint(Role::Token, members)),
        };
        let mut rows = Columns::new().indent(2);
        rows.row(["", "nullable", "FIRST", "FOLLOW"]);
        let wide = sets.iter().any(|sets| sets.first().count() > LOOKAHEADS_SHOWN);
        for sets in sets.iter() {
            let name = self.theme.paint(Role::Nonterminal, escape(sets.symbol().name()));
            let first = braced(first_set(sets.first(), epsilon && sets.is_nullable()));
            let follow = braced(spaced(sets.follow(), usize::MAX));
            if wide {
                let nullable = if sets.is_nullable() { " (nullable)" } else { "" };
                writeln!(
                    self.out,
                    "  {name}{nullable}\n    FIRST   {first}\n    FOLLOW  {follow}"
                )?;
            } else {
                let nullable = if sets.is_nullable() { "yes" } else { "no" };
                rows.row([name.to_string(), nullable.to_owned(), first, follow]);
            }
        }
        if wide { Ok(()) } else { write!(self.out, "{rows}") }
    }

    /// A table that is too wide for a grid is listed state by state.
    fn automaton(&mut self, automaton: &Automaton, parts: &Tables) -> io::Result<()> {
        let columns = grid::columns(automaton);
        let detail = Detail {
            items: parts.items,
            abridged: columns.is_none() && !parts.closures,
            actions: parts.actions && columns.is_none(),
        };
        let title = automaton.kind().title();
        if detail.items || detail.actions {
            let what = match detail {
                Detail { items: false, .. } => "actions",
                Detail { abridged: true, .. } => {
                    "kernels and actions (--state N shows one in full)"
                }
                _ => "item sets",
            };
            self.heading(&format!("{title} {what}: {}", counted_states(automaton)))?;
            automaton.states().try_for_each(|state| self.state(state, detail))?;
        }
        if let Some(columns) = columns.filter(|_| parts.actions) {
            self.heading(&format!("{title} action and goto table"))?;
            write!(self.out, "{}", grid::of(automaton, &columns, self.theme))?;
            let cells = automaton.states().flat_map(State::contested);
            let settled = self.resolutions(cells, true);
            if !settled.is_empty() {
                self.heading("settled by precedence")?;
                write!(self.out, "{settled}")?;
            }
        }
        Ok(())
    }

    fn state(&mut self, state: State, detail: Detail) -> io::Result<()> {
        self.heading(&format!("state {}", state.number()))?;
        if detail.items {
            let (items, most): (Vec<Item>, _) = match detail.abridged {
                true => (state.kernel().collect(), LOOKAHEADS_SHOWN),
                false => (state.items().collect(), usize::MAX),
            };
            self.items(&items, most)?;
        }
        if detail.actions {
            write!(self.out, "{}", if detail.items { "\n" } else { "" })?;
            self.actions(state)?;
            return write!(self.out, "{}", self.resolutions(state.contested(), false));
        }
        let moves = state.transitions().map(|(on, to)| format!("{on} → {}", to.number()));
        match moves.collect::<Vec<_>>().join("   ") {
            moves if moves.is_empty() => Ok(()),
            moves => writeln!(self.out, "    {}", self.theme.paint(Role::Faint, escape(&moves))),
        }
    }

    /// Closure items carry a `+`.
    fn items(&mut self, items: &[Item], most_lookaheads: usize) -> io::Result<()> {
        let mut rows = Columns::new().indent(2);
        for item in items {
            let sign = if item.is_kernel() { ' ' } else { '+' };
            let lookaheads = match spaced(item.lookaheads(), most_lookaheads) {
                none if none.is_empty() => none,
                tokens => format!("[ {} ]", self.theme.paint(Role::Token, tokens)),
            };
            rows.row([format!("{sign} {}", escape(&item.to_string())), lookaheads]);
        }
        write!(self.out, "{rows}")
    }

    /// Shifts and conflicts a token a line, then each reduction with its tokens, then the gotos.
    fn actions(&mut self, state: State) -> io::Result<()> {
        let name =
            |role, symbol: Symbol| self.theme.paint(role, escape(symbol.spelling())).to_string();
        let mut rows = Columns::new().indent(4);
        let mut reductions: Vec<(Rule, Symbol)> = Vec::new();
        for cell in state.cells() {
            let token = name(Role::Token, cell.token());
            match cell.actions().collect::<Vec<_>>()[..] {
                [Action::Reduce(rule)] => reductions.push((rule, cell.token())),
                [] => rows.row([token, "error".to_owned()]),
                [only] => rows.row([token, worded(only)]),
                ref several => {
                    let all: Vec<String> = several.iter().copied().map(worded).collect();
                    let conflict = self.theme.paint(Role::Marked, "conflict:");
                    rows.row([token, format!("{conflict} {}", all.join(", or "))]);
                }
            }
        }
        for (head, target) in state.gotos() {
            rows.row([name(Role::Nonterminal, head), format!("go to {}", target.number())]);
        }
        write!(self.out, "{rows}")?;
        reductions.sort_by_key(|(rule, _)| rule.number());
        for same in reductions.chunk_by(|a, b| a.0 == b.0) {
            let tokens = spaced(same.iter().map(|&(_, token)| token), usize::MAX);
            let action = worded(Action::Reduce(same[0].0));
            writeln!(self.out, "    {action} on {}", self.theme.paint(Role::Token, tokens))?;
        }
        Ok(())
    }

    fn resolutions<'a>(&self, cells: impl Iterator<Item = Cell<'a>>, name_states: bool) -> String {
        let mut rows = Columns::new().indent(if name_states { 2 } else { 4 });
        for (cell, choice) in cells.flat_map(|cell| cell.resolutions().map(move |one| (cell, one)))
        {
            let rule = choice.rule().number();
            let verdict = match choice.winner() {
                Winner::Shift => format!("shift, not reduce {rule}"),
                Winner::Reduce => format!("reduce {rule}, not shift"),
                _ => format!("neither shift nor reduce {rule}"),
            };
            let mut lines = [choice.rule_declaration(), choice.token_declaration()]
                .map(|at| line_of(&at))
                .to_vec();
            lines.dedup();
            let origin = match name_states {
                true => format!("state {}", cell.state().number()),
                false => "precedence".to_owned(),
            };
            rows.row([
                format!("{origin} on {}", escape(cell.token().spelling())),
                verdict,
                escape(&choice.to_string()).into_owned(),
                self.theme.paint(Role::Faint, lines.join(", ")).to_string(),
            ]);
        }
        rows.to_string()
    }
}

fn worded(action: Action) -> String {
    match action {
        Action::Shift(target) => format!("shift {}", target.number()),
        Action::Reduce(rule) => format!("reduce {} ({})", rule.number(), escape(&rule.to_string())),
        _ => "accept".to_owned(),
    }
}
