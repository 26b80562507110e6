//! What a case expects, what a parse gave, and how the two differ.

use std::fmt;

use glrdbg_engine::{Count, Error, Parser};
use serde::Serialize;

use super::sexp;
use crate::print::text::{plural, quoted};

/// How many trees a new expectation lists.
const LISTED: usize = 3;

pub enum Expectation {
    Accepted,
    Rejected,
    /// The count, and the first few trees.
    Trees {
        count: Count,
        first: Vec<String>,
    },
    /// The line and column within the input, and perhaps the expected tokens, each in quotes.
    Error {
        at: (usize, usize),
        expected: Option<Vec<String>>,
    },
}

#[derive(Serialize)]
pub struct Difference {
    #[serde(rename = "in")]
    pub what: String,
    pub expected: String,
    pub found: String,
}

impl Expectation {
    /// Reads the words after `---` and the lines below them. The error says what to write.
    pub fn read(headline: &str, details: &str) -> Result<Option<Self>, &'static str> {
        const FORMS: &str = "write `accepted`, `rejected`, `N trees`, `infinite trees` or \
                             `error at LINE:COLUMN`, or nothing and run with --update";
        let words: Vec<&str> = headline.split_whitespace().collect();
        Ok(Some(match (words.as_slice(), details) {
            ([], "") => return Ok(None),
            (["accepted"], "") => Expectation::Accepted,
            (["rejected"], "") => Expectation::Rejected,
            ([] | ["accepted" | "rejected"], _) => {
                return Err("only `N trees` and `error at LINE:COLUMN` take further lines");
            }
            ([count, "tree" | "trees"], _) => {
                let count: Count = count.parse().map_err(|_| FORMS)?;
                let first = sexp::trees(details)
                    .ok_or("each tree below must be an S-expression with matching brackets")?;
                if Count::from(first.len() as u64) > count {
                    return Err("more trees are listed than the count allows");
                }
                Expectation::Trees { count, first }
            }
            (["error", "at", place], _) => {
                let (line, column) = place.split_once(':').ok_or(FORMS)?;
                let at = line.parse().ok().zip(column.parse().ok()).ok_or(FORMS)?;
                let expected =
                    (!details.is_empty()).then(|| expected_tokens(details)).transpose()?;
                Expectation::Error { at, expected }
            }
            _ => return Err(FORMS),
        }))
    }

    /// What parsing `input` gives, in at least the detail of `wanted`.
    pub fn observe(parser: &Parser, input: &str, wanted: Option<&Self>) -> Result<Self, Error> {
        let listed = match wanted {
            Some(Expectation::Accepted) => 0,
            Some(Expectation::Trees { first, .. }) => first.len(),
            _ => LISTED,
        };
        match parser.parse(input) {
            Ok(forest) => {
                let trees = forest.trees().take(listed);
                let first = trees.filter_map(|tree| sexp::trees(&tree.to_string())).flatten();
                Ok(Expectation::Trees { count: forest.try_count()?, first: first.collect() })
            }
            Err(Error::Syntax(error)) => Ok(Expectation::Error {
                at: (error.place().line(), error.place().column()),
                expected: Some(error.expected().iter().map(|t| quoted(t).to_string()).collect()),
            }),
            Err(error) => Err(error),
        }
    }

    /// The first way in which `found` is not as expected.
    pub fn difference(&self, found: &Self) -> Option<Difference> {
        use Expectation::{Accepted, Error, Rejected, Trees};
        let (what, expected, found) = match (self, found) {
            (Accepted, Trees { .. }) | (Rejected, Error { .. }) => return None,
            (Trees { count, first }, Trees { count: same, first: found }) if count == same => {
                let at = first.iter().zip(found).position(|(one, other)| one != other)?;
                (format!("tree {}", at + 1), first[at].clone(), found[at].clone())
            }
            (Error { at, expected }, Error { at: same, expected: found }) if at == same => {
                let (expected, found) = (expected.as_ref()?, found.as_ref()?);
                if sorted(expected) == sorted(found) {
                    return None;
                }
                ("the set of expected tokens".to_owned(), expected.join(" "), found.join(" "))
            }
            _ => ("the result".to_owned(), self.headline(), found.headline()),
        };
        Some(Difference { what, expected, found })
    }

    pub fn headline(&self) -> String {
        match self {
            Expectation::Accepted => "accepted".to_owned(),
            Expectation::Rejected => "rejected".to_owned(),
            Expectation::Trees { count, .. } => plural(count, "tree"),
            Expectation::Error { at: (line, column), .. } => format!("error at {line}:{column}"),
        }
    }
}

/// The expectation as it stands in a file, after `--- `.
impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.headline())?;
        match self {
            Expectation::Trees { first, .. } => {
                first.iter().try_for_each(|tree| writeln!(f, "{}", sexp::laid_out(tree)))
            }
            Expectation::Error { expected: Some(tokens), .. } => {
                f.write_str("expected")?;
                tokens.iter().try_for_each(|token| write!(f, " {token}"))
            }
            _ => Ok(()),
        }
    }
}

fn expected_tokens(details: &str) -> Result<Vec<String>, &'static str> {
    match sexp::words(details).as_deref() {
        Some([keyword, tokens @ ..]) if keyword == "expected" => {
            let in_quotes = |token: &String| match token.starts_with('"') {
                true => token.clone(),
                false => quoted(token).to_string(),
            };
            Ok(tokens.iter().map(in_quotes).collect())
        }
        _ => Err(r#"write the tokens below it as: expected "(" "NAME" "$end""#),
    }
}

fn sorted(tokens: &[String]) -> std::collections::BTreeSet<&String> {
    tokens.iter().collect()
}
