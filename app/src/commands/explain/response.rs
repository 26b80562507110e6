//! What `explain` found, and its JSON.

use glrdbg_engine::explain::{
    Ambiguity, Choice, Conflict, ConflictReport, Example, Fix, Reason, Removal, Verdict,
};
use glrdbg_engine::{Count, Grammar, Parser, Place, Rule, SyntaxError};
use serde::Serialize;

use super::fixes::{Checked, Offer};
use super::parsers::Difference;
use super::patch::Patch;
use super::since::{Comparison, Culprit};
use crate::load::{Input, Remarks, SyntaxErrorJson};
use crate::print::report::AssumedJson;

pub enum Response<'a> {
    Conflicts(Conflicts<'a>),
    /// These follow conflicts that have a `tool`, which come without them.
    Fixes(&'a Grammar, &'a [Offer<'a>]),
    /// With `--diff`, this comes in place of the conflicts.
    Patch(Patch),
    Accepted(Parsed<'a>),
    Rejected(Rejection<'a>),
}

/// The conflicts of a grammar, and their fixes.
pub struct Conflicts<'a> {
    pub grammar: &'a Grammar,
    pub report: &'a ConflictReport,
    /// The one state that was asked for.
    pub state: Option<usize>,
    pub since: Option<&'a Comparison>,
    /// Every fix that was found, if any was looked for.
    pub fixes: Option<&'a [Fix]>,
    pub offers: &'a [Offer<'a>],
    /// The grammar's own tool, if that settles conflicts in silence and the text tells only of ambiguities.
    pub tool: Option<&'a str>,
    /// Shows which reading that tool takes.
    pub parser: Option<&'a Parser>,
}

/// An accepted input, with its ambiguities and the readings that preferences removed.
pub struct Parsed<'a> {
    pub input: &'a Input,
    pub count: Count,
    pub ambiguities: &'a [Ambiguity<'a>],
    pub removals: &'a [Removal],
    pub difference: Option<&'a Difference>,
    pub assumed: &'a [AssumedJson],
    pub remarks: Remarks,
}

pub struct Rejection<'a> {
    pub input: &'a Input,
    pub error: &'a SyntaxError,
    pub reasons: &'a [Reason],
    pub difference: Option<&'a Difference>,
    pub assumed: &'a [AssumedJson],
    pub grammar: &'a Grammar,
    /// The fixes for a token that took the text of another.
    pub offers: &'a [Offer<'a>],
}

serialize_as!(Conflicts<'_>, ConflictsJson);
serialize_as!(Parsed<'_>, ParsedJson);
serialize_as!(Rejection<'_>, RejectionJson);

record! {
    pub struct ConflictsJson<'a>(all: &'a Conflicts) {
        conflicts: Vec<ConflictJson<'a>> = (all.report.conflicts().iter())
            .filter(|it| all.state.is_none_or(|state| state == it.state()))
            .map(|it| ConflictJson::new(it, all.since))
            .collect(),
        table: String = all.report.table().to_string(),
        shift_reduce: usize = all.report.shift_reduce(),
        reduce_reduce: usize = all.report.reduce_reduce(),
        fixes: Vec<FixJson<'a>> = all.offers.iter().map(|it| FixJson::new(it, it.fix)).collect(),
        #[serde(skip_serializing_if = "Option::is_none")]
        changes: Option<Vec<CulpritJson>> =
            all.since.map(|since| since.culprits.iter().map(CulpritJson::new).collect()),
    }

    pub struct CulpritJson(culprit: &Culprit) {
        line: usize = culprit.lines.start,
        lines: usize = culprit.lines.len(),
        conflicts: usize = culprit.conflicts,
    }

    pub struct ConflictJson<'a>(conflict: &'a Conflict, since: Option<&Comparison>) {
        state: usize = conflict.state(),
        token: &'a str = conflict.token(),
        verdict: String = conflict.verdict().to_string(),
        example: Option<&'a str> = conflict.examples().first().map(Example::text),
        cause: usize = conflict.cause() + 1,
        reason: String = conflict.reason(),
        advice: Option<&'a str> = conflict.advice(),
        actions: Vec<ChoiceJson<'a>> = conflict.branches().iter().map(ChoiceJson::new).collect(),
        examples: Vec<ExampleJson<'a>> = conflict.examples().iter().map(ExampleJson::new).collect(),
        root: &'a str = conflict.root(),
        preference: Option<&'a str> = conflict.preference(),
        #[serde(skip_serializing_if = "Option::is_none")]
        new: Option<bool> = since.map(|since| since.is_new(conflict)),
        #[serde(flatten)]
        remedy: Option<RemedyJson> = match conflict.verdict() {
            Verdict::Merge(table) => Some(RemedyJson::Table(table.to_string())),
            Verdict::Lookahead(tokens) => Some(RemedyJson::K(tokens)),
            _ => None,
        },
    }

    pub struct ChoiceJson<'a>(branch: &'a Choice) {
        action: &'a str = branch.action(),
        rule: Option<usize> = branch.rule(),
        items: Vec<ItemJson<'a>> =
            branch.items().map(|(item, at)| ItemJson { item, line: at.line() }).collect(),
    }

    pub struct ExampleJson<'a>(example: &'a Example) {
        text: &'a str = example.text(),
        offset: usize = example.offset(),
        action: usize = example.branch(),
        tree: String = example.tree().to_string(),
        start: Option<&'a str> = example.start(),
        token_names: bool = example.needs_token_names(),
    }

    pub struct FixJson<'a>(offer: &'a Offer, fix: &'a Fix) {
        r#for: &'static str = if fix.is_for_ambiguities() { "ambiguous" } else { "all" },
        before: &'a [String] = fix.lines_before(),
        after: &'a [String] = fix.lines_after(),
        marks: Vec<MarkJson<'a>> =
            fix.marks().map(|(rule, at, prec)| MarkJson { rule, line: at.line(), prec }).collect(),
        shift_reduce: usize = fix.shift_reduce(),
        reduce_reduce: usize = fix.reduce_reduce(),
        samples: usize = fix.samples(),
        lost: usize = fix.lost_count(),
        lost_examples: &'a [String] = fix.lost(),
        safety: String = fix.safety().to_string(),
        writable: bool = offer.objection().is_none(),
        doubt: Option<&'a str> = fix.doubt(),
        drops: &'a [String] = fix.dropped_readings().unwrap_or_default().1,
        steps: &'a [String] = fix.steps(),
        groupings: &'a [String] = fix.groupings(),
        by_hand: Vec<NoteJson<'a>> = fix.by_hand().map(|(line, note)| NoteJson { line, note }).collect(),
        grammar: &'a str = fix.text(),
        #[serde(skip_serializing_if = "Option::is_none")]
        against: Option<&'a Checked> = offer.checked.as_ref(),
    }

    pub struct ParsedJson<'a>(parsed: &'a Parsed) {
        accepted: bool = true,
        trees: String = parsed.count.to_string(),
        ambiguities: Vec<AmbiguityJson<'a>> = parsed.ambiguities.iter().map(|it| AmbiguityJson::new(it, parsed.input)).collect(),
        #[serde(skip_serializing_if = "Vec::is_empty")]
        preferences: Vec<RemovalJson<'a>> = parsed.removals.iter().map(|it| RemovalJson::new(it, parsed.input)).collect(),
        #[serde(skip_serializing_if = "Option::is_none")]
        parsers_differ: Option<&'a Difference> = parsed.difference,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        assumed: &'a [AssumedJson] = parsed.assumed,
        #[serde(skip_serializing_if = "Remarks::is_empty")]
        diagnostics: Remarks = parsed.remarks.clone(),
    }

    pub struct AmbiguityJson<'a>(ambiguity: &'a Ambiguity, input: &Input) {
        name: &'a str = ambiguity.name(),
        rules: Vec<RuleJson> = ambiguity.rules().iter().map(RuleJson::new).collect(),
        spans: Vec<SpanJson> = ambiguity.occurrences().iter().map(|it| SpanJson::new(it, input)).collect(),
        sample: SpanJson = SpanJson::new(ambiguity.sample(), input),
        trees: String = ambiguity.count().to_string(),
        readings: Vec<String> = ambiguity.readings().iter().map(ToString::to_string).collect(),
    }

    pub struct RuleJson(rule: &Rule) {
        rule: String = rule.to_string(),
        line: usize = rule.place().line(),
    }

    pub struct RemovalJson<'a>(removal: &'a Removal, input: &Input) {
        name: &'a str = removal.name(),
        declaration: &'a str = removal.declaration(),
        spans: Vec<SpanJson> = removal.occurrences().iter().map(|it| SpanJson::new(it, input)).collect(),
        sample: SpanJson = SpanJson::new(removal.sample(), input),
        kept: Option<String> = removal.contrast().map(|both| both[0].to_string()),
        removed: Option<String> = removal.contrast().map(|both| both[1].to_string()),
    }

    pub struct SpanJson(place: &Place, input: &Input) {
        offset: usize = input.offsets().in_file(place.range().start),
        end: usize = input.offsets().in_file(place.range().end),
        line: usize = place.line(),
        column: usize = place.column(),
    }

    pub struct RejectionJson<'a>(rejection: &'a Rejection) {
        accepted: bool = false,
        error: SyntaxErrorJson = SyntaxErrorJson::new(rejection.error, rejection.input),
        reasons: Vec<ReasonJson<'a>> = rejection.reasons.iter().map(ReasonJson::new).collect(),
        #[serde(skip_serializing_if = "Option::is_none")]
        parsers_differ: Option<&'a Difference> = rejection.difference,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        assumed: &'a [AssumedJson] = rejection.assumed,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        fixes: Vec<TokenFixJson<'a>> = rejection.offers.iter().map(|it| TokenFixJson::new(it, it.fix, rejection.grammar)).collect(),
    }

    pub struct TokenFixJson<'a>(offer: &'a Offer, fix: &'a Fix, grammar: &'a Grammar) {
        file: &'a str = grammar.sources()[fix.file()].name(),
        steps: &'a [String] = fix.steps(),
        accepted: Option<bool> = fix.accepts_input(),
        safety: String = fix.safety().to_string(),
        lost_examples: &'a [String] = fix.lost(),
        grammar: &'a str = fix.text(),
        #[serde(skip_serializing_if = "Option::is_none")]
        against: Option<&'a Checked> = offer.checked.as_ref(),
    }

    pub struct ReasonJson<'a>(reason: &'a Reason) {
        kind: &'a str = reason.kind(),
        code: &'static str = reason.note().code().name(),
        message: &'a str = reason.note().message(),
        file: Option<&'a str> = reason.note().place().and_then(Place::file),
        line: Option<usize> = reason.note().place().map(Place::line),
    }
}

/// The table, or the tokens of lookahead, with which a conflict is gone.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum RemedyJson {
    Table(String),
    K(usize),
}

#[derive(Serialize)]
pub struct ItemJson<'a> {
    pub item: &'a str,
    pub line: usize,
}

#[derive(Serialize)]
pub struct MarkJson<'a> {
    pub rule: &'a str,
    pub line: usize,
    pub prec: &'a str,
}

#[derive(Serialize)]
pub struct NoteJson<'a> {
    pub line: usize,
    pub note: &'a str,
}
