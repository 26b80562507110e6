//! `glrdbg.toml`: the flags that a grammar always needs.

use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};

use glrdbg_engine::{Diagnostic, Limits, Place, Severity, Source};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::advice;
use super::purpose::Purpose;
use super::source::SourceFile;
use crate::failure::Failure;

const FILE_NAME: &str = "glrdbg.toml";
const VERSION: &str = "1";

/// Each key, the flag that it stands for, and what it takes. No flag that writes a file is among them.
const KEYS: [(&str, &str, Takes); 16] = [
    ("notation", "notation", Takes::Text),
    ("dialect", "dialect", Takes::Text),
    ("level", "level", Takes::Text),
    ("bytes", "bytes", Takes::Switch),
    ("split-letters", "split-letters", Takes::Switch),
    ("lexers", "lexer", Takes::Paths),
    ("start", "start", Takes::Text),
    ("token-names", "token-names", Takes::Switch),
    ("ignore-case", "ignore-case", Takes::Switch),
    ("encoding", "encoding", Takes::Text),
    ("accept", "accept", Takes::Texts),
    ("engine", "engine", Takes::Text),
    ("fallback", "fallback", Takes::Text),
    ("table", "table", Takes::Text),
    ("max-memory", "max-memory", Takes::Text),
    ("max", "max", Takes::Texts),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    Switch,
    Text,
    Texts,
    /// Files, named from the project file's folder.
    Paths,
}

/// One key of a grammar's entry, as words of a command line.
pub struct Setting {
    /// Without its dashes.
    pub flag: &'static str,
    pub words: Vec<OsString>,
    /// An error at its value, which still needs its help.
    pub fault: Diagnostic,
}

/// The settings for `grammar` in the nearest project file, beside or above it, that has an entry for it.
pub fn settings(grammar: &Path) -> Result<Option<Vec<Setting>>, Failure> {
    let (Ok(real), Ok(whole)) = (grammar.canonicalize(), std::path::absolute(grammar)) else {
        return Ok(None);
    };
    let Ok(folder) = whole.parent().unwrap_or(&whole).canonicalize() else { return Ok(None) };
    for folder in
        folder.ancestors().filter(|folder| folder.join(FILE_NAME).is_file()).map(from_here)
    {
        let source =
            SourceFile::read(&folder.join(FILE_NAME), Purpose::Other, None, &Limits::default())?
                .source;
        if let Some(settings) = (Project { source: &source, folder: &folder }).settings(&real)? {
            return Ok(Some(settings));
        }
    }
    Ok(None)
}

/// `folder` as a short path for messages, if it lies in the working folder.
fn from_here(folder: &Path) -> PathBuf {
    let here = std::env::current_dir().and_then(|here| here.canonicalize()).ok();
    here.and_then(|here| folder.strip_prefix(here).ok()).unwrap_or(folder).to_owned()
}

struct Project<'a> {
    source: &'a Source,
    folder: &'a Path,
}

impl Project<'_> {
    fn settings(&self, grammar: &Path) -> Result<Option<Vec<Setting>>, Diagnostic> {
        let table = DeTable::parse(self.source.text())
            .map_err(|error| self.fault(error.span().unwrap_or_default(), error.message()))?;
        let mut found = None;
        for (key, value) in table.get_ref() {
            match (&**key.get_ref(), value.get_ref()) {
                ("version", DeValue::Integer(version)) if version.as_str() == VERSION => {}
                ("version", _) => {
                    let help = format!("this glrdbg reads version {VERSION}");
                    return Err(self
                        .fault(value.span(), "this version of the format is not known")
                        .with_help(help));
                }
                ("grammar", DeValue::Array(entries)) => {
                    for entry in entries.iter() {
                        let (path, settings) = self.entry(entry)?;
                        if path.canonicalize().is_ok_and(|path| path == grammar)
                            && found.replace(settings).is_some()
                        {
                            return Err(
                                self.fault(entry.span(), "this grammar has an entry already")
                            );
                        }
                    }
                }
                _ => {
                    let help = "write `[[grammar]]`, and under it `path = \"parser.y\"` and that grammar's keys";
                    return Err(self
                        .fault(key.span(), "this belongs in an entry for a grammar")
                        .with_help(help));
                }
            }
        }
        Ok(found)
    }

    fn entry(&self, entry: &Spanned<DeValue>) -> Result<(PathBuf, Vec<Setting>), Diagnostic> {
        let no_path = || {
            self.fault(entry.span(), "this entry names no grammar")
                .with_help("add `path = \"parser.y\"`")
        };
        let table = entry.get_ref().as_table().ok_or_else(no_path)?;
        let path = self.text(table.get("path").ok_or_else(no_path)?)?;
        let keys = table.iter().filter(|(key, _)| key.get_ref() != "path");
        let settings = keys.map(|(key, value)| self.setting(key.get_ref(), key.span(), value));
        Ok((self.folder.join(path), settings.collect::<Result<_, _>>()?))
    }

    fn setting(
        &self,
        key: &str,
        place: Range<usize>,
        value: &Spanned<DeValue>,
    ) -> Result<Setting, Diagnostic> {
        let Some(&(_, flag, takes)) = KEYS.iter().find(|known| known.0 == key) else {
            let names = KEYS.map(|known| known.0);
            let help = match advice::nearest(key, names) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("the keys are path, {}", names.join(", ")),
            };
            return Err(self.fault(place, format!("a grammar has no key `{key}`")).with_help(help));
        };
        let word = |value: &Spanned<DeValue>| {
            let (mut word, text) = (OsString::from(format!("--{flag}=")), self.text(value)?);
            word.push(if takes == Takes::Paths { self.folder.join(text) } else { text.into() });
            Ok(word)
        };
        let words = match (takes, value.get_ref()) {
            (Takes::Switch, DeValue::Boolean(true)) => vec![format!("--{flag}").into()],
            (Takes::Switch, DeValue::Boolean(false)) => Vec::new(),
            (Takes::Switch, _) => {
                return Err(self.fault(value.span(), "expected `true` or `false`"));
            }
            (Takes::Texts | Takes::Paths, DeValue::Array(values)) => {
                values.iter().map(word).collect::<Result<_, Diagnostic>>()?
            }
            _ => vec![word(value)?],
        };
        Ok(Setting {
            flag,
            words,
            fault: self.fault(value.span(), format!("`{key}` cannot have this value")),
        })
    }

    fn text<'v>(&self, value: &'v Spanned<DeValue>) -> Result<&'v str, Diagnostic> {
        value
            .get_ref()
            .as_str()
            .ok_or_else(|| self.fault(value.span(), "expected a text in quotes"))
    }

    fn fault(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        let text = self.source.text();
        let range = text.floor_char_boundary(range.start)..text.ceil_char_boundary(range.end);
        Diagnostic::new(Severity::Error, message)
            .at(Place::new(text, range).in_file(self.source.name()))
    }
}
