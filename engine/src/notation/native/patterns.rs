//! `/…/` to a regular expression: flags, fragments, and what a lexer cannot do.

use std::ops::Range;

use regex_syntax::hir::{Capture, Hir, HirKind};
use regex_syntax::{ParserBuilder, ast};
use rustc_hash::FxHashMap;

use super::irregular::as_groups;
use super::scan::outside_classes;
use crate::error::Error;
use crate::grammar::irregular::{Irregular, is_regular, matches_empty};
use crate::grammar::lexicon::Pattern;
use crate::limits::{Limit, LimitError, Limits};
use crate::source::{Code, Source, Span};

pub(in crate::notation) struct Patterns<'a> {
    source: &'a Source,
    /// Each as a group that can stand in another pattern.
    fragments: FxHashMap<&'a str, String>,
    pasted_bytes: usize,
    limits: &'a Limits,
}

impl<'a> Patterns<'a> {
    pub(in crate::notation) fn new(source: &'a Source, limits: &'a Limits) -> Self {
        Patterns { source, fragments: FxHashMap::default(), pasted_bytes: 0, limits }
    }

    /// Makes `{name}` stand for the pattern at `span`.
    pub(super) fn define(&mut self, name: &'a str, span: Span) -> Result<(), Error> {
        self.expression(span)?;
        let (body, flags) = self.parts(span)?;
        let group = format!("(?{flags}:{})", self.pasted(body)?);
        match self.fragments.insert(name, group) {
            Some(_) => Err(self
                .fault(span.range(), format!("two fragments are called `{name}`"), "rename one")
                .with_code(Code::RedefinedSymbol)),
            None => Ok(()),
        }
    }

    /// The token pattern at `span`. Lazy alternatives stand apart, as each ends at its own first match.
    /// `is_followed` tells whether trailing context stands after it.
    pub(super) fn token(&mut self, span: Span, is_followed: bool) -> Result<Vec<Pattern>, Error> {
        let hir = self.expression(span)?;
        if matches_empty(&hir) {
            let help = "a token needs at least one character: write `+` for `*`, and make it optional in the rules";
            return Err(self
                .fault(span.range(), "this pattern matches the empty string", help)
                .with_code(Code::EmptyToken));
        }
        if !is_regular(&hir) {
            return Ok(vec![Pattern::new(hir)]);
        }
        let parts = match hir.kind() {
            HirKind::Alternation(choices) if is_lazy(&hir) => choices.clone(),
            _ => vec![hir],
        };
        if !is_followed && parts.iter().any(|part| is_lazy(part) && ends_in_repetition(part)) {
            let message = "a lazy pattern ends at its first match, so the repetition at its end has no effect";
            let help = "end it with fixed text, as in `/<!--.*?-->/`, follow it with `%before`, or drop the `?`";
            return Err(self.fault(span.range(), message, help));
        }
        Ok(parts
            .into_iter()
            .map(|hir| Pattern { shortest: is_lazy(&hir), ..Pattern::new(hir) })
            .collect())
    }

    pub(super) fn expression(&mut self, span: Span) -> Result<Hir, Error> {
        let (body, flags) = self.parts(span)?;
        let text = self.pasted(body.clone())?;
        self.parse(&text, flags, body)
    }

    /// The set of characters at `span`, such as `[a-z]`.
    pub(super) fn set(&self, span: Span) -> Result<Hir, Error> {
        self.parse(&self.source.text()[span.range()], "", span.range())
    }

    /// The regular expression `text`, which stands for what is written at `body`.
    pub(in crate::notation) fn parse(
        &self,
        text: &str,
        flags: &str,
        body: Range<usize>,
    ) -> Result<Hir, Error> {
        let text = as_groups(text).map_err(|reference| {
            let help =
                r"`\1` repeats the text of the first group, and `\k<tag>` that of `(?<tag>…)`";
            self.fault(body.clone(), format!("no group comes before `{reference}`"), help)
        })?;
        let parsed = ParserBuilder::new()
            .multi_line(true)
            .utf8(false)
            .nest_limit(self.limits.get(Limit::Nesting) as u32)
            .case_insensitive(flags.contains('i'))
            .dot_matches_new_line(flags.contains('s'))
            .ignore_whitespace(flags.contains('x'))
            .build()
            .parse(&text);
        let hir = parsed.map_err(|error| self.refusal(&error, &text, body.clone()))?;
        if looks_far_behind(&hir) {
            return Err(self.fault(
                body,
                "a look-behind must have a longest match",
                "write a count such as `{1,8}` for `+`",
            ));
        }
        let mut anchors = hir.properties().look_set().iter().map(|look| look.as_char());
        if anchors.any(|anchor| !"Az^$rRbB𝛃𝚩".contains(anchor)) {
            return Err(self
                .fault(
                    body,
                    "this kind of word boundary is not read",
                    r"write `\b`, or look-around",
                )
                .with_code(Code::Unsupported));
        }
        Ok(hir)
    }

    /// What stands between the slashes, and the flags after them.
    fn parts(&self, span: Span) -> Result<(Range<usize>, &'a str), Error> {
        let written = &self.source.text()[span.range()];
        let (body, flags) =
            written.strip_prefix('/').and_then(|it| it.rsplit_once('/')).unwrap_or(("", written));
        let end = span.end as usize;
        if flags.contains(|c| !"isx".contains(c)) {
            let help = "the flags are `i` (any case), `s` (`.` matches a line end) and `x` (spaces are ignored); a slash in a pattern is `\\/`";
            return Err(self.fault(
                end - flags.len()..end,
                format!("`{flags}` is no flag of a pattern"),
                help,
            ));
        }
        let start = span.start as usize + 1;
        Ok((start..start + body.len(), flags))
    }

    /// The text at `body`, with each `{NAME}` replaced by that fragment.
    fn pasted(&mut self, body: Range<usize>) -> Result<String, Error> {
        let written = &self.source.text()[body.clone()];
        let (mut text, mut copied) = (String::new(), 0);
        let mut previous_end = 0;
        for (at, c) in outside_classes(written) {
            let escape = &written[std::mem::replace(&mut previous_end, at + c.len_utf8())..at];
            let Some(name) = braced_name(&written[at..]).filter(|_| !takes_braces(escape)) else {
                continue;
            };
            let end = at + name.len() + 2;
            let Some(fragment) = self.fragments.get(name) else {
                return Err(self.unknown_fragment(name, body.start + at..body.start + end));
            };
            self.pasted_bytes += fragment.len();
            self.limits.check(
                Limit::LexerStates,
                self.pasted_bytes,
                "the fragments of patterns",
            )?;
            text.extend([&written[copied..at], fragment]);
            copied = end;
        }
        Ok(text + &written[copied..])
    }

    fn unknown_fragment(&self, name: &str, range: Range<usize>) -> Error {
        let mut known: Vec<&str> = self.fragments.keys().copied().collect();
        known.sort();
        let help = format!("declare it earlier with `%fragment {name} /…/`; a brace is `\\{{`");
        let fault = Code::UndefinedSymbol.error(format!("no fragment is called `{name}`"));
        fault.at(self.source.place(range)).suggesting(name, known, help).into()
    }

    fn refusal(&self, error: &regex_syntax::Error, text: &str, body: Range<usize>) -> Error {
        const HELP: &str =
            "patterns are those of Rust's regex crate; put `\\` before a mark to match it";
        let (message, span, help) = match error {
            regex_syntax::Error::Parse(error) => match error.kind() {
                &ast::ErrorKind::NestLimitExceeded(value) => {
                    return Error::Limit(LimitError::new(
                        Limit::Nesting,
                        value.into(),
                        "a pattern",
                    ));
                }

                kind => (kind.to_string(), error.span(), HELP),
            },
            regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span(), HELP),
            other => return self.fault(body, other.to_string(), HELP),
        };
        let is_as_written = self.source.text()[body.clone()] == *text;
        let within = body.start + span.start.offset..body.start + span.end.offset;
        self.fault(if is_as_written { within } else { body }, message, help)
    }

    fn fault(&self, range: Range<usize>, message: impl Into<String>, help: &str) -> Error {
        Code::Malformed.error(message).at(self.source.place(range)).with_help(help).into()
    }
}

/// The text at `span`, if that is a pattern which means `hir` with no fragment's help.
pub(in crate::notation) fn as_written<'s>(
    source: &'s Source,
    span: Span,
    hir: &Hir,
) -> Option<&'s str> {
    let text = source.text().get(span.range()).filter(|text| text.starts_with('/'))?;
    let is_one_word =
        outside_classes(text).filter(|&(_, c)| matches!(c, '/' | '\n' | '\r')).count() == 2;
    let means =
        || Patterns::new(source, &Limits::default()).expression(span).is_ok_and(|it| it == *hir);
    (is_one_word && means()).then_some(text)
}

fn braced_name(text: &str) -> Option<&str> {
    let inner = text
        .strip_prefix('{')
        .filter(|it| it.starts_with(|c: char| c.is_alphabetic() || c == '_'))?;
    let end = inner.find(|c: char| !c.is_alphanumeric() && !"_-.".contains(c))?;
    inner[end..].starts_with('}').then(|| &inner[..end])
}

/// Whether `escapes` end in one such as the `\p` of `\p{L}`.
fn takes_braces(escapes: &str) -> bool {
    escapes.ends_with(['p', 'P', 'x', 'u', 'U', 'b'])
}

/// A look-behind must have a longest match, since each length is tried.
fn looks_far_behind(hir: &Hir) -> bool {
    let is_unbounded = |group: &Capture| {
        matches!(Irregular::of(group), Some(Irregular::Around { behind: true, .. }))
            && group.sub.properties().maximum_len().is_none()
    };
    matches!(hir.kind(), HirKind::Capture(group) if is_unbounded(group))
        || hir.kind().subs().iter().any(looks_far_behind)
}

pub(in crate::notation) fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(it) if !it.greedy && it.max != Some(it.min))
        || hir.kind().subs().iter().any(is_lazy)
}

fn ends_in_repetition(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Repetition(it) if it.max != Some(it.min) => true,
        HirKind::Alternation(choices) => {
            choices.iter().any(|it| matches_empty(it) || ends_in_repetition(it))
        }
        kind => kind.subs().last().is_some_and(ends_in_repetition),
    }
}
