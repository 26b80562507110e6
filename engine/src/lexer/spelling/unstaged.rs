//! From the tokens that a parser gets back to those that a scanner must find.

use crate::grammar::TermId;
use crate::grammar::stages::Stages;
use crate::lexer::Tokenizer;
use crate::lexer::scanner::Scanner;

/// What each open block adds to its lines.
const INDENTATION: &str = "  ";

/// `kinds` with the pieces of a split token replaced. All of them in a row become `whole` of it, and
/// any other its plain part.
fn replace_pieces(stages: &Stages, mut kinds: &[TermId], joins: bool) -> Vec<TermId> {
    let mut replaced = Vec::new();
    while let Some(&kind) = kinds.first() {
        let mut parts =
            stages.splits.iter().flat_map(|split| split.pieces.iter().zip(&split.parts));
        let whole = stages.splits.iter().find(|split| kinds.starts_with(&split.pieces));
        match whole {
            Some(split) if joins => replaced.push(split.whole),
            Some(split) => replaced.extend(&split.pieces),
            None => replaced
                .push(parts.find(|(piece, _)| **piece == kind).map_or(kind, |(_, part)| part.0)),
        }
        kinds = &kinds[whole.map_or(1, |split| split.pieces.len())..];
    }
    replaced
}

/// No text gives a piece of a split token without the others, so such a one becomes its plain part.
pub(super) fn without_stray_pieces(stages: &Stages, kinds: &[TermId]) -> Vec<TermId> {
    replace_pieces(stages, kinds, false)
}

/// The tokens that have a text of their own. `has_text` tells that of an inserted one.
pub(super) fn written(
    stages: &Stages,
    kinds: &[TermId],
    has_text: impl Fn(TermId) -> bool,
) -> Vec<TermId> {
    let mut written = replace_pieces(stages, kinds, true);
    written.retain(|&kind| !stages.made_tokens().any(|made| made == kind) || has_text(kind));
    written
}

/// `text` with each line indented as the blocks in `kinds` ask.
pub(super) fn indented(tokenizer: &Tokenizer, text: String, kinds: &[TermId]) -> String {
    let Some(layout) = &tokenizer.stages.layout else { return text };
    let (mut scanner, mut found, mut spans) =
        (Scanner::new(&tokenizer.dfa, None, &text), Vec::new(), Vec::new());
    while scanner.fill(&mut found, &mut spans) {}
    let line_ends = found.iter().zip(&spans).filter(|(kind, _)| **kind == layout.newline);
    let ends = line_ends.map(|(_, span)| span.range().end).chain([text.len()]);
    let (mut lines, mut depth, mut start) = (String::new(), 0usize, 0);
    for (tokens, end) in kinds.split(|&kind| kind == layout.newline).zip(ends) {
        let count = |wanted| tokens.iter().filter(|&&kind| kind == wanted).count();
        depth = (depth + count(layout.indent)).saturating_sub(count(layout.dedent));
        lines.extend([&INDENTATION.repeat(depth), text[start..end].trim_start_matches(' ')]);
        start = end;
    }
    lines + &text[start..]
}
