//! Grammars, lexers and inputs, from files as people save them.

pub mod accepted;
pub mod advice;
mod args;
pub mod bytes;
pub mod decode;
mod edit;
pub mod find;
mod input;
mod input_args;
mod purpose;
mod source;
mod tokens;

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};

use glrdbg_engine::{Code, Diagnostic, Grammar, Limits, ReadOptions, Source};

use crate::failure::{Failure, Status};
use find::Found;

pub use args::{DialectChoice, GrammarArgs, Level, NotationChoice, ProjectSearch};
pub use edit::Edit;
pub use input::Input;
pub use input_args::{InputArgs, TokenArgs, no_input};
pub use purpose::Purpose;
pub use source::Sources;
pub use tokens::GivenTokens;

/// A grammar with its lexers.
pub struct Loaded {
    pub grammar: Grammar,
    /// What was doubted in finding the files.
    pub remarks: Vec<Diagnostic>,
    /// What was doubted or assumed in reading them, and is not accepted.
    pub warnings: Vec<Diagnostic>,
}

impl GrammarArgs {
    /// Reads the grammar and its lexers afresh. Prints nothing.
    pub fn load(&self, limits: &Limits) -> Result<Loaded, Failure> {
        self.load_noting_files(None, limits).0
    }

    /// As [`load`](Self::load), with `text` in the place of the grammar's own.
    pub fn load_with_text(&self, text: &str, limits: &Limits) -> Result<Loaded, Failure> {
        self.load_noting_files(Some(text), limits).0
    }

    /// As [`load`](Self::load), or with any `text` as [`load_with_text`](Self::load_with_text). Also
    /// gives the files that were read or looked for, even if that failed.
    pub fn load_noting_files(
        &self,
        text: Option<&str>,
        limits: &Limits,
    ) -> (Result<Loaded, Failure>, Vec<PathBuf>) {
        let sources = Sources::new(self.encoding, limits);
        (Reader { args: self, limits, sources: &sources }.load(text), sources.paths())
    }
}

struct Reader<'a> {
    args: &'a GrammarArgs,
    limits: &'a Limits,
    sources: &'a Sources,
}

impl Reader<'_> {
    fn load(&self, text: Option<&str>) -> Result<Loaded, Failure> {
        let args = self.args;
        let wants_lexer = args.lexer.is_empty() && !args.token_names;
        if let Some(example) = find::bundled(&args.grammar) {
            let lexer =
                example.lexer.filter(|_| wants_lexer).map(|it| Source::new(it.name, it.text));
            let grammar = Source::new(example.grammar.name, text.unwrap_or(example.grammar.text));
            return self.read(&grammar, lexer, &args.lexer);
        }
        let grammar = match text {
            Some(text) => Source::new(bytes::name_of(&args.grammar), text),
            None => self.sources.read(&args.grammar, Purpose::Grammar)?,
        };
        if wants_lexer { self.find_lexer(&grammar) } else { self.read(&grammar, None, &args.lexer) }
    }

    fn find_lexer(&self, grammar: &Source) -> Result<Loaded, Failure> {
        const OTHERWISE: &str = "name a lexer with --lexer FILE, or read --token-names";
        let without_lexer = |remark: Diagnostic| {
            let mut loaded = self.read(grammar, None, &[])?;
            loaded.remarks.push(remark);
            Ok(loaded)
        };
        match find::lexer_of(&self.args.grammar) {
            Found::SameStem(lexer) => self.read(grammar, None, &[lexer]),
            // This lexer is only a guess, so its faults must not keep the grammar from being read.
            Found::OnlyOne(lexer) => match self.read(grammar, None, std::slice::from_ref(&lexer)) {
                Err(Failure { status: Status::Invalid, diagnostics }) => {
                    let cause = diagnostics.first().map(Diagnostic::to_string).unwrap_or_default();
                    let message = format!("the lexer {} is not used: {cause}", lexer.display());
                    without_lexer(Code::LexerChoice.warning(message).with_help(OTHERWISE))
                }
                other => other,
            },
            Found::Unclear(lexers) if lexers.is_empty() => self.read(grammar, None, &[]),
            Found::Unclear(lexers) => {
                let message = "no lexer is used, so each token matches its literal, alias or name";
                let help = format!("choose one with --lexer: {}", advice::some_of(&lexers));
                without_lexer(Code::LexerChoice.note(message).with_help(help))
            }
        }
    }

    fn read(
        &self,
        grammar: &Source,
        bundled: Option<Source>,
        paths: &[PathBuf],
    ) -> Result<Loaded, Failure> {
        let Reader { args, limits, sources } = *self;
        let files = paths.iter().map(|path| sources.read(path, Purpose::Lexer));
        let lexers = bundled.map(Ok).into_iter().chain(files).collect::<Result<Vec<_>, _>>()?;
        let mut options = args
            .notation_options(ReadOptions::new())
            .limits(limits.clone())
            .token_names(args.token_names)
            .ignore_case(args.ignore_case);
        if let Some(high) = args.encoding.and_then(decode::high_characters) {
            options = options.single_byte_encoding(high);
        }
        if let Some(start) = &args.start {
            options = options.start(start);
        }
        let grammar = sources.checked(|pass| {
            let options =
                lexers.iter().cloned().map(&*pass).fold(options.clone(), ReadOptions::lexer);
            let (sources, grammar) = (sources.clone(), pass(grammar.clone()));
            let shared = AssertUnwindSafe((sources, pass));
            let import = move |path: &str| {
                let (sources, pass) = &*shared;
                Ok(sources.import(Path::new(path))?.map(&**pass))
            };
            options.imports(import).read(grammar)
        })?;
        Ok(Loaded {
            remarks: args.project.warnings.clone(),
            warnings: accepted::unaccepted(&args.accept, grammar.warnings()),
            grammar,
        })
    }
}
