//! A grammar put together in code.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::ReadOptions;
use super::native::{written_name, written_pattern};
use crate::error::Error;
use crate::grammar::{Associativity, Grammar};
use crate::source::{Source, quoted};

/// Builds a [`Grammar`] without a file.
///
/// A symbol is the head of a rule, the name of a token, or the text of a declared literal; any
/// other is an error. Where a head and a literal are spelled alike, the head is meant.
/// The first rule's head is the start. Patterns are those of the `regex` crate.
///
/// ```
/// use glrdbg_engine::GrammarBuilder;
///
/// let grammar = GrammarBuilder::new()
///     .skip(r"\s+")
///     .token("NUMBER", "[0-9]+")
///     .literals(&["-"])
///     .left(&["-"])
///     .right(&["NEG"])
///     .rule("expr", &["expr", "-", "expr"])
///     .rule_with_precedence("expr", &["-", "expr"], "NEG")
///     .rule("expr", &["NUMBER"])
///     .build()?;
/// assert_eq!(grammar.rules().next().unwrap().to_string(), r#"expr -> expr "-" expr"#);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GrammarBuilder {
    /// Declarations of the native notation.
    tokens: Vec<String>,
    literals: FxHashSet<String>,
    levels: Vec<(Associativity, Vec<String>)>,
    rules: Vec<Alternative>,
}

#[derive(Clone, Debug)]
struct Alternative {
    head: String,
    symbols: Vec<String>,
    precedence: Option<String>,
}

impl GrammarBuilder {
    /// A grammar with nothing in it yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a token. The longest match wins; among equals a literal, and then the earliest.
    pub fn token(self, name: &str, pattern: &str) -> Self {
        self.declare(format!("%token {} {}", written_name(name), written_pattern(pattern)))
    }

    /// Declares terminals that each match their own text.
    pub fn literals(mut self, texts: &[&str]) -> Self {
        self.literals.extend(owned(texts));
        texts.iter().fold(self, |builder, text| builder.declare(format!("%token {}", quoted(text))))
    }

    /// Declares tokens that no text matches, for a lexer of your own to supply.
    pub fn external(self, names: &[&str]) -> Self {
        names.iter().fold(self, |builder, name| {
            builder.declare(format!("%external {}", written_name(name)))
        })
    }

    /// Drops what `pattern` matches between tokens.
    pub fn skip(self, pattern: &str) -> Self {
        self.declare(format!("%skip {}", written_pattern(pattern)))
    }

    /// Adds left-associative terminals, which bind tighter than all added before.
    pub fn left(self, terminals: &[&str]) -> Self {
        self.level(Associativity::Left, terminals)
    }

    /// Adds right-associative terminals, which bind tighter than all added before.
    pub fn right(self, terminals: &[&str]) -> Self {
        self.level(Associativity::Right, terminals)
    }

    /// Adds terminals that cannot follow one another, and bind tighter than all added before.
    pub fn nonassoc(self, terminals: &[&str]) -> Self {
        self.level(Associativity::Nonassoc, terminals)
    }

    /// Adds one alternative of `head`. It has the precedence of its last terminal.
    pub fn rule(self, head: &str, symbols: &[&str]) -> Self {
        self.add(head, symbols, None)
    }

    /// Adds one alternative of `head`, with the precedence of `terminal`.
    pub fn rule_with_precedence(self, head: &str, symbols: &[&str], terminal: &str) -> Self {
        self.add(head, symbols, Some(terminal))
    }

    /// Checks the grammar, under the default limits.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read`]. Places are in [`to_source`](Self::to_source).
    pub fn build(&self) -> Result<Grammar, Error> {
        ReadOptions::new().read(self.to_source())
    }

    /// The grammar in the native notation, to save or to read with other [`ReadOptions`].
    pub fn to_source(&self) -> Source {
        let heads: FxHashSet<&String> = self.rules.iter().map(|rule| &rule.head).collect();
        let word = |symbol: &String| match self.literals.contains(symbol) && !heads.contains(symbol)
        {
            true => format!(" {}", quoted(symbol)),
            false => format!(" {}", written_name(symbol)),
        };
        let words = |symbols: &[String]| symbols.iter().map(word).collect::<String>();
        let mut text: String = self.tokens.iter().flat_map(|line| [line, "\n"]).collect();
        // Writing to a `String` cannot fail.
        for (associativity, terminals) in &self.levels {
            _ = writeln!(text, "{}{}", associativity.keyword(), words(terminals));
        }
        for Alternative { head, symbols, precedence } in &self.rules {
            let mark =
                precedence.as_ref().map(|it| format!(" %prec{}", word(it))).unwrap_or_default();
            _ = writeln!(text, "{} :{}{mark} ;", written_name(head), words(symbols));
        }
        Source::new("built.glr", text)
    }

    fn declare(mut self, line: String) -> Self {
        self.tokens.push(line);
        self
    }

    fn level(mut self, associativity: Associativity, terminals: &[&str]) -> Self {
        self.levels.push((associativity, owned(terminals)));
        self
    }

    fn add(mut self, head: &str, symbols: &[&str], precedence: Option<&str>) -> Self {
        let precedence = precedence.map(str::to_owned);
        self.rules.push(Alternative { head: head.to_owned(), symbols: owned(symbols), precedence });
        self
    }
}

fn owned(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}
