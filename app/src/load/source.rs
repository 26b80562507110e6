//! The files of one grammar, in which bad bytes are harmless where nothing reads them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use encoding_rs::Encoding;
use glrdbg_engine::{Code, Diagnostic, Error, Grammar, Place, Severity, Source};

use super::decode::{self, Decoded};
use super::files::{self, Purpose};
use crate::failure::Failure;
use crate::system::App;

const REPLACEMENT: char = char::REPLACEMENT_CHARACTER;

/// A character for private use, as long as U+FFFD. Grammars write U+FFFD on purpose, as the end of a
/// range, so this one takes its place in finding out whether a bad byte means anything.
const PROBE: &str = "\u{e5e5}";

/// Reads files, and remembers them. Clones share what they remember.
#[derive(Clone)]
pub struct Sources {
    encoding: Option<&'static Encoding>,
    app: App,
    seen: Arc<Mutex<Seen>>,
}

#[derive(Default)]
struct Seen {
    /// Every file that was asked for, whether or not it could be read.
    paths: Vec<PathBuf>,
    bad_bytes: Vec<BadByte>,
}

#[derive(Clone)]
struct BadByte {
    source: Source,
    /// Of its U+FFFD.
    offset: usize,
    encoding: &'static Encoding,
}

impl BadByte {
    fn fault(&self) -> Diagnostic {
        decode::bad_byte(self.source.name(), self.source.text(), self.offset, self.encoding)
    }
}

impl Sources {
    pub fn new(encoding: Option<&'static Encoding>, app: &App) -> Self {
        Sources { encoding, app: app.clone(), seen: Arc::default() }
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The files that were asked for, also those that are missing or broken.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.seen().paths.clone()
    }

    pub fn read(&self, path: &Path, purpose: Purpose) -> Result<Source, Failure> {
        self.seen().paths.extend((!files::is_stdin(path)).then(|| path.to_owned()));
        let (name, bytes) = (files::name_of(path), files::read(path, purpose, &self.app)?);
        let encoding = purpose.encoding(&bytes, self.encoding);
        let Decoded { text, encoding, first_fault } = decode::decode(bytes, encoding);
        if let Some(fault) = decode::binary(&name, &text, Severity::Error) {
            return Err(fault.into());
        } else if purpose == Purpose::Grammar && text.trim().is_empty() {
            let what = if files::is_named_as_lexer(path) { "lexer" } else { "grammar" };
            let help = "write at least one rule; `glrdbg examples` lists grammars to start from";
            let fault = Code::NoRules.error(format!("the {what} {name} is empty"));
            return Err(fault.with_help(help).into());
        }
        let source = Source::new(name, text);
        let bad_byte = |(offset, _)| BadByte { source: source.clone(), offset, encoding };
        if first_fault.is_some() {
            self.seen().bad_bytes.extend(source.text().match_indices(REPLACEMENT).map(bad_byte));
        }
        Ok(source)
    }

    /// The file that a grammar names, if there is one.
    pub(super) fn import(&self, path: &Path) -> Result<Option<Source>, Error> {
        if !self.app.is_file(path) {
            self.seen().paths.push(path.to_owned());
            return Ok(None);
        }
        self.read(path, Purpose::Grammar).map(Some).map_err(|it| Error::Invalid(it.diagnostics))
    }

    /// Reads a file of which no bad byte may stand outside a `#` comment.
    pub fn read_other(&self, path: &Path) -> Result<Source, Failure> {
        let source = self.read(path, Purpose::Other)?;
        let is_harmful = |it: &BadByte| !line_before(it.source.text(), it.offset).contains('#');
        match self.seen().bad_bytes.drain(..).find(is_harmful) {
            Some(bad_byte) => Err(bad_byte.fault().into()),
            None => Ok(source),
        }
    }

    /// What `read` gives, unless a bad byte stopped it or became part of the grammar. `read` passes
    /// each source through the function that it is given.
    pub(super) fn checked(
        &self,
        read: impl Fn(Arc<dyn Fn(Source) -> Source + Send + Sync>) -> Result<Grammar, Error>,
    ) -> Result<Grammar, Error> {
        let result = read(Arc::new(|source| source));
        let bad_bytes = self.seen().bad_bytes.clone();
        let harmful = match &result {
            _ if bad_bytes.is_empty() => None,
            Ok(grammar) if grammar.mention_of(REPLACEMENT).is_some() => {
                // The first harmful one is the last of the fewest that must be probed to be seen.
                let is_unseen = |&count: &usize| {
                    let probed = bad_bytes[..count].to_vec();
                    let grammar = read(Arc::new(move |source| with_probes(source, &probed)));
                    grammar.is_ok_and(|it| PROBE.chars().all(|c| it.mention_of(c).is_none()))
                };
                bad_bytes.get(Vec::from_iter(1..=bad_bytes.len()).partition_point(is_unseen))
            }
            Err(Error::Invalid(faults)) => {
                faults.first().and_then(Diagnostic::place).and_then(|it| near(&bad_bytes, it))
            }
            _ => None,
        };
        harmful.map_or(result, |bad_byte| Err(bad_byte.fault().into()))
    }
}

fn with_probes(source: Source, probed: &[BadByte]) -> Source {
    let mut text = source.text().to_owned();
    for bad_byte in probed.iter().filter(|it| it.source.name() == source.name()) {
        if text.get(bad_byte.offset..).is_some_and(|rest| rest.starts_with(REPLACEMENT)) {
            text.replace_range(bad_byte.offset..bad_byte.offset + PROBE.len(), PROBE);
        }
    }
    Source::new(source.name(), text)
}

/// The first bad byte at `place`, or else before it on its line.
fn near<'b>(bad_bytes: &'b [BadByte], place: &Place) -> Option<&'b BadByte> {
    let mut own = bad_bytes.iter().filter(|it| place.file() == Some(it.source.name()));
    let range = place.range();
    let is_on_line = |it: &&BadByte| {
        let line_start = range.start - line_before(it.source.text(), range.start).len();
        (line_start..=range.end).contains(&it.offset)
    };
    own.clone().find(|it| range.contains(&it.offset)).or_else(|| own.find(is_on_line))
}

/// The part of its line that comes before `offset`.
fn line_before(text: &str, offset: usize) -> &str {
    text.get(..offset).and_then(|front| front.rsplit(['\n', '\r']).next()).unwrap_or_default()
}
