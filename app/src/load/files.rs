//! Finding and reading files: which is a grammar or a lexer, which lexer goes with a grammar, and
//! what the user most likely meant by a name that is no usable file.

use std::io;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use glrdbg_engine::{Limit, Notation};
use glrdbg_grammars::Example;

use crate::failure::{Failure, Status, how_to_raise};
use crate::print::text::byte_size;
use crate::system::{App, FileKind};

/// What a file is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Grammar,
    Lexer,
    Input,
    Cases,
    Other,
}

impl Purpose {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Purpose::Grammar => "grammar",
            Purpose::Lexer => "lexer",
            Purpose::Input => "input",
            Purpose::Cases => "cases file",
            Purpose::Other => "file",
        }
    }

    /// The encoding to read `bytes` in. `--encoding` may be meant for the input alone, so it does not
    /// apply to a grammar that is UTF-8. The NUL bytes of UTF-16 are no text.
    pub(super) fn encoding(
        self,
        bytes: &[u8],
        given: Option<&'static Encoding>,
    ) -> Option<&'static Encoding> {
        let is_input = matches!(self, Purpose::Input | Purpose::Cases);
        given.filter(|_| is_input || str::from_utf8(bytes).is_err() || bytes.contains(&0))
    }

    pub(super) fn limit(self) -> Limit {
        match self {
            Purpose::Grammar | Purpose::Lexer | Purpose::Other => Limit::GrammarBytes,
            Purpose::Input | Purpose::Cases => Limit::InputBytes,
        }
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the file.
pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// The bytes of a file, or of standard input for `-`.
pub fn read(path: &Path, purpose: Purpose, app: &App) -> Result<Vec<u8>, Failure> {
    let most = app.limits.get(purpose.limit());
    let read = match app.system.metadata(path) {
        _ if is_stdin(path) => app.system.read_stdin(most + 1).map(Some),
        Some(file) if file.size > most => Ok(None),
        _ => app.system.read(path, most + 1).map(Some),
    };
    let bytes = read.map_err(|error| unreadable(path, purpose, &error, app))?;
    bytes.filter(|bytes| bytes.len() as u64 <= most).ok_or_else(|| {
        let (name, limit) = (name_of(path), purpose.limit());
        let size = byte_size(most);
        Failure::limit(format!("{name} passes the {} limit of {size}", limit.name()))
            .with_help(how_to_raise(limit, most))
    })
}

fn unreadable(path: &Path, purpose: Purpose, error: &io::Error, app: &App) -> Failure {
    let (name, noun) = (name_of(path), purpose.noun());
    if app.kind_of(path) == Some(FileKind::Folder) {
        return Failure::file(format!("the {noun} {name} is a folder, not a file"))
            .with_help(in_folder(path, purpose, app));
    }
    if error.kind() != io::ErrorKind::NotFound {
        return Failure::file(format!("cannot read the {noun} {name}: {error}"));
    }
    let failure = Failure::file(format!("cannot read the {noun} {name}: no such file"));
    match for_missing(path, purpose, app) {
        Some(help) => failure.with_help(help),
        None => failure,
    }
}

/// What the search for a grammar's lexer found.
pub enum LexerSearch {
    SameStem(PathBuf),
    OnlyOne(PathBuf),
    /// The lexers beside the grammar, if any, of which none is clearly its own.
    Unclear(Vec<PathBuf>),
}

pub fn lexer_of(grammar: &Path, app: &App) -> LexerSearch {
    // A Jison file holds its own lexer.
    let needing_lexer = |file: &Path| notation_of(file).filter(|_| !has_extension(file, "jison"));
    let notation = needing_lexer(grammar);
    let Some(lexer) = notation.and_then(Notation::lexer) else {
        return LexerSearch::Unclear(Vec::new());
    };
    let mut twins = lexer.extensions().iter().map(|extension| grammar.with_extension(extension));
    if let Some(twin) = twins.find(|twin| app.is_file(twin)) {
        return LexerSearch::SameStem(twin);
    }
    let files = files_beside(grammar, app);
    let grammars = files.iter().filter(|file| needing_lexer(file) == notation).count();
    let lexers: Vec<_> = files.into_iter().filter(|f| notation_of(f) == Some(lexer)).collect();
    if let Some(twin) = lexers.iter().find(|lexer| lexer.file_stem() == grammar.file_stem()) {
        return LexerSearch::SameStem(twin.clone());
    }
    match lexers.as_slice() {
        [only] if grammars == 1 => LexerSearch::OnlyOne(only.clone()),
        _ => LexerSearch::Unclear(lexers),
    }
}

/// The bundled grammar that `path` names, unless a text file has that name.
pub fn bundled(path: &Path, app: &App) -> Option<&'static Example> {
    // A program built from a grammar often has its name.
    let is_text = |start: Vec<u8>| !start.windows(4).any(|four| four == [0; 4]);
    let is_shadowed = || app.is_file(path) && app.system.read(path, 16).is_ok_and(is_text);
    glrdbg_grammars::find(path.to_str()?).filter(|_| !is_shadowed())
}

pub fn is_named_as_grammar(path: &Path) -> bool {
    notation_of(path).is_some_and(|it| !it.is_lexer())
}

pub fn is_named_as_lexer(path: &Path) -> bool {
    notation_of(path).is_some_and(Notation::is_lexer)
}

fn notation_of(path: &Path) -> Option<Notation> {
    Notation::of_file(&path.file_name()?.to_string_lossy())
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub fn files_beside(path: &Path, app: &App) -> Vec<PathBuf> {
    files_in(path.parent().unwrap_or(Path::new("")), app)
}

/// The folder's files that are not hidden, sorted.
fn files_in(folder: &Path, app: &App) -> Vec<PathBuf> {
    let mut names = app.system.list(&Path::new(".").join(folder));
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    let mut files: Vec<PathBuf> = names.iter().map(|name| folder.join(name)).collect();
    files.sort();
    files
}

pub fn for_missing(path: &Path, purpose: Purpose, app: &App) -> Option<String> {
    let files = files_beside(path, app);
    let mut names: Vec<String> = files.iter().map(|file| file.display().to_string()).collect();
    let same_stem = files.iter().position(|file| {
        file.with_extension("") == path
            && (purpose != Purpose::Grammar || is_named_as_grammar(file))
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

/// The name that `word` is most likely a typo of; the earliest wins a tie.
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MOST_TYPOS: usize = 2;
    let allowed = (word.chars().count() / 3).min(MOST_TYPOS);
    names
        .into_iter()
        .filter(|name| name.len().abs_diff(word.len()) <= allowed)
        .map(|name| (strsim::osa_distance(&word.to_lowercase(), &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

fn in_folder(folder: &Path, purpose: Purpose, app: &App) -> String {
    let mut files = files_in(folder, app);
    files.retain(|file| match purpose {
        Purpose::Grammar => is_named_as_grammar(file),
        Purpose::Lexer => is_named_as_lexer(file),
        Purpose::Cases => has_extension(file, "cases"),
        Purpose::Other => true,
        Purpose::Input => !is_named_as_grammar(file) && !is_named_as_lexer(file),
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
pub fn or_swapped(failure: Failure, grammar: &Path, input: Option<&Path>, app: &App) -> Failure {
    let is_grammar = |path: &Path| is_named_as_grammar(path) || bundled(path, app).is_some();
    let swapped = input.filter(|input| is_grammar(input) && !is_grammar(grammar));
    match swapped {
        Some(input) if failure.status == Status::Invalid && app.is_file(grammar) => {
            let (grammar, input) = (grammar.display(), input.display());
            Failure::invalid(format!("{grammar} is no grammar: the arguments seem to be swapped"))
                .with_help(format!("the grammar comes first: {input} {grammar}"))
        }
        _ => failure,
    }
}
