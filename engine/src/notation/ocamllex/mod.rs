//! Reads ocamllex lexers.

use super::foreign::Foreign;
use crate::error::Error;
use crate::limits::Limits;
use crate::source::Diagnostic;

pub(crate) fn read_into(_: &mut Foreign, _source: u32, _: &Limits) -> Result<(), Error> {
    Err(Diagnostic::error("ocamllex lexers cannot be read yet").into())
}
