//! The assumptions that the user has checked, and wants to hear no more of.

use std::path::Path;

use glrdbg_engine::{Code, Diagnostic, Place, Severity};

/// A code; or `FILE` or `FILE:LINE`, perhaps followed by `: ` and a code or a part of the message.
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
                "write a code, FILE or FILE:LINE; `: ` and a code or a part of the message may follow a file",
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
        let code = diagnostic.code().name();
        let is_at = |place: &Place| {
            place.file().is_some_and(|file| Path::new(file).ends_with(&self.file))
                && self.line.is_none_or(|line| line == place.line())
        };
        let is_meant = self.says == code || diagnostic.message().contains(&self.says);
        diagnostic.severity() != Severity::Error
            && (self.written == code || is_meant && diagnostic.place().is_some_and(is_at))
    }

    /// The warning for when it covers nothing.
    pub fn stale(&self) -> Diagnostic {
        let message = format!("`{}` is accepted, but no warning matches it", self.written);
        Code::StaleAccept
            .warning(message)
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
