//! The debugger without a terminal: events go in, frames come out, and jobs run at once.

mod behaviour;
mod manual;
mod properties;
mod reasons;
mod screens;

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use glrdbg_app::commands::trace::TraceRequest;
use glrdbg_app::load::GrammarArgs;
use glrdbg_app::{App, MemorySystem};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use crate::debugger::controls::keys::NAMED;
use crate::debugger::model::effect::Effect;
use crate::debugger::model::event::Event;
use crate::debugger::model::session::{Built, Session, Setup};
use crate::debugger::model::state::{Given, State};
use crate::debugger::runtime::export;
use crate::debugger::update::update;
use crate::debugger::view;

const NESTED: &str = "if green then if red then stop else go";

struct Rig {
    state: State,
    app: App,
}

impl Rig {
    /// On a bundled grammar.
    fn new(grammar: &str, text: &str) -> Rig {
        Rig::open(grammar, text, MemorySystem::default())
    }

    /// On a grammar file with this name and content.
    fn with_file(name: &str, grammar: &str, text: &str) -> Rig {
        Rig::open(name, text, MemorySystem::default().with(name, grammar))
    }

    fn open(grammar: &str, text: &str, system: MemorySystem) -> Rig {
        let app = App::new(Arc::new(system));
        let grammar = GrammarArgs::of(grammar);
        let loaded = Arc::new(grammar.load(None, &app).0.unwrap());
        let given =
            Given { grammar: grammar.clone(), input_name: Some("input".into()), text: text.into() };
        let setup = Setup::new(TraceRequest { grammar, ..TraceRequest::default() }, &app.limits);
        let built = Built::new(setup.unwrap(), loaded, &app.limits).unwrap();
        let session = Session::new(built, given.text.clone());
        let mut rig = Rig { state: State::new(session.unwrap(), given, true), app };
        rig.resize(80, 24);
        rig
    }

    fn resize(&mut self, columns: u16, rows: u16) -> &mut Rig {
        self.state.screen = Rect::new(0, 0, columns, rows);
        self
    }

    /// Applies an event, and all that comes of it.
    fn send(&mut self, event: Event) -> &mut Rig {
        let mut events = VecDeque::from([event]);
        while let Some(event) =
            events.pop_front().or(self.state.is_working().then_some(Event::Proceed))
        {
            for effect in update(&mut self.state, event) {
                match effect {
                    Effect::Start(job) => job.run(&self.app, |it| events.push_back(it)),
                    Effect::Export(wanted) => {
                        let outcome = export::write(&self.state, &wanted, &self.app);
                        events.push_back(Event::Exported(wanted, outcome));
                    }
                    _ => {}
                }
            }
        }
        self
    }

    /// Presses keys, named as in the keymap and parted by spaces.
    fn keys(&mut self, names: &str) -> &mut Rig {
        names.split_whitespace().fold(self, |rig, name| rig.send(key(name)))
    }

    fn types(&mut self, text: &str) -> &mut Rig {
        text.chars().fold(self, |rig, c| rig.send(Event::Key(KeyCode::Char(c).into())))
    }

    fn command(&mut self, line: &str) -> &mut Rig {
        self.keys(":").types(line).keys("Enter")
    }

    fn mouse(&mut self, kind: MouseEventKind, (column, row): (u16, u16)) -> &mut Rig {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }))
    }

    fn click(&mut self, text: &str) -> &mut Rig {
        self.mouse(MouseEventKind::Down(MouseButton::Left), self.place_of(text))
    }

    fn frame(&self) -> Buffer {
        let mut buffer = Buffer::empty(self.state.screen);
        view::draw(&self.state, &mut buffer);
        buffer
    }

    fn screen(&self) -> String {
        let frame = self.frame();
        let line = |cells: &[Cell]| {
            let (mut line, mut column) = (String::new(), 0);
            while let Some(cell) = cells.get(column) {
                line += cell.symbol();
                column += cell.symbol().width().max(1);
            }
            line.trim_end().to_owned() + "\n"
        };
        frame.content.chunks(frame.area.width.max(1).into()).map(line).collect()
    }

    /// The column and row at which `text` first stands.
    #[track_caller]
    fn place_of(&self, text: &str) -> (u16, u16) {
        let screen = self.screen();
        let place = |(line, row): (&str, u16)| Some((line[..line.find(text)?].width() as u16, row));
        screen
            .lines()
            .zip(0..)
            .find_map(place)
            .unwrap_or_else(|| panic!("no {text:?} on:\n{screen}"))
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Rig {
        self.place_of(text);
        self
    }

    #[track_caller]
    fn lacks(&mut self, text: &str) -> &mut Rig {
        assert!(!self.screen().contains(text), "{text:?} on:\n{}", self.screen());
        self
    }

    fn step(&self) -> usize {
        self.state.step().index()
    }

    fn file(&self, name: &str) -> String {
        String::from_utf8(self.app.system.read(Path::new(name), u64::MAX).unwrap()).unwrap()
    }
}

fn key(name: &str) -> Event {
    let (modifiers, name) = match (name.strip_prefix("Ctrl-"), name.strip_prefix("Alt-")) {
        (Some(rest), _) => (KeyModifiers::CONTROL, rest),
        (_, Some(rest)) => (KeyModifiers::ALT, rest),
        _ => (KeyModifiers::NONE, name),
    };
    let named = NAMED.iter().find(|(_, own)| *own == name).map(|(code, _)| *code);
    let letter = || KeyCode::Char(name.replace("Space", " ").parse().unwrap());
    Event::Key(KeyEvent::new(named.unwrap_or_else(letter), modifiers))
}

/// `n + n + …`, with this many operands.
fn sum(operands: usize) -> String {
    vec!["n"; operands].join(" + ")
}
