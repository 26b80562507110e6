//! A file of test cases: inputs, each with what parsing it must give.

mod expectation;
mod sexp;

use std::ops::Range;

pub use expectation::{Difference, Expectation};
use glrdbg_engine::{Code, Diagnostic, Place};

/// The shortest run of `=` or `-` that is a fence.
const FENCE: usize = 3;

pub struct Case {
    pub title: String,
    /// The line of its title, from 1.
    pub line: usize,
    pub input: String,
    /// None until `--update` fills it in.
    pub expectation: Option<Expectation>,
    fence: usize,
    /// The lines that state the expectation, from 0. They may have comments between them.
    stated: Range<usize>,
}

pub struct CaseFile<'t> {
    name: &'t str,
    text: &'t str,
    /// Each line's offset, and its text without the line end.
    lines: Vec<(usize, &'t str)>,
}

impl<'t> CaseFile<'t> {
    pub fn new(name: &'t str, text: &'t str) -> Self {
        let (mut lines, mut offset) = (Vec::new(), 0);
        while offset < text.len() {
            let rest = &text[offset..];
            let length = rest.find(['\n', '\r']).unwrap_or(rest.len());
            lines.push((offset, &rest[..length]));
            offset += length + if rest[length..].starts_with("\r\n") { 2 } else { 1 };
        }
        CaseFile { name, text, lines }
    }

    pub fn cases(&self) -> Result<Vec<Case>, Diagnostic> {
        let mut cases: Vec<Case> = Vec::new();
        let mut from = 0;
        while let Some(title) = self.find(from, |line| !is_aside(line)) {
            let case = self.case_at(title)?;
            from = case.stated.end;
            cases.push(case);
        }
        if cases.is_empty() {
            let message = format!("{} holds no case", self.name);
            return Err(Code::Cases
                .error(message)
                .with_help("write a line `=== title`, the input, and a line `---`"));
        }
        Ok(cases)
    }

    fn case_at(&self, first: usize) -> Result<Case, Diagnostic> {
        let (fence, title) = fenced(self.lines[first].1, '=').ok_or_else(|| {
            self.fault(first, "this line is in no case", "a case starts with a line `=== title`")
        })?;
        let is_own = |line: &str, mark| fenced(line, mark).is_some_and(|(size, _)| size == fence);
        let divider = self
            .find(first + 1, |line| is_own(line, '-') || is_own(line, '='))
            .filter(|&at| is_own(self.lines[at].1, '-'))
            .ok_or_else(|| {
                let help = format!("write a line `{}` after the input", "-".repeat(fence));
                self.fault(first, "the input of this case never ends", &help)
            })?;
        let next = self.find(divider, |line| fenced(line, '=').is_some());
        let body = (divider + 1..next.unwrap_or(self.lines.len()))
            .filter(|&at| !is_aside(self.lines[at].1));
        let details: Vec<&str> = body.clone().map(|at| self.lines[at].1).collect();
        let expectation =
            Expectation::read(&self.lines[divider].1[fence..], &details.join("\n"))
                .map_err(|help| self.fault(divider, "this expectation cannot be read", help))?;
        let input: Vec<&str> = self.lines[first + 1..divider].iter().map(|line| line.1).collect();
        let stated = divider..body.clone().next_back().unwrap_or(divider) + 1;
        let (title, input) = (title.to_owned(), input.join("\n"));
        Ok(Case { title, line: first + 1, input, expectation, fence, stated })
    }

    /// The file's text with these expectations, given in the file's order. All else stays.
    pub fn with_expectations(&self, changes: &[(&Case, Expectation)]) -> String {
        let start = |line: usize| self.lines.get(line).map_or(self.text.len(), |line| line.0);
        let line_end = &self.text[self.lines[0].1.len()..start(1)];
        let (mut text, mut copied) = (String::new(), 0);
        for (case, expectation) in changes {
            text += &self.text[copied..start(case.stated.start)];
            let stated = format!("{} {expectation}", "-".repeat(case.fence));
            let old = self.lines[case.stated.clone()].iter().map(|line| line.1);
            for line in stated.lines().chain(old.filter(|line| line.trim_start().starts_with('#')))
            {
                text.extend([line, line_end]);
            }
            copied = start(case.stated.end);
        }
        text + &self.text[copied..]
    }

    fn find(&self, from: usize, wanted: impl Fn(&str) -> bool) -> Option<usize> {
        (from..self.lines.len()).find(|&at| wanted(self.lines[at].1))
    }

    fn fault(&self, line: usize, message: &str, help: &str) -> Diagnostic {
        let (offset, text) = self.lines[line];
        let place = Place::new(self.text, offset..offset + text.len()).in_file(self.name);
        Code::Cases.error(message).at(place).with_help(help)
    }
}

/// The length of the fence of `mark` that starts `line`, and the words after it.
fn fenced(line: &str, mark: char) -> Option<(usize, &str)> {
    let rest = line.trim_start_matches(mark);
    let length = line.len() - rest.len();
    (length >= FENCE && rest.chars().next().is_none_or(char::is_whitespace))
        .then(|| (length, rest.trim()))
}

fn is_aside(line: &str) -> bool {
    line.trim_start().chars().next().is_none_or(|first| first == '#')
}
