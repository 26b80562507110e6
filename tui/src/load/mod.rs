//! Grammars, lexers and inputs, from files as people save them.

pub mod accepted;
pub mod advice;
mod args;
pub mod bytes;
pub mod decode;
pub mod find;
mod input;
mod input_args;
pub mod project;
mod purpose;
mod source;
mod tokens;

use std::path::{Path, PathBuf};

use glrdbg_engine::{Diagnostic, Error, Grammar, Limits, ReadOptions, Severity, Source};

use crate::failure::{Failure, Status};
use find::Found;
use purpose::Purpose;
use source::SourceFile;

pub use args::GrammarArgs;
pub use input::Input;
pub use input_args::{InputArgs, TokenArgs, no_input};
pub use tokens::GivenTokens;

/// A grammar with its lexers.
pub struct Loaded {
    pub grammar: Grammar,
    /// What was doubted or assumed, in finding the files and in reading them.
    pub warnings: Vec<Diagnostic>,
    /// The files that it was read from; none for a bundled grammar.
    pub files: Vec<PathBuf>,
}

impl GrammarArgs {
    /// Whether a project file has added to the command line.
    pub fn has_project(&self) -> bool {
        !self.no_project && matches!(project::settings(&self.grammar), Ok(Some(_)))
    }

    /// Reads the grammar and its lexers afresh. Prints nothing.
    pub fn load(&self, limits: &Limits) -> Result<Loaded, Failure> {
        grammar(self, None, limits)
    }

    /// As [`load`](Self::load), with `text` in the place of the grammar's own.
    pub fn load_with_text(&self, text: &str, limits: &Limits) -> Result<Loaded, Failure> {
        grammar(self, Some(text), limits)
    }
}

fn grammar(args: &GrammarArgs, text: Option<&str>, limits: &Limits) -> Result<Loaded, Failure> {
    let wants_lexer = args.lexer.is_empty() && !args.token_names;
    if let Some(example) = find::bundled(&args.grammar) {
        let lexer = example.lexer.filter(|_| wants_lexer).map(SourceFile::bundled);
        let grammar = SourceFile::of(example.grammar.name, text.unwrap_or(example.grammar.text));
        let reader = Reader { args, limits, grammar };
        return reader.read(lexer, &args.lexer);
    }
    let grammar = match text {
        Some(text) => SourceFile::of(&bytes::name_of(&args.grammar), text),
        None => SourceFile::read(&args.grammar, Purpose::Grammar, args.encoding, limits)?,
    };
    let reader = Reader { args, limits, grammar };
    let mut loaded =
        if wants_lexer { reader.find_lexer()? } else { reader.read(None, &args.lexer)? };
    if args.grammar.is_file() {
        loaded.files.insert(0, args.grammar.clone());
    }
    Ok(loaded)
}

struct Reader<'a> {
    args: &'a GrammarArgs,
    limits: &'a Limits,
    grammar: SourceFile,
}

impl Reader<'_> {
    fn find_lexer(&self) -> Result<Loaded, Failure> {
        const OTHERWISE: &str = "name a lexer with --lexer FILE, or read --token-names";
        let without_lexer = |remark: Diagnostic| {
            let mut loaded = self.read(None, &[])?;
            loaded.warnings.insert(0, remark);
            Ok(loaded)
        };
        match find::lexer_of(&self.args.grammar) {
            Found::SameStem(lexer) => self.read(None, &[lexer]),
            // This lexer is only a guess, so its faults must not keep the grammar from being read.
            Found::OnlyOne(lexer) => match self.read(None, std::slice::from_ref(&lexer)) {
                Err(Failure { status: Status::Invalid, diagnostics }) => {
                    let cause = diagnostics.first().map(Diagnostic::to_string).unwrap_or_default();
                    let message = format!("the lexer {} is not used: {cause}", lexer.display());
                    without_lexer(Diagnostic::new(Severity::Warning, message).with_help(OTHERWISE))
                }
                other => other,
            },
            Found::Unclear(lexers) if lexers.is_empty() => self.read(None, &[]),
            Found::Unclear(lexers) => {
                let message = "no lexer is used, so each token matches its literal, alias or name";
                let help = format!("choose one with --lexer: {}", advice::some_of(&lexers));
                without_lexer(Diagnostic::new(Severity::Note, message).with_help(help))
            }
        }
    }

    fn read(&self, bundled: Option<SourceFile>, paths: &[PathBuf]) -> Result<Loaded, Failure> {
        let Reader { args, limits, .. } = *self;
        let files =
            paths.iter().map(|p| SourceFile::read(p, Purpose::Lexer, args.encoding, limits));
        let lexers = bundled.map(Ok).into_iter().chain(files).collect::<Result<Vec<_>, _>>()?;
        let mut options = args
            .notation_options(ReadOptions::new())
            .limits(limits.clone())
            .token_names(args.token_names)
            .ignore_case(args.ignore_case);
        if let Some(high) = args.encoding.and_then(decode::Encoding::high_characters) {
            options = options.single_byte_encoding(high);
        }
        let (encoding, import_limits) =
            (args.encoding, std::panic::AssertUnwindSafe(limits.clone()));
        options = options.imports(move |path| import(Path::new(path), encoding, &import_limits));
        if let Some(start) = &args.start {
            options = options.start(start);
        }
        for lexer in &lexers {
            options = options.lexer(lexer.source.clone());
        }
        let read = options.read(self.grammar.source.clone());
        let damaged: Vec<_> =
            std::iter::once(&self.grammar).chain(&lexers).filter(|f| f.has_strays()).collect();
        if let Some(fault) = harmful_stray(&damaged, &read) {
            return Err(fault.into());
        }
        let grammar = read?;
        let mut files = paths.to_vec();
        if grammar.first_tree_of().is_some() {
            let imported = grammar.sources()[1..].iter().map(|source| PathBuf::from(source.name()));
            files.extend(imported.filter(|path| path.is_file() && !paths.contains(path)));
        }
        Ok(Loaded {
            warnings: accepted::unaccepted(&args.accept, grammar.warnings()),
            grammar,
            files,
        })
    }
}

fn import(
    path: &Path,
    encoding: Option<decode::Encoding>,
    limits: &Limits,
) -> Result<Option<Source>, Error> {
    let read = || {
        let file = SourceFile::read(path, Purpose::Grammar, encoding, limits)
            .map_err(|failure| Error::Invalid(failure.diagnostics))?;
        file.first_stray().map_or(Ok(file.source), |stray| Err(stray.into()))
    };
    path.is_file().then(read).transpose()
}

/// The error for a byte that is not UTF-8 and that stopped a reader or became part of the grammar.
fn harmful_stray(damaged: &[&SourceFile], read: &Result<Grammar, Error>) -> Option<Diagnostic> {
    let first = damaged.first()?;
    let at = |place: &_| damaged.iter().find_map(|file| file.stray_at(place));
    match read {
        Ok(grammar) => {
            at(&grammar.mention_of(char::REPLACEMENT_CHARACTER)?).or_else(|| first.first_stray())
        }
        Err(Error::Invalid(faults)) => at(faults.first()?.place()?),
        Err(_) => None,
    }
}

/// Reads a text that is neither grammar nor input, such as an automaton, as a grammar is read.
pub fn source(path: &Path, limits: &Limits) -> Result<Source, Failure> {
    Ok(SourceFile::read(path, Purpose::Other, None, limits)?.source)
}
