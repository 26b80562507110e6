//! The values that the user gives to predicates, which are never run.

#![cfg_attr(not(feature = "antlr"), allow(dead_code))]

use std::cell::RefCell;
use std::path::Path;

use crate::source::{Code, Diagnostic, Place, did_you_mean};

pub(super) const ASSUMED: &str = "this predicate is taken to hold";
pub(super) const HOW_TO_SET: &str =
    "`--predicate WHICH=false` says otherwise; name it by its code, or as FILE:LINE";

pub(super) struct Predicates<'a> {
    given: &'a [(String, bool)],
    /// Every name by which a predicate was asked for.
    asked: RefCell<Vec<String>>,
    is_used: RefCell<Vec<bool>>,
}

impl<'a> Predicates<'a> {
    pub(super) fn new(given: &'a [(String, bool)]) -> Self {
        Predicates { given, asked: RefCell::default(), is_used: vec![false; given.len()].into() }
    }

    /// The value of a whole predicate, which is named by its line or its `code`.
    pub(super) fn whole(&self, place: &Place, code: &str) -> Option<bool> {
        let is_line = |which: &str| {
            which.rsplit_once(':').is_some_and(|(file, line)| {
                line.parse() == Ok(place.line())
                    && place.file().is_some_and(|it| Path::new(it).ends_with(file))
            })
        };
        let of_code = self.part(code);
        self.find(is_line).or(of_code)
    }

    /// The value of `code`, which may be named without its receiver, blanks and an empty `()`.
    pub(super) fn part(&self, code: &str) -> Option<bool> {
        if self.given.is_empty() {
            return None;
        }
        let code = bare(code);
        let value = self.find(|which| bare(which) == code);
        self.asked.borrow_mut().push(code);
        value
    }

    /// The last one given counts.
    fn find(&self, is_meant: impl Fn(&str) -> bool) -> Option<bool> {
        let mut is_used = self.is_used.borrow_mut();
        let meant = self.given.iter().zip(&mut *is_used).filter(|(it, _)| is_meant(&it.0));
        meant.fold(None, |_, (it, is_used)| {
            *is_used = true;
            Some(it.1)
        })
    }

    /// Refuses a value that was given to no predicate.
    pub(super) fn finish(self) -> Result<(), Diagnostic> {
        let unused = self.given.iter().zip(self.is_used.into_inner()).find(|it| !it.1);
        let Some(((which, _), _)) = unused else { return Ok(()) };
        let asked = self.asked.into_inner();
        let help = did_you_mean(&bare(which), asked.iter().map(String::as_str)).map_or(
            "name one by its code or as FILE:LINE; `glrdbg check` lists them".to_owned(),
            |near| format!("did you mean `{near}`?"),
        );
        Err(Code::Usage.error(format!("the grammar has no predicate `{which}`")).with_help(help))
    }
}

fn bare(code: &str) -> String {
    let code = code.replace(char::is_whitespace, "");
    let code = code
        .strip_prefix('{')
        .and_then(|it| it.trim_end_matches('?').strip_suffix('}'))
        .unwrap_or(&code);
    let receivers = ["this.", "this->", "self.", "$this->", "p.", "l."];
    let code = receivers.iter().find_map(|it| code.strip_prefix(it)).unwrap_or(code);
    code.strip_suffix("()").unwrap_or(code).to_owned()
}
