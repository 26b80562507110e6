//! Reads ocamllex lexers, as the OCaml manual describes them.
//!
//! Actions are never run. Each is searched for the token that it gives, the entry points that it
//! calls and the keywords that it looks up; where that leaves a doubt, a warning says what was assumed.

mod doubts;
mod header;
mod keywords;
mod meaning;
mod modes;
mod paths;
mod pattern;
mod rules;
mod scan;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;

use self::header::Header;
use self::meaning::Interpreter;
use self::paths::Scope;
use self::tokens::Tokens;
use super::cursor::Cursor;
use super::foreign::Foreign;
use crate::error::Error;
use crate::limits::Limits;

/// Adds the lexer that is the draft's source number `source`.
pub(crate) fn read_into(grammar: &mut Foreign, source: u32, limits: &Limits) -> Result<(), Error> {
    let draft = &mut grammar.draft;
    let (text, terminals) = (draft.sources[source as usize].clone(), draft.terminals.clone());
    let encoding = grammar.encoding.as_ref();
    let file = syntax::parse(Cursor::new(&text, source), encoding, limits)?;
    let tokens = Tokens::new(draft, &terminals, &file);

    let mut scope = Scope::default();
    let header = Header::read(&file.header, &mut scope, limits)?;
    scope.entries.extend(file.entries.iter().map(|entry| entry.name.text).zip(0..));
    let interpreter = Interpreter { header: &header, scope: &scope, tokens: &tokens, limits };
    let meanings =
        file.entries.iter().zip(0..).map(|(entry, index)| interpreter.entry(entry, index));
    let meanings: Vec<_> = meanings.collect::<Result<_, _>>()?;

    Ok(modes::Builder::new(draft, &file, &meanings, tokens).build(limits)?)
}
