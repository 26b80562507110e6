//! Which files are grammars and lexers, and which lexer goes with a grammar.

use std::path::{Path, PathBuf};

use glrdbg_grammars::Example;

/// The extensions of one generator's grammars and of its lexers.
struct Family {
    grammars: &'static [&'static str],
    lexers: &'static [&'static str],
}

const FAMILIES: [Family; 3] = [
    Family {
        grammars: &["y", "yy", "ypp", "yxx", "y++", "yacc"],
        lexers: &["l", "ll", "lex", "lpp", "lxx", "l++", "flex"],
    },
    Family { grammars: &["mly"], lexers: &["mll"] },
    Family { grammars: &["cfg", "glr", "ebnf", "abnf", "jison", "g4", "lark"], lexers: &[] },
];

/// What the search for a grammar's lexer found.
pub enum Found {
    SameStem(PathBuf),
    OnlyOne(PathBuf),
    /// The lexers beside the grammar, if any, of which none is clearly its own.
    Unclear(Vec<PathBuf>),
}

pub fn lexer_of(grammar: &Path) -> Found {
    let family = FAMILIES.iter().find(|family| has_extension(grammar, family.grammars));
    let Some(family) = family.filter(|family| !family.lexers.is_empty()) else {
        return Found::Unclear(Vec::new());
    };
    let mut twins = family.lexers.iter().map(|extension| grammar.with_extension(extension));
    if let Some(twin) = twins.find(|twin| twin.is_file()) {
        return Found::SameStem(twin);
    }
    let files = files_beside(grammar);
    let grammars = files.iter().filter(|file| has_extension(file, family.grammars)).count();
    let lexers: Vec<_> = files.into_iter().filter(|f| has_extension(f, family.lexers)).collect();
    if let Some(twin) = lexers.iter().find(|lexer| lexer.file_stem() == grammar.file_stem()) {
        return Found::SameStem(twin.clone());
    }
    match lexers.as_slice() {
        [only] if grammars == 1 => Found::OnlyOne(only.clone()),
        _ => Found::Unclear(lexers),
    }
}

/// The bundled grammar that `path` names, unless a text file has that name.
pub fn bundled(path: &Path) -> Option<&'static Example> {
    let is_text = || {
        let mut start = [0; 16];
        let read =
            std::fs::File::open(path).and_then(|mut f| std::io::Read::read(&mut f, &mut start));
        // A program built from a grammar often has its name.
        read.is_ok_and(|length| !start[..length].windows(4).any(|four| four == [0; 4]))
    };
    glrdbg_grammars::find(path.to_str()?).filter(|_| !(path.is_file() && is_text()))
}

pub fn is_named_as_grammar(path: &Path) -> bool {
    FAMILIES.iter().any(|family| has_extension(path, family.grammars))
}

pub fn is_named_as_lexer(path: &Path) -> bool {
    FAMILIES.iter().any(|family| has_extension(path, family.lexers))
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension))
}

pub fn files_beside(path: &Path) -> Vec<PathBuf> {
    files_in(path.parent().unwrap_or(Path::new("")))
}

/// The folder's files that are not hidden, sorted.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut files: Vec<PathBuf> = entries
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_dir()))
        .map(|entry| folder.join(entry.file_name()))
        .collect();
    files.sort();
    files
}
