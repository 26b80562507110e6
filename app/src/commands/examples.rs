//! `glrdbg examples`: lists, shows or copies out the bundled grammars.

use std::io::Write;
use std::path::{Path, PathBuf};

use glrdbg_grammars::{Example, File, automata};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::files::{self, nearest};
use crate::options::JsonArgs;
use crate::print::text::{escape, plural};
use crate::print::{Columns, Message, Output, Role};
use crate::request::{Request, Respond};
use crate::system::App;

request! {
    #[command(after_help = "Examples:
  glrdbg examples
  glrdbg examples dangling-else
  glrdbg examples json --copy my-json")]
    pub struct ExamplesRequest {
        /// A bundled grammar or automaton to show or copy; with none, all are listed or copied
        pub name: Option<String>,

        /// Copy the grammar, its inputs and its cases into this folder; no file is overwritten
        #[arg(long, value_name = "FOLDER", value_hint = clap::ValueHint::DirPath)]
        pub copy: Option<PathBuf>,

        #[command(flatten)]
        pub json: JsonArgs,
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Response {
    /// Every grammar, without its files.
    List(Vec<ExampleJson>),
    Grammar(ExampleJson),
    Automaton {
        name: &'static str,
        files: Map<String, Value>,
        #[serde(skip)]
        text: &'static str,
    },
    Copied {
        copied: Vec<String>,
    },
}

record! {
    pub struct ExampleJson(example: &'static Example, with_files: bool) {
        name: &'static str = example.name,
        summary: &'static str = example.summary,
        grammar: &'static str = example.grammar.name,
        lexer: Option<&'static str> = example.lexer.map(|file| file.name),
        inputs: Vec<&'static str> = example.inputs.iter().map(|file| file.name).collect(),
        /// Each file's text, by its name.
        #[serde(skip_serializing_if = "Map::is_empty")]
        files: Map<String, Value> = texts(example.files().filter(|_| with_files)),
        #[serde(skip)]
        text: &'static str = example.grammar.text,
    }
}

/// What a NAME stands for.
#[derive(Clone, Copy)]
enum Choice {
    All,
    Grammar(&'static Example),
    Automaton(File),
}

impl Request for ExamplesRequest {
    type Response<'a> = Response;

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let choice = self.name.as_deref().map_or(Ok(Choice::All), find)?;
        respond(match (&self.copy, choice) {
            (Some(folder), _) => copy(destinations(choice, folder), context)?,
            (None, Choice::All) => Response::List(
                glrdbg_grammars::all().iter().map(|it| ExampleJson::new(it, false)).collect(),
            ),
            (None, Choice::Grammar(example)) => Response::Grammar(ExampleJson::new(example, true)),
            (None, Choice::Automaton(file)) => {
                Response::Automaton { name: file.name, files: texts([file]), text: file.text }
            }
        })?;
        Ok(Status::Done)
    }

    fn write(&self, response: Response, out: &mut Output) -> Result<(), Failure> {
        let remark = match response {
            Response::List(all) if self.json.json => {
                return Ok(all.iter().try_for_each(|one| out.json(one))?);
            }
            _ if self.json.json => return Ok(out.json(&response)?),
            Response::Automaton { text, .. } => return Ok(out.write_all(text.as_bytes())?),
            Response::List(all) => {
                let mut table = Columns::new();
                for example in all {
                    table.row([
                        &out.theme.paint(Role::Strong, example.name).to_string(),
                        example.summary,
                    ]);
                }
                write!(out, "{table}")?;
                let automata: Vec<&str> = automata().iter().map(|file| file.name).collect();
                let usage = "`glrdbg examples NAME` shows one, and --copy FOLDER copies it out";
                format!("\nautomata, for `regex` and `pda`: {}\n{usage}", automata.join(", "))
            }
            // The grammar alone is the result, so that it can be saved as it is.
            Response::Grammar(ExampleJson { name, lexer, inputs, text, .. }) => {
                out.write_all(text.as_bytes())?;
                let lexer = lexer.map(|lexer| format!("lexer: {lexer}\n")).unwrap_or_default();
                format!("{lexer}inputs: {}\ntry: glrdbg {name} {}", inputs.join(", "), inputs[0])
            }
            Response::Copied { copied } => {
                copied.iter().try_for_each(|name| writeln!(out, "{}", escape(name)))?;
                format!("{} copied", plural(copied.len(), "file"))
            }
        };
        out.tell(Message::Remark(&remark));
        Ok(())
    }
}

fn texts(files: impl IntoIterator<Item = File>) -> Map<String, Value> {
    files.into_iter().map(|file| (file.name.to_owned(), file.text.into())).collect()
}

fn find(name: &str) -> Result<Choice, Failure> {
    let is_named = |file: &&File| file.name == name || file.name.split('.').next() == Some(name);
    let automaton = || automata().iter().find(is_named).copied().map(Choice::Automaton);
    glrdbg_grammars::find(name).map(Choice::Grammar).or_else(automaton).ok_or_else(|| {
        let help = match nearest(name, glrdbg_grammars::all().iter().map(|one| one.name)) {
            Some(near) => format!("did you mean {near}?"),
            None => "`glrdbg examples` lists them".to_owned(),
        };
        Failure::invalid(format!("no bundled grammar is called {name}")).with_help(help)
    })
}

/// One example's files go into `folder`; if all are chosen, each gets its own folder there.
fn destinations(choice: Choice, folder: &Path) -> Vec<(PathBuf, File)> {
    match choice {
        Choice::Grammar(example) => example.files().map(|it| (folder.join(it.name), it)).collect(),
        Choice::Automaton(file) => vec![(folder.join(file.name), file)],
        Choice::All => {
            let grammars = glrdbg_grammars::all().iter().map(|it| (Choice::Grammar(it), it.name));
            let automata = automata().iter().map(|&file| (Choice::Automaton(file), "automata"));
            let all = grammars.chain(automata);
            all.flat_map(|(choice, name)| destinations(choice, &folder.join(name))).collect()
        }
    }
}

fn copy(mut copies: Vec<(PathBuf, File)>, app: &App) -> Result<Response, Failure> {
    copies.retain(|(path, File { text, .. })| {
        !app.system.read(path, text.len() as u64 + 1).is_ok_and(|bytes| bytes == text.as_bytes())
    });
    // A link that leads nowhere shows only in its folder's list.
    let is_taken =
        |path: &PathBuf| app.exists(path) || files::files_beside(path, app).contains(path);
    if let Some((path, _)) = copies.iter().find(|(path, _)| is_taken(path)) {
        let failure =
            Failure::file(format!("{} already exists; nothing is copied", path.display()));
        return Err(failure.with_help("choose another folder, or move that file away"));
    }
    for (path, file) in &copies {
        path.parent()
            .map_or(Ok(()), |folder| app.system.create_folder(folder))
            .and_then(|()| app.system.write(path, file.text.as_bytes(), false))
            .map_err(|error| Failure::unwritable(path, &error))?;
    }
    Ok(Response::Copied {
        copied: copies.iter().map(|(path, _)| path.display().to_string()).collect(),
    })
}
