//! The further files that a grammar names.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::error::Error;
use crate::source::Source;

type Open =
    dyn Fn(&str) -> Result<Option<Source>, Error> + Send + Sync + RefUnwindSafe + UnwindSafe;

#[derive(Clone, Default)]
pub(super) struct Imports(pub(super) Option<Arc<Open>>);

impl fmt::Debug for Imports {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Imports").field(&self.0.is_some()).finish()
    }
}

#[cfg(any(feature = "antlr", feature = "lark"))]
impl Imports {
    /// The file `name` in the folder of `importer`, if there is one.
    pub(super) fn beside(
        &self,
        importer: &Source,
        name: &str,
        limits: &crate::Limits,
    ) -> Result<Option<Source>, Error> {
        let path = std::path::Path::new(importer.name()).with_file_name(name);
        let found = self.0.as_ref().map_or(Ok(None), |open| open(&path.to_string_lossy()))?;
        if let Some(file) = &found {
            limits.check(crate::Limit::GrammarBytes, file.text().len(), "the grammar file")?;
        }
        Ok(found)
    }

    pub(super) fn advice(&self, name: &str) -> String {
        match self.0 {
            Some(_) => format!("put `{name}` beside this file"),
            None => format!("let `ReadOptions::imports` find `{name}`"),
        }
    }
}
