//! Grammars, lexers and inputs, from files as people save them.

mod args;
pub(crate) mod decode;
pub mod files;
pub(crate) mod input;
mod remarks;
mod source;

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};

use files::{LexerSearch, Purpose};
use glrdbg_engine::{Code, Diagnostic, Grammar, ReadOptions, Source};

use crate::failure::{Failure, Status};
use crate::system::App;
pub use args::unaccepted;
pub use args::{
    Accepted, DialectChoice, GrammarArgs, Level, NotationChoice, Predicate, ProjectSearch,
};
pub use input::{GivenTokens, Input, InputArgs, PlaceJson, SyntaxErrorJson, TokenArgs};
pub use remarks::Remarks;
pub(crate) use source::Sources;

/// A grammar with its lexers.
pub struct Loaded {
    pub grammar: Grammar,
    /// The warnings and notes from finding the files.
    pub remarks: Vec<Diagnostic>,
    /// The warnings from reading the files, less those that are accepted.
    pub warnings: Vec<Diagnostic>,
}

impl GrammarArgs {
    /// Reads the grammar and its lexers afresh, with any `text` in the place of the grammar's file. Also
    /// gives the files that were read or looked for, even if that failed, so that they can be watched.
    pub fn load(&self, text: Option<&str>, app: &App) -> (Result<Loaded, Failure>, Vec<PathBuf>) {
        let sources = Sources::new(self.encoding, app);
        (Reader { args: self, app, sources: &sources }.load(text), sources.paths())
    }

    /// Loads the grammar for the first time, and notices if it has changed places with `input`.
    pub fn open(&self, input: Option<&Path>, app: &App) -> Result<(Loaded, Vec<PathBuf>), Failure> {
        let (loaded, paths) = app.during("reading the grammar", || self.load(None, app));
        Ok((loaded.map_err(|fault| files::or_swapped(fault, &self.grammar, input, app))?, paths))
    }
}

struct Reader<'a> {
    args: &'a GrammarArgs,
    app: &'a App,
    sources: &'a Sources,
}

impl Reader<'_> {
    fn load(&self, text: Option<&str>) -> Result<Loaded, Failure> {
        let args = self.args;
        let wants_lexer = args.lexer.is_empty() && !args.token_names;
        if let Some(example) = files::bundled(&args.grammar, self.app) {
            let lexer =
                example.lexer.filter(|_| wants_lexer).map(|it| Source::new(it.name, it.text));
            let grammar = Source::new(example.grammar.name, text.unwrap_or(example.grammar.text));
            return self.read(&grammar, lexer, &args.lexer);
        }
        let grammar = match text {
            Some(text) => Source::new(files::name_of(&args.grammar), text),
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
        match files::lexer_of(&self.args.grammar, self.app) {
            LexerSearch::SameStem(lexer) => self.read(grammar, None, &[lexer]),
            // This lexer is only a guess, so its faults must not keep the grammar from being read.
            LexerSearch::OnlyOne(lexer) => {
                match self.read(grammar, None, std::slice::from_ref(&lexer)) {
                    Err(Failure { status: Status::Invalid, diagnostics, .. }) => {
                        let cause =
                            diagnostics.first().map(Diagnostic::to_string).unwrap_or_default();
                        let message = format!("the lexer {} is not used: {cause}", lexer.display());
                        without_lexer(Code::LexerChoice.warning(message).with_help(OTHERWISE))
                    }
                    other => other,
                }
            }
            LexerSearch::Unclear(lexers) if lexers.is_empty() => self.read(grammar, None, &[]),
            LexerSearch::Unclear(lexers) => {
                let message = "no lexer is used, so each token matches its literal, alias or name";
                let help = format!("choose one with --lexer: {}", files::some_of(&lexers));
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
        let Reader { args, app, sources } = *self;
        let files = paths.iter().map(|path| sources.read(path, Purpose::Lexer));
        let lexers = bundled.map(Ok).into_iter().chain(files).collect::<Result<Vec<_>, _>>()?;
        let mut options = args
            .notation_options(ReadOptions::new())
            .limits(app.limits.clone())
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
            warnings: unaccepted(&args.accept, grammar.warnings()),
            grammar,
        })
    }
}
