//! The arguments that say where the grammar comes from.

use std::path::PathBuf;

use clap::{ValueEnum, ValueHint};
use glrdbg_engine::{Diagnostic, Dialect, Notation, ReadOptions};
use serde::Deserialize;

use super::accepted::Accepted;
use super::decode::{self, Encoding};

#[derive(clap::Args, Clone, Default)]
pub struct GrammarArgs {
    /// A grammar file (.cfg, .glr, .y, .mly, .ebnf, .abnf, .g4, .lark), or a name from `glrdbg examples`
    #[arg(value_name = "GRAMMAR", value_hint = ValueHint::FilePath)]
    pub grammar: PathBuf,

    /// A flex or ocamllex lexer, or overrides in native token syntax (repeatable)
    #[arg(long, value_name = "FILE", help_heading = "Grammar")]
    pub lexer: Vec<PathBuf>,

    /// Read the grammar in this notation, whatever its extension and content say
    #[arg(long, value_name = "NAME", help_heading = "Grammar")]
    pub notation: Option<NotationChoice>,

    /// Read the grammar as EBNF in this dialect
    #[arg(long, value_name = "NAME", help_heading = "Grammar")]
    pub dialect: Option<DialectChoice>,

    /// Read an EBNF or ABNF grammar's input by characters, or as tokens with blanks between them
    #[arg(long, help_heading = "Grammar")]
    pub level: Option<Level>,

    /// In a plain grammar, read a word such as au as the letters a u
    #[arg(long, help_heading = "Grammar")]
    pub split_letters: bool,
    /// The input is bytes, not text
    #[arg(long, help_heading = "Grammar", conflicts_with = "encoding")]
    pub bytes: bool,

    /// Start from this non-terminal
    #[arg(long, value_name = "NAME", help_heading = "Grammar")]
    pub start: Option<String>,

    /// Read the input as token names, with no lexer
    #[arg(long, help_heading = "Grammar")]
    pub token_names: bool,

    /// Let keywords match their names in any case
    #[arg(long, help_heading = "Grammar")]
    pub ignore_case: bool,

    /// The encoding of files that are not UTF-8, such as latin1 or utf-16le
    #[arg(long, value_name = "NAME", value_parser = decode::named, help_heading = "Grammar")]
    pub encoding: Option<&'static Encoding>,

    /// Leave out the warnings with a code, or about FILE or FILE:LINE; `: CODE` or `: TEXT` narrows a file (repeatable)
    #[arg(long, value_name = "WHICH", value_parser = Accepted::parse, help_heading = "Grammar")]
    pub accept: Vec<Accepted>,

    /// Read no glrdbg.toml
    #[arg(long, help_heading = "Grammar")]
    pub no_project: bool,

    #[arg(skip)]
    pub project: ProjectSearch,
}

/// What came of looking for the grammar's entry in a project file.
#[derive(Clone, Default)]
pub struct ProjectSearch {
    pub has_entry: bool,
    /// Where a project file was looked for, whether or not there is one.
    pub paths: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(ValueEnum, Deserialize, Clone, Copy)]
#[serde(rename_all = "kebab-case")]
pub enum NotationChoice {
    Plain,
    Native,
    Bison,
    Menhir,
    Ebnf,
    Abnf,
    Antlr,
    Lark,
    LarkLalr,
    LarkEarley,
}

#[derive(ValueEnum, Deserialize, Clone, Copy)]
#[serde(rename_all = "kebab-case")]
pub enum DialectChoice {
    W3c,
    Iso,
    Wirth,
    Manual,
    Python,
    Lines,
}

#[derive(ValueEnum, Deserialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Characters,
    Tokens,
}

impl GrammarArgs {
    /// `options`, with what the flags say of the notation.
    pub(super) fn notation_options(&self, mut options: ReadOptions) -> ReadOptions {
        if let Some(notation) = self.notation {
            options = options.notation(match notation {
                NotationChoice::Plain => Notation::Plain,
                NotationChoice::Native => Notation::Native,
                NotationChoice::Bison => Notation::Bison,
                NotationChoice::Menhir => Notation::Menhir,
                NotationChoice::Ebnf => Notation::Ebnf,
                NotationChoice::Abnf => Notation::Abnf,
                NotationChoice::Antlr => Notation::Antlr,
                NotationChoice::Lark => Notation::Lark,
                NotationChoice::LarkLalr => Notation::LarkLalr,
                NotationChoice::LarkEarley => Notation::LarkEarley,
            });
        }
        if let Some(dialect) = self.dialect {
            options = options.dialect(match dialect {
                DialectChoice::W3c => Dialect::W3c,
                DialectChoice::Iso => Dialect::Iso,
                DialectChoice::Wirth => Dialect::Wirth,
                DialectChoice::Manual => Dialect::Manual,
                DialectChoice::Python => Dialect::Python,
                DialectChoice::Lines => Dialect::Lines,
            });
        }
        if let Some(level) = self.level {
            options = options.character_level(level == Level::Characters);
        }
        if self.split_letters {
            options = options.split_letters();
        }
        if self.bytes { options.bytes() } else { options }
    }

    /// Those flags, as words of a command line.
    pub fn notation_flags(&self) -> Vec<String> {
        fn flag(name: &str, value: Option<impl ValueEnum>) -> Option<String> {
            Some(format!("--{name}={}", value?.to_possible_value()?.get_name()))
        }
        let bytes = self.bytes.then(|| "--bytes".to_owned());
        [
            flag("notation", self.notation),
            flag("dialect", self.dialect),
            flag("level", self.level),
            bytes,
            self.split_letters.then(|| "--split-letters".to_owned()),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
    /// The grammar at `path`, or of that bundled name, with no flag given.
    pub fn of(path: impl Into<PathBuf>) -> Self {
        GrammarArgs { grammar: path.into(), ..Self::default() }
    }
}
