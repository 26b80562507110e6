//! `glrdbg examples`: lists, shows or copies out the bundled grammars.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use glrdbg_grammars::{Example, File};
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
    /// A bundled grammar to show or copy; with none, all are listed or copied
    name: Option<String>,

    /// Copy the grammar, its inputs and its cases into this folder; no file is overwritten
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    copy: Option<PathBuf>,

    #[command(flatten)]
    json: JsonArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let example = args.name.as_deref().map(find).transpose()?;
    match (&args.copy, example) {
        (Some(folder), _) => copy(example, folder, args.json.json, context)?,
        (None, Some(example)) if args.json.json => {
            let mut object = to_json(example);
            object["files"] = example.files().map(|file| (file.name, file.text)).collect();
            context.out.json(&object)?;
        }
        (None, Some(example)) => show(example, context)?,
        (None, None) if args.json.json => {
            glrdbg_grammars::all().iter().try_for_each(|one| context.out.json(&to_json(one)))?;
        }
        (None, None) => list(context)?,
    }
    Ok(Status::Done)
}

fn find(name: &str) -> Result<&'static Example, Failure> {
    glrdbg_grammars::find(name).ok_or_else(|| {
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

/// Copies one example into `folder`, or each into a folder of its name there.
fn copy(
    example: Option<&Example>,
    folder: &Path,
    json: bool,
    context: &mut Context,
) -> Result<(), Failure> {
    let placed = |example: &Example, folder: PathBuf| {
        example.files().map(move |file| (folder.join(file.name), file))
    };
    let mut files: Vec<(PathBuf, File)> = match example {
        Some(example) => placed(example, folder.to_owned()).collect(),
        None => {
            glrdbg_grammars::all().iter().flat_map(|e| placed(e, folder.join(e.name))).collect()
        }
    };
    files.retain(|(path, file)| !fs::read(path).is_ok_and(|bytes| bytes == file.text.as_bytes()));
    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Failure::invalid(format!(
            "{} already exists; nothing is copied",
            path.display()
        ))
        .with_help("choose another folder, or move that file away"));
    }
    for (path, file) in &files {
        fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::File::create_new(path)?.write_all(file.text.as_bytes()))
            .map_err(|error| {
                Failure::invalid(format!("cannot write {}: {error}", path.display()))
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
