//! Reads bison grammars.

use super::foreign::Foreign;
use crate::error::Error;
use crate::limits::Limits;
use crate::source::{Diagnostic, Source};

pub(crate) fn read(_: Source, _: &Limits) -> Result<Foreign, Error> {
    Err(Diagnostic::error("bison grammars cannot be read yet").into())
}
