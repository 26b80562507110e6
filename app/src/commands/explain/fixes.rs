//! The fixes of a report: what each does to the user's own inputs and cases, and each as text.

use std::io::{self, Write};

use glrdbg_engine::explain::{Fix, Safety};
use glrdbg_engine::{Error, Grammar, Parser};
use serde::Serialize;

use super::args::ExplainRequest;
use super::patch;
use crate::cases::{CaseFile, Expectation};
use crate::failure::Failure;
use crate::load::Input;
use crate::load::files::Purpose;
use crate::print::text::{cut, escape, plural};
use crate::print::{Output, Role};
use crate::system::App;

/// How much of a patch the report shows.
const LINES_SHOWN: usize = 16;
const WIDEST_LINE: usize = 112;

/// How many of the user's inputs that a fix harms are named.
const INPUTS_NAMED: usize = 5;

/// A fix, its number from 1, and what it does to the user's own inputs.
pub struct Offer<'f> {
    pub number: usize,
    pub fix: &'f Fix,
    pub checked: Option<Checked>,
}

impl Offer<'_> {
    /// Why it is not safe, as words that follow "fix 1".
    pub fn objection(&self) -> Option<&'static str> {
        match self.fix.safety() {
            Safety::Safe if self.checked.as_ref().is_some_and(Checked::loses_any) => {
                Some("rejects one of your inputs")
            }
            Safety::Safe => (!self.fix.is_safe()).then_some("leaves actions to be changed by hand"),
            _ => Some("was not shown to keep the language"),
        }
    }
}

pub fn write(offer: &Offer, grammar: &Grammar, out: &mut Output) -> io::Result<()> {
    let source = &grammar.sources()[offer.fix.file()];
    let (Offer { number, fix, checked }, theme) = (offer, out.theme);
    let (role, safety) = match fix.safety() {
        Safety::Safe if checked.as_ref().is_some_and(Checked::loses_any) => {
            (Role::Error, "not safe")
        }
        Safety::Safe if fix.is_safe() => (Role::Good, fix.caption()),
        Safety::AsDeclared => (Role::Note, fix.caption()),
        Safety::Safe | Safety::Unproven => (Role::Warning, fix.caption()),
        _ => (Role::Error, fix.caption()),
    };
    let heading = theme.paint(Role::Strong, format!("Fix {number}"));
    writeln!(
        out,
        "\n{heading}, {}: {}",
        theme.paint(role, safety),
        escape(&fix.steps().join("; then "))
    )?;
    if fix.file() > 0 {
        writeln!(out, "  {} {}", theme.paint(Role::Faint, "in:"), escape(source.name()))?;
    }
    let changes = patch::changed_lines(source.text(), fix.text());
    let digits = changes.iter().map(|(line, ..)| line.to_string().len()).max().unwrap_or(0);
    for (line, sign, text) in changes.iter().take(LINES_SHOWN) {
        let text = escape(&text.trim_end().replace('\t', "    ")).into_owned();
        let text = theme.paint(
            if *sign == '+' { Role::Good } else { Role::Error },
            format!("{sign} {}", cut(&text, WIDEST_LINE)).trim_end().to_owned(),
        );
        writeln!(out, "    {} {text}", theme.paint(Role::Faint, format!("{line:>digits$}")))?;
    }
    if changes.len() > LINES_SHOWN {
        writeln!(out, "    and {}", plural(changes.len() - LINES_SHOWN, "more line"))?;
    }
    for grouping in fix.groupings() {
        writeln!(out, "  {} {}", theme.paint(Role::Faint, "groups:"), escape(grouping))?;
    }
    if let Some((tool, readings)) = fix.dropped_readings() {
        let label = theme.paint(Role::Warning, "drops:");
        for reading in readings {
            writeln!(out, "  {label} {}, the reading that {tool} takes today", escape(reading))?;
        }
    }
    for (line, note) in fix.by_hand() {
        writeln!(
            out,
            "  {} line {line}: {}",
            theme.paint(Role::Warning, "by hand:"),
            escape(note)
        )?;
    }
    writeln!(out, "  {} {}", outcome_of(fix, grammar), what_was_shown(fix))?;
    for sentence in fix.lost() {
        writeln!(
            out,
            "    {}",
            if sentence.is_empty() { "(empty)".into() } else { escape(sentence) }
        )?;
    }
    offer.checked.iter().try_for_each(|checked| write_checked(checked, out))
}

fn outcome_of(fix: &Fix, grammar: &Grammar) -> String {
    let knows_no_table = grammar.first_tree_of().is_some();
    match (fix.shift_reduce(), fix.reduce_reduce()) {
        _ if fix.accepts_input() == Some(true) => "The input is then accepted.".to_owned(),
        _ if fix.accepts_input().is_some() => "The input then gets past this error.".to_owned(),
        (0, 0) if knows_no_table => "No ambiguity is left.".to_owned(),
        _ if knows_no_table && fix.is_whole() => "It settles all that was found.".to_owned(),
        _ if knows_no_table => "Some ambiguity may be left.".to_owned(),
        (0, 0) => "No conflict is left.".to_owned(),
        (shifts, reductions) => format!("Left: {shifts} shift/reduce, {reductions} reduce/reduce."),
    }
}

fn what_was_shown(fix: &Fix) -> String {
    match fix.safety() {
        Safety::Safe => "It was shown to keep the language.".to_owned(),
        Safety::AsDeclared => {
            "The file's `%nonassoc` then takes effect, and rejects such as:".to_owned()
        }
        Safety::Unproven => escape(fix.doubt().unwrap_or_default()).into_owned(),
        _ => "It loses sentences, such as:".to_owned(),
    }
}

fn write_checked(checked: &Checked, out: &mut impl Write) -> io::Result<()> {
    let inputs = plural(checked.inputs, "input");
    if checked.changes.is_empty() {
        return writeln!(out, "  Of your {inputs}, it changes none.");
    }
    writeln!(out, "  Of your {inputs}, it changes {}:", checked.changes.len())?;
    for change in checked.changes.iter().take(INPUTS_NAMED) {
        writeln!(out, "    {}: {}, then {}", escape(&change.input), change.before, change.after)?;
    }
    Ok(())
}

/// An input, and what the grammar makes of it now.
pub struct Sample {
    name: String,
    text: String,
    outcome: Expectation,
}

#[derive(Serialize)]
pub struct Checked {
    pub inputs: usize,
    /// The inputs that the fix would newly reject come first.
    pub changes: Vec<Change>,
}

#[derive(Serialize)]
pub struct Change {
    pub input: String,
    pub before: String,
    pub after: String,
    #[serde(rename = "lost")]
    pub is_lost: bool,
}

impl Checked {
    pub fn loses_any(&self) -> bool {
        self.changes.iter().any(|change| change.is_lost)
    }
}

pub fn samples(
    args: &ExplainRequest,
    grammar: &Grammar,
    app: &App,
) -> Result<Vec<Sample>, Failure> {
    let mut texts = Vec::new();
    for path in &args.against {
        if path.extension().is_some_and(|extension| extension == "cases") {
            let file = Input::from_file(path, Purpose::Cases, &args.grammar, app)?;
            let cases = CaseFile::new(file.name(), file.text()).cases()?;
            texts.extend(cases.into_iter().map(|case| {
                (format!("{}:{} ({})", file.name(), case.line, case.title), case.input)
            }));
        } else {
            let input = Input::read(path, &args.grammar, app)?;
            texts.push((input.name().to_owned(), input.text().to_owned()));
        }
    }
    let parser = parser(args, grammar, app)?;
    texts
        .into_iter()
        .map(|(name, text)| Ok(Sample { outcome: outcome(&parser, &text)?, name, text }))
        .collect()
}

pub fn check(
    args: &ExplainRequest,
    fix: &Fix,
    samples: &[Sample],
    app: &App,
) -> Result<Checked, Failure> {
    let fixed = args.grammar.load(Some(fix.text()), app).0?.grammar;
    let (parser, mut changes) = (parser(args, &fixed, app)?, Vec::new());
    for sample in samples {
        let found = outcome(&parser, &sample.text)?;
        let [was_rejected, is_rejected] =
            [&sample.outcome, &found].map(|it| matches!(it, Expectation::Error { .. }));
        let (before, after) = (sample.outcome.headline(), found.headline());
        if before != after && !(was_rejected && is_rejected) {
            changes.push(Change {
                input: sample.name.clone(),
                before,
                after,
                is_lost: is_rejected,
            });
        }
    }
    changes.sort_by_key(|change| !change.is_lost);
    Ok(Checked { inputs: samples.len(), changes })
}

fn parser(args: &ExplainRequest, grammar: &Grammar, app: &App) -> Result<Parser, Error> {
    args.parser.options(&app.limits).build(grammar)
}

fn outcome(parser: &Parser, text: &str) -> Result<Expectation, Error> {
    Expectation::observe(parser, text, Some(&Expectation::Accepted))
}
