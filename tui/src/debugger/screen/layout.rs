//! Where each pane stands on a screen of a given size.

use glrdbg_engine::Engine;
use ratatui::layout::{Constraint, Margin, Rect};

/// The columns and rows below which panes side by side would be too small to read.
const SMALLEST_SPLIT: (u16, u16) = (50, 11);
/// The columns and rows from which all panes have a place of their own.
const ROOM_FOR_ALL: (u16, u16) = (150, 36);
/// The rows from which Items need not share a place with the tabs under it.
const ROWS_FOR_TWO: u16 = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Input,
    Stack,
    Items,
    Forest,
    Grammar,
    Table,
    Log,
}

impl Pane {
    pub const ALL: [Pane; 7] = [
        Pane::Input,
        Pane::Stack,
        Pane::Items,
        Pane::Forest,
        Pane::Grammar,
        Pane::Table,
        Pane::Log,
    ];

    /// What it holds under `engine`.
    pub fn title(self, engine: Engine) -> &'static str {
        match (self, engine) {
            (Pane::Stack, Engine::Earley) => "Chart",
            (Pane::Stack, Engine::Cyk) => "Triangle",
            (Pane::Items, Engine::Cyk) => "Cell",
            (Pane::Items, Engine::Ll) => "Rules",
            (Pane::Forest, Engine::Ll) => "Tree",
            _ => ["Input", "Stack", "Items", "Forest", "Grammar", "Table", "Log"][self as usize],
        }
    }
}

/// A place for one pane, or for several as tabs. Its first row is the title.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub tabs: &'static [Pane],
    pub shown: Pane,
    pub area: Rect,
    engine: Engine,
}

impl Slot {
    /// A tab's title, after the number of its key. Where all do not fit, the hidden have only that.
    pub fn label(&self, pane: Pane) -> String {
        let number = ["¹", "²", "³", "⁴", "⁵", "⁶", "⁷"][pane as usize];
        let needed: usize = self.tabs.iter().map(|tab| tab.title(self.engine).len() + 2).sum();
        match pane == self.shown {
            true => format!(" {number}{} ", pane.title(self.engine)),
            false if needed + 4 > self.area.width.into() => number.to_owned(),
            false if pane as usize > self.shown as usize => {
                format!("{number}{} ", pane.title(self.engine))
            }
            false => format!(" {number}{}", pane.title(self.engine)),
        }
    }

    /// Where each tab's title stands.
    pub fn titles(&self) -> impl Iterator<Item = (Pane, Rect)> {
        let mut rest = cut_left(cut_top(self.area, 1).0, self.area.width.min(1)).1;
        self.tabs.iter().map(move |&pane| {
            let title;
            (title, rest) = cut_left(rest, rest.width.min(self.label(pane).chars().count() as u16));
            (pane, title)
        })
    }

    /// What the title and the dividing line leave, with a margin.
    pub fn inner(&self) -> Rect {
        let left = if self.area.x > 0 { 2 } else { 1 };
        let Rect { x, y, width, height } = self.area;
        Rect::new(x + left, y + 1, width.saturating_sub(left + 1), height.saturating_sub(1))
    }
}

pub struct Layout {
    pub slots: Vec<Slot>,
    /// All of the slots together.
    pub body: Rect,
    pub banner: Rect,
    pub sentence: Rect,
    pub status: Rect,
    pub hints: Rect,
}

/// What a layout depends on, besides the size.
pub struct Needs<'a> {
    /// The panes, the last focused first.
    pub recent: &'a [Pane],
    pub zoomed: bool,
    pub engine: Engine,
    /// Whether the stack can become a graph, which wants more room.
    pub forks: bool,
    /// Enough of the input's start to tell how many rows it wants.
    pub input: &'a str,
    /// Whether there is a lasting error to show.
    pub banner: bool,
}

impl Layout {
    pub fn new(screen: Rect, needs: &Needs) -> Layout {
        let (rest, hints) = cut_bottom(screen, u16::from(screen.height >= 4));
        // There a sentence often needs a third row, and can have it.
        let is_tall_and_narrow = screen.height >= 30 && screen.width < 110;
        let rows = (screen.height / 4).min(2) + u16::from(is_tall_and_narrow);
        let (rest, sentence) = cut_bottom(rest, rows);
        let (rest, status) = cut_bottom(rest, 1);
        let (banner, body) = cut_top(rest, if needs.banner { 2 } else { 0 });
        let slot = |(tabs, area): (&'static [Pane], Rect)| {
            let shown = needs.recent.iter().find(|pane| tabs.contains(pane));
            Slot { tabs, shown: *shown.unwrap_or(&tabs[0]), area, engine: needs.engine }
        };
        let slots = arrange(body, needs).into_iter().map(slot).collect();
        Layout { slots, body, banner, sentence, status, hints }
    }

    /// The frame of an overlay, and what lies within it: of this size, or as large as can be.
    pub fn overlay(&self, size: Option<(u16, u16)>) -> (Rect, Rect) {
        let margin = Margin::new(2, 1);
        let frame = size.map_or(self.body, |(width, height)| {
            let width = Constraint::Length(width + 2 * margin.horizontal);
            self.body.centered(width, Constraint::Length(height + 2 * margin.vertical))
        });
        (frame, frame.inner(margin))
    }

    pub fn slot_of(&self, pane: Pane) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.tabs.contains(&pane))
    }
}

fn arrange(body: Rect, needs: &Needs) -> Vec<(&'static [Pane], Rect)> {
    use Pane::*;
    if needs.zoomed || body.width < SMALLEST_SPLIT.0 || body.height < SMALLEST_SPLIT.1 {
        return vec![(&Pane::ALL, body)];
    }
    let upper = |area: Rect| {
        // An estimate: the margins depend on the number of lines.
        let columns = usize::from(area.width) - 7;
        let rows = needs.input.split('\n').map(|line| 1 + line.len() / columns).sum::<usize>();
        let rows = rows.clamp(1, usize::from(area.height / 6).max(2));
        let (input, rest) = cut_top(area, 1 + rows as u16);
        let percent = match needs.engine {
            Engine::Earley | Engine::Cyk => 55,
            _ if needs.forks && rest.height < 24 => 50,
            _ if rest.height > 40 && !needs.forks => 30,
            _ => 38,
        };
        let (stack, rest) = cut_top(rest, share(rest.height, percent));
        (input, stack, rest)
    };
    if body.width >= ROOM_FOR_ALL.0 && body.height >= ROOM_FOR_ALL.1 {
        let (left, forest) = cut_left(body, share(body.width, 68));
        let (input, stack, rest) = upper(left);
        let (middle, bottom) = cut_top(rest, share(rest.height, 55));
        let (items, grammar) = cut_left(middle, share(middle.width, 55));
        let (table, log) = cut_left(bottom, items.width);
        return vec![
            (&[Input], input),
            (&[Stack], stack),
            (&[Items], items),
            (&[Forest], forest),
            (&[Grammar], grammar),
            (&[Table], table),
            (&[Log], log),
        ];
    }
    let (input, stack, rest) = upper(body);
    let (left, forest) = cut_left(rest, share(rest.width, 55));
    let mut slots: Vec<(&[Pane], _)> =
        vec![(&[Input], input), (&[Stack], stack), (&[Forest], forest)];
    if left.height >= ROWS_FOR_TWO {
        let (items, tabs) = cut_top(left, share(left.height, 56));
        slots.extend([(&[Items][..], items), (&[Grammar, Table, Log], tabs)]);
    } else {
        slots.push((&[Items, Grammar, Table, Log], left));
    }
    slots
}

fn share(whole: u16, percent: u32) -> u16 {
    ((u32::from(whole) * percent + 50) / 100) as u16
}

fn cut_top(area: Rect, rows: u16) -> (Rect, Rect) {
    let height = rows.min(area.height);
    (Rect { height, ..area }, Rect { y: area.y + height, height: area.height - height, ..area })
}

fn cut_bottom(area: Rect, rows: u16) -> (Rect, Rect) {
    cut_top(area, area.height.saturating_sub(rows))
}

fn cut_left(area: Rect, width: u16) -> (Rect, Rect) {
    (Rect { width, ..area }, Rect { x: area.x + width, width: area.width - width, ..area })
}
