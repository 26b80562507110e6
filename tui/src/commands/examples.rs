//! `glrdbg examples`: lists, shows or copies out the bundled grammars.

use glrdbg_engine::Code;

use crate::save;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use glrdbg_grammars::{Example, File, automata};
use serde_json::{Value, json};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::advice::nearest;
use crate::options::JsonArgs;
use crate::print::text::{escape, plural};
use crate::print::{Columns, Role};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg examples
  glrdbg examples dangling-else
  glrdbg examples json --copy my-json")]
pub struct Args {
    /// A bundled grammar or automaton to show or copy; with none, all are listed or copied
    name: Option<String>,

    /// Copy the grammar, its inputs and its cases into this folder; no file is overwritten
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    copy: Option<PathBuf>,

    #[command(flatten)]
    json: JsonArgs,
}

/// What a NAME stands for.
#[derive(Clone, Copy)]
enum Choice {
    All,
    Grammar(&'static Example),
    Automaton(File),
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let choice = args.name.as_deref().map_or(Ok(Choice::All), find)?;
    match (&args.copy, choice, args.json.json) {
        (Some(folder), _, json) => copy(destinations(choice, folder), json, context)?,
        (None, Choice::All, false) => list(context)?,
        (None, Choice::All, true) => {
            glrdbg_grammars::all().iter().try_for_each(|one| context.out.json(&to_json(one)))?;
        }
        (None, Choice::Grammar(example), false) => show(example, context)?,
        (None, Choice::Grammar(example), true) => {
            let mut object = to_json(example);
            object["files"] = example.files().map(|file| (file.name, file.text)).collect();
            context.out.json(&object)?;
        }
        (None, Choice::Automaton(file), false) => context.out.write_all(file.text.as_bytes())?,
        (None, Choice::Automaton(file), true) => {
            context.out.json(&json!({ "name": file.name, "files": { file.name: file.text } }))?;
        }
    }
    Ok(Status::Done)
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

fn input_names(example: &Example) -> Vec<&'static str> {
    example.inputs.iter().map(|file| file.name).collect()
}

fn to_json(example: &Example) -> Value {
    json!({
        "name": example.name,
        "summary": example.summary,
        "grammar": example.grammar.name,
        "lexer": example.lexer.map(|file| file.name),
        "inputs": input_names(example),
    })
}

fn list(context: &mut Context) -> Result<(), Failure> {
    let mut table = Columns::new();
    for example in glrdbg_grammars::all() {
        let name = context.theme.paint(Role::Strong, example.name).to_string();
        table.row([name.as_str(), example.summary]);
    }
    write!(context.out, "{table}")?;
    let automata: Vec<&str> = automata().iter().map(|file| file.name).collect();
    context.remark(format!("\nautomata, for `regex` and `pda`: {}", automata.join(", ")));
    context.remark("`glrdbg examples NAME` shows one, and --copy FOLDER copies it out");
    Ok(())
}

/// The grammar alone goes to standard output, so that it can be saved as it is.
fn show(example: &Example, context: &mut Context) -> Result<(), Failure> {
    context.out.write_all(example.grammar.text.as_bytes())?;
    let inputs = input_names(example);
    if let Some(lexer) = example.lexer {
        context.remark(format!("lexer: {}", lexer.name));
    }
    context.remark(format!("inputs: {}", inputs.join(", ")));
    context.remark(format!("try: glrdbg {} {}", example.name, inputs[0]));
    Ok(())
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

fn copy(mut files: Vec<(PathBuf, File)>, json: bool, context: &mut Context) -> Result<(), Failure> {
    files.retain(|(path, file)| !fs::read(path).is_ok_and(|bytes| bytes == file.text.as_bytes()));
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Failure::invalid(format!(
            "{} already exists; nothing is copied",
            path.display()
        ))
        .with_code(Code::File)
        .with_help("choose another folder, or move that file away"));
    }
    for (path, file) in &files {
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| save::create(path, file.text.as_bytes()))
            .map_err(|error| {
                Failure::invalid(format!("cannot write {}: {error}", path.display()))
                    .with_code(Code::File)
            })?;
    }
    let names: Vec<String> = files.iter().map(|(path, _)| path.display().to_string()).collect();
    if json {
        return Ok(context.out.json(&json!({ "copied": names }))?);
    }
    names.iter().try_for_each(|name| writeln!(context.out, "{}", escape(name)))?;
    context.remark(format!("{} copied", plural(names.len(), "file")));
    Ok(())
}
