//! `glrdbg.toml`: the flags that a grammar always needs.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glrdbg_engine::{Code, Diagnostic, Place, Source};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::failure::Failure;
use crate::load::files::{self, Purpose};
use crate::load::{
    Accepted, DialectChoice, GrammarArgs, Level, NotationChoice, Predicate, ProjectSearch, Sources,
    decode,
};
use crate::options::{
    EngineChoice, FallbackChoice, LimitArgs, ParserArgs, TableArgs, TableChoice, named_limit, size,
};
use crate::system::{App, FileKind, System};

const FILE_NAME: &str = "glrdbg.toml";
const VERSION: i64 = 1;

/// Read first, since a later version may have keys that this one lacks.
#[derive(Deserialize)]
struct Header {
    version: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<i64>,
    #[serde(default)]
    grammar: Vec<Entry>,
}

/// One `[[grammar]]`. No flag that writes a file or runs code has a key.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Entry {
    path: Spanned<String>,
    notation: Option<NotationChoice>,
    dialect: Option<DialectChoice>,
    level: Option<Level>,
    #[serde(default)]
    bytes: bool,
    #[serde(default)]
    split_letters: bool,
    lexers: Option<Spanned<Texts>>,
    start: Option<String>,
    predicate: Option<Spanned<Texts>>,
    #[serde(default)]
    token_names: bool,
    #[serde(default)]
    ignore_case: bool,
    encoding: Option<Spanned<String>>,
    accept: Option<Spanned<Texts>>,
    engine: Option<EngineChoice>,
    fallback: Option<FallbackChoice>,
    table: Option<TableChoice>,
    max_memory: Option<Spanned<String>>,
    max: Option<Spanned<Texts>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a text in quotes, or a list of them")]
enum Texts {
    One(String),
    Many(Vec<String>),
}

/// Completes a request and its limits from a project file.
pub struct Project {
    app: App,
    limits: LimitArgs,
}

impl Project {
    /// `limits` are those that the user gave, which outrank the file's.
    pub fn new(system: Arc<dyn System>, limits: LimitArgs) -> Self {
        Project { app: App::new(system), limits }
    }

    /// Fills in what `grammar` leaves open, from the nearest project file, beside or above the grammar,
    /// that has an entry for it. Gives what the entry says of the parser.
    pub fn fill(&mut self, grammar: &mut GrammarArgs) -> Result<ParserArgs, Failure> {
        let app = &self.app;
        let here = Path::new(".");
        let real = app.system.canonicalize(&grammar.grammar).filter(|_| !grammar.no_project);
        let folder =
            here.join(&grammar.grammar).parent().and_then(|it| app.system.canonicalize(it));
        let Some((real, folder)) = real.zip(folder) else { return Ok(ParserArgs::default()) };
        let here = app.system.canonicalize(here).unwrap_or_default();
        for folder in folder.ancestors() {
            // A short path is better in messages.
            let folder = folder.strip_prefix(&here).unwrap_or(folder);
            let path = folder.join(FILE_NAME);
            grammar.project.paths.push(path.clone());
            if !app.is_file(&path) {
                continue;
            }
            let file =
                ProjectFile { source: Sources::new(None, app).read_other(&path)?, folder, app };
            if let Some(entry) = file.entry_for(&real, &mut grammar.project)? {
                return Ok(file.apply(entry, grammar, &mut self.limits)?);
            }
        }
        Ok(ParserArgs::default())
    }

    /// The app to run the completed request on.
    pub fn into_app(self) -> App {
        App { limits: self.limits.limits(), timeout: self.limits.timeout, ..self.app }
    }
}

struct ProjectFile<'a> {
    source: Source,
    folder: &'a Path,
    app: &'a App,
}

impl ProjectFile<'_> {
    fn entry_for(
        &self,
        grammar: &Path,
        search: &mut ProjectSearch,
    ) -> Result<Option<Entry>, Diagnostic> {
        if let Some(version) = self.read::<Header>()?.version.filter(|it| *it.get_ref() != VERSION)
        {
            let fault = self.fault(version.span(), "this version of the format is not known");
            return Err(fault.with_help(format!("this glrdbg reads version {VERSION}")));
        }
        let mut found = None;
        for entry in self.read::<File>()?.grammar {
            let (path, place) = (self.file(entry.path.get_ref()), entry.path.span());
            let is_folder = self.app.kind_of(&path) == Some(FileKind::Folder);
            match self.app.system.canonicalize(&path).filter(|_| !is_folder) {
                Some(real) if real != grammar => {}
                Some(_) if found.is_none() => found = Some(entry),
                Some(_) => return Err(self.fault(place, "this grammar has an entry already")),
                None => {
                    let message =
                        format!("this entry is not used: there is no file {}", path.display());
                    let help = files::for_missing(&path, Purpose::Other, self.app);
                    let help =
                        help.unwrap_or(format!("a path starts from the folder of {FILE_NAME}"));
                    let warning = Code::Project.warning(message).at(self.place(place));
                    search.warnings.push(warning.with_help(help));
                }
            }
        }
        search.has_entry = found.is_some();
        Ok(found)
    }

    fn read<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        toml::from_str(self.source.text()).map_err(|error| {
            let place = self.place(error.span().unwrap_or_default());
            let (word, message) = (self.source.text()[place.range()].trim_matches(['"', '\'']), error.message());
            // For an unknown key or value, serde lists the known ones in backquotes.
            let known = message.split('`').skip(1).step_by(2).filter(|&it| it != word);
            let help = match files::nearest(word, known) {
                Some(near) => format!("did you mean `{near}`?"),
                None if message.contains("escape") => "write a path with `/`, or in single quotes".to_owned(),
                None => "write `[[grammar]]`, and under it `path = \"parser.y\"` and that grammar's keys".to_owned(),
            };
            Code::Project.error(message).at(place).with_help(help)
        })
    }

    fn apply(
        &self,
        entry: Entry,
        args: &mut GrammarArgs,
        limits: &mut LimitArgs,
    ) -> Result<ParserArgs, Diagnostic> {
        args.notation = args.notation.or(entry.notation);
        args.dialect = args.dialect.or(entry.dialect);
        args.level = args.level.or(entry.level);
        args.start = args.start.take().or(entry.start);
        args.split_letters |= entry.split_letters;
        args.token_names |= entry.token_names;
        args.ignore_case |= entry.ignore_case;
        if let Some(encoding) = entry.encoding.as_ref().filter(|_| entry.bytes) {
            return Err(self.fault(encoding.span(), "an input of `bytes` has no `encoding`"));
        }
        let encoding = self.parsed(entry.encoding, decode::named)?;
        // These two answer one question, so either flag outranks both keys.
        if args.encoding.is_none() && !args.bytes {
            (args.encoding, args.bytes) = (encoding, entry.bytes);
        }
        if args.lexer.is_empty() {
            args.lexer = self.each_parsed(entry.lexers, |path| Ok::<_, &str>(self.file(path)))?;
        }
        args.accept.splice(..0, self.each_parsed(entry.accept, Accepted::parse)?);
        args.predicate.splice(..0, self.each_parsed(entry.predicate, Predicate::parse)?);
        limits.fall_back_on(
            self.parsed(entry.max_memory, size)?,
            self.each_parsed(entry.max, named_limit)?,
        );
        let table = TableArgs { table: entry.table };
        Ok(ParserArgs {
            engine: entry.engine,
            fallback: entry.fallback,
            table,
            ..ParserArgs::default()
        })
    }

    /// A path from the project file's folder, with the separators of either system.
    fn file(&self, written: &str) -> PathBuf {
        let path = self.folder.join(written);
        if self.app.exists(&path) { path } else { self.folder.join(written.replace('\\', "/")) }
    }

    /// A value, read as the flag of its name reads it.
    fn parsed<T, E: Display>(
        &self,
        value: Option<Spanned<String>>,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, Diagnostic> {
        let texts = value.map(|it| Spanned::new(it.span(), Texts::One(it.into_inner())));
        Ok(self.each_parsed(texts, parse)?.pop())
    }

    fn each_parsed<T, E: Display>(
        &self,
        values: Option<Spanned<Texts>>,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Vec<T>, Diagnostic> {
        let Some(values) = values else { return Ok(Vec::new()) };
        let texts = match values.get_ref() {
            Texts::One(text) => std::slice::from_ref(text),
            Texts::Many(texts) => texts,
        };
        let one = |text: &String| {
            let fault = || self.fault(values.span(), format!("`{text}` cannot stand here"));
            parse(text).map_err(|why| fault().with_help(why.to_string()))
        };
        texts.iter().map(one).collect()
    }

    fn fault(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Code::Project.error(message).at(self.place(range))
    }

    fn place(&self, range: Range<usize>) -> Place {
        let text = self.source.text();
        let range = text.floor_char_boundary(range.start)..text.ceil_char_boundary(range.end);
        Place::new(text, range).in_file(self.source.name())
    }
}
