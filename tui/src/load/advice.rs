//! What the user most likely meant, when an argument names no usable file.

use std::path::{Path, PathBuf};

use super::find;
use super::purpose::Purpose;
use crate::failure::{Failure, Status};

pub fn for_missing(path: &Path, purpose: Purpose) -> Option<String> {
    let files = find::files_beside(path);
    let mut names: Vec<String> = files.iter().map(|file| file.display().to_string()).collect();
    let same_stem = files.iter().position(|file| {
        file.with_extension("") == path
            && (purpose != Purpose::Grammar || find::is_named_as_grammar(file))
    });
    if purpose == Purpose::Grammar {
        names.extend(glrdbg_grammars::all().iter().map(|example| example.name.to_owned()));
    }
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let near = same_stem.map(|at| names[at]).or_else(|| nearest(path.to_str()?, names));
    match (near, purpose) {
        (Some(name), _) => Some(format!("did you mean {name}?")),
        (None, Purpose::Grammar) => Some("`glrdbg examples` lists the bundled grammars".to_owned()),
        (None, Purpose::Input) => Some("to give the input itself, write --text TEXT".to_owned()),
        (None, _) => None,
    }
}

/// The name that `word` is most likely a slip for; the earliest wins a tie.
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MOST_SLIPS: usize = 2;
    let allowed = (word.chars().count() / 3).min(MOST_SLIPS);
    names
        .into_iter()
        .filter(|name| name.len().abs_diff(word.len()) <= allowed)
        .map(|name| (strsim::osa_distance(&word.to_lowercase(), &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

pub fn in_folder(folder: &Path, purpose: Purpose) -> String {
    let mut files = find::files_in(folder);
    files.retain(|file| match purpose {
        Purpose::Grammar => find::is_named_as_grammar(file),
        Purpose::Lexer => find::is_named_as_lexer(file),
        Purpose::Cases => file.extension().is_some_and(|extension| extension == "cases"),
        Purpose::Other => true,
        Purpose::Input => !find::is_named_as_grammar(file) && !find::is_named_as_lexer(file),
    });
    match files.as_slice() {
        [] => "name a file instead".to_owned(),
        files => format!("name a file in it: {}", some_of(files)),
    }
}

pub fn some_of(files: &[PathBuf]) -> String {
    const SHOWN: usize = 3;
    let names: Vec<_> = files.iter().take(SHOWN).map(|file| file.display().to_string()).collect();
    names.join(", ") + if files.len() > SHOWN { ", …" } else { "" }
}

/// Why `grammar` could not be read: `failure`, unless it seems to have changed places with `input`.
pub fn or_swapped(failure: Failure, grammar: &Path, input: Option<&Path>) -> Failure {
    let is_grammar = |path: &Path| find::is_named_as_grammar(path) || find::bundled(path).is_some();
    let swapped = input.filter(|input| is_grammar(input) && !is_grammar(grammar));
    match swapped {
        Some(input) if failure.status == Status::Invalid && grammar.is_file() => {
            let (grammar, input) = (grammar.display(), input.display());
            Failure::invalid(format!("{grammar} is no grammar: the arguments seem to be swapped"))
                .with_help(format!("the grammar comes first: {input} {grammar}"))
        }
        _ => failure,
    }
}
