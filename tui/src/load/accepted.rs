//! The assumptions that the user has checked, and wants to hear no more of.

use std::path::Path;

use glrdbg_engine::{Diagnostic, Severity};

/// `FILE`, `FILE:LINE`, or either of them followed by `: ` and a part of the message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Accepted {
    written: String,
    file: String,
    line: Option<usize>,
    says: String,
}

impl Accepted {
    pub fn parse(written: &str) -> Result<Self, &'static str> {
        let (place, says) = written.split_once(": ").unwrap_or((written, ""));
        let numbered =
            place.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
        let (file, line) = numbered.map_or((place, None), |(file, line)| (file, Some(line)));
        if file.is_empty() {
            return Err(
                "write FILE, FILE:LINE, or either followed by `: ` and a part of the message",
            );
        }
        Ok(Accepted {
            written: written.to_owned(),
            file: file.replace('\\', "/"),
            line,
            says: says.to_owned(),
        })
    }

    pub fn covers(&self, diagnostic: &Diagnostic) -> bool {
        let Some(place) = diagnostic.place() else { return false };
        diagnostic.severity() != Severity::Error
            && place.file().is_some_and(|file| Path::new(file).ends_with(&self.file))
            && self.line.is_none_or(|line| line == place.line())
            && diagnostic.message().contains(&self.says)
    }

    /// The warning for when it covers nothing.
    pub fn stale(&self) -> Diagnostic {
        let message = format!("`{}` is accepted, but no warning matches it", self.written);
        Diagnostic::new(Severity::Warning, message)
            .with_help("the file may have changed: correct it, or remove it")
    }
}

/// Those of `diagnostics` that none of `accepted` covers.
pub fn unaccepted<'d>(
    accepted: &[Accepted],
    diagnostics: impl IntoIterator<Item = &'d Diagnostic>,
) -> Vec<Diagnostic> {
    diagnostics
        .into_iter()
        .filter(|one| !accepted.iter().any(|it| it.covers(one)))
        .cloned()
        .collect()
}
