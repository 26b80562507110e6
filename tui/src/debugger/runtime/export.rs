//! Writes what the present step shows to a file, in the format that the file's extension names.

use std::cell::Cell;
use std::io::{self, Write};

use glrdbg_app::handout::Handout;
use glrdbg_app::picture::{PictureFormat, stack_picture};
use glrdbg_app::print::Theme;
use glrdbg_app::tree::{self, NodeList, Style, TreeFormat};
use glrdbg_app::{App, Failure};
use glrdbg_engine::inspect::Sets;
use glrdbg_engine::{Cancel, Node};

use crate::debugger::controls::command::{Export, Subject};
use crate::debugger::model::event::Exported;
use crate::debugger::model::session::Session;
use crate::debugger::model::state::State;
use crate::debugger::panes::scene::Scene;
use crate::debugger::screen::layout::Pane;

pub fn write(state: &State, export: &Export, app: &App) -> Exported {
    let bytes = match render(&Scene::of(state), export) {
        Ok(bytes) => bytes,
        Err(_) if state.slow_work.is_cancelled() => {
            return Exported::Failed(Failure::invalid("interrupted; nothing was written"));
        }
        Err(failure) => return Exported::Failed(failure),
    };
    match app.system.write(&export.path, &bytes, export.overwrite) {
        Ok(()) => Exported::Written,
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Exported::Exists,
        Err(error) => Exported::Failed(Failure::unwritable(&export.path, &error)),
    }
}

fn render(scene: &Scene, export: &Export) -> Result<Vec<u8>, Failure> {
    let extension = export.path.extension().unwrap_or_default().to_ascii_lowercase();
    let format = match extension.to_str() {
        Some("svg") => TreeFormat::Svg,
        Some("dot" | "gv") => TreeFormat::Dot,
        Some("json") => TreeFormat::Json,
        Some("sexp") => TreeFormat::Sexp,
        Some("tex") => TreeFormat::Latex,
        Some("md") => TreeFormat::Markdown,
        _ => TreeFormat::Tree,
    };
    let folds = &scene.state.folds;
    let folds_runs = scene.trace.parser().grammar().is_character_level();
    let style = Style {
        format,
        compact: folds.chains,
        folds_runs,
        derivation: None,
        theme: Theme::PLAIN,
        offsets: scene.state.offsets(),
    };
    let nothing = || Failure::invalid("nothing is built yet at this step");
    let mut out = Stoppable { bytes: Vec::new(), cancel: &scene.state.slow_work };
    match export.subject {
        Subject::Input => out.write_all(scene.state.input.text().as_bytes())?,
        Subject::Trace | Subject::Tables => write_handout(scene, export.subject, format, &mut out)?,
        Subject::Stack => write_stack(scene, format, &mut out)?,
        Subject::Forest => {
            let root = scene.selected_root().ok_or_else(nothing)?;
            tree::write_forest(
                NodeList::new(root, true, tree::READINGS, &Cell::new(0)),
                &style,
                &mut out,
            )?;
        }
        Subject::Tree => {
            let roots: Vec<Node> = scene.snapshot.nodes().filter(|node| !node.is_token()).collect();
            let trees: Option<Vec<_>> = roots.iter().rev().map(|&root| folds.tree(root)).collect();
            let endless = || Failure::invalid("the chosen readings go round a cycle without end");
            if tree::write_trees(trees.ok_or_else(endless)?, &style, &mut out)? == 0 {
                return Err(nothing());
            }
        }
    }
    Ok(out.bytes)
}

/// Takes no more once the user has interrupted.
struct Stoppable<'a> {
    bytes: Vec<u8>,
    cancel: &'a Cancel,
}

impl Write for Stoppable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.cancel.is_cancelled() {
            Err(io::Error::other("interrupted"))
        } else {
            self.bytes.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The steps so far, or the grammar's sets and tables.
fn write_handout(
    scene: &Scene,
    subject: Subject,
    format: TreeFormat,
    out: &mut impl Write,
) -> Result<(), Failure> {
    let markup = format
        .markup()
        .ok_or_else(|| Failure::invalid(format!("the {subject} can go to a .tex or .md file")))?;
    let (mut handout, session) = (Handout::default(), &scene.state.session);
    if subject == Subject::Trace {
        // The trace on the screen has to stay at its step.
        let mut trace = Session::new(session.built.clone(), session.text.clone())?.trace;
        handout.steps(&mut trace, 1..=scene.step.index(), false)?;
    } else {
        let grammar = scene.trace.parser().grammar();
        handout.rules(grammar)?;
        handout.sets(&Sets::new(grammar)?, false)?;
        if let Some(automaton) = scene.trace.automaton() {
            handout.item_sets(automaton, automaton.states())?;
            handout.actions(automaton, automaton.states())?;
        }
    }
    Ok(handout.write(markup, out)?)
}

fn write_stack(scene: &Scene, format: TreeFormat, out: &mut impl Write) -> Result<(), Failure> {
    let picture = match format {
        TreeFormat::Tree => return Ok(out.write_all(scene.as_text(Pane::Stack).as_bytes())?),
        _ if scene.snapshot.focus().is_none() => {
            return Err(Failure::invalid("this engine's Stack pane goes to a .txt file only"));
        }
        TreeFormat::Svg => PictureFormat::Svg,
        TreeFormat::Dot => PictureFormat::Dot,
        _ => {
            return Err(Failure::invalid(
                "a stack goes to a .txt, .svg or .dot file; for a handout, export the trace",
            ));
        }
    };
    stack_picture(scene.trace, picture).write(picture, out)
}
