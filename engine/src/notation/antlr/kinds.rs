//! What one file may hold, by its kind of grammar.

use super::parse::{File, Kind, is_token_name};
use crate::grammar::document::Name;
use crate::source::{Code, Diagnostic, Source};

pub(super) fn check(file: &File, source: &Source) -> Result<(), Diagnostic> {
    let refuse = |name: Option<&Name>, what: &str, help: &str| match name {
        Some(name) => Err(Code::Malformed
            .error(format!("`{}` {what}", name.text))
            .at(source.place(name.span.range()))
            .with_help(help)),
        None => Ok(()),
    };
    let rule =
        |is_lexical| file.rules.iter().find(|it| it.is_lexical == is_lexical).map(|it| &it.name);
    let help = "move it, or begin the file with `grammar NAME;`, which may have both kinds";
    match file.kind {
        Kind::Lexer => refuse(rule(false), "is a parser rule in a lexer grammar", help)?,
        Kind::Parser => refuse(rule(true), "is a lexer rule in a parser grammar", help)?,
        Kind::Combined => {}
    }
    if file.kind != Kind::Lexer && file.name.is_some() {
        let help = "move the lexer's rules to a `lexer grammar`, and name that in `tokenVocab`";
        refuse(file.modes.first(), "is a mode outside a lexer grammar", help)?;
        refuse(file.channels.first(), "is a channel outside a lexer grammar", help)?;
    }
    let token = file.tokens.iter().find(|it| !is_token_name(&it.text));
    refuse(token, "is no name for a token", "begin it with a capital")?;
    let fragment = file.rules.iter().find(|it| it.is_fragment && !it.is_lexical);
    refuse(fragment.map(|it| &it.name), "is no name for a fragment", "begin it with a capital")?;
    let has_rule = |mode: &Name| {
        file.rules.iter().any(|rule| !rule.is_fragment && rule.mode.as_ref() == Some(&mode.text))
    };
    let mode = file.modes.iter().find(|mode| file.imports.is_empty() && !has_rule(mode));
    refuse(mode, "is a mode with no rules", "give it one that is no fragment")
}
