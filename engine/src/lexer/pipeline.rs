//! The stages between the scanner and the parser: layout, optional and inserted tokens, and splits.

use super::layout::Indenter;
use super::scanner::Scanner;
use super::span::{Batch, TokenSpan};
use crate::grammar::TermId;
use crate::grammar::stages::Stages;

/// Whether some sentence has the token after the given ones. `None` if nobody knows, as after an error.
pub(crate) type Admits<'a> = dyn FnMut(&[TermId], TermId) -> Option<bool> + 'a;

#[derive(Clone, Debug)]
pub(super) struct Pipeline<'a> {
    stages: &'a Stages,
    /// For each kind, whether some stage looks at it.
    is_staged: &'a [bool],
    indenter: Option<Indenter<'a>>,
    /// What the scanner gave last.
    kinds: Vec<TermId>,
    spans: Vec<TokenSpan>,
}

/// For each of `count` kinds, whether some stage looks at it.
pub(super) fn staged_kinds(stages: &Stages, count: usize) -> Vec<bool> {
    let mut is_staged = vec![stages.asks_parser(); count];
    let of_layout =
        stages.layout.iter().flat_map(|it| it.brackets.as_flattened().iter().chain([&it.newline]));
    let all = of_layout.chain(stages.splits.iter().map(|split| &split.whole)).chain([&TermId::END]);
    all.for_each(|kind| is_staged[kind.index()] = true);
    is_staged
}

impl<'a> Pipeline<'a> {
    pub(super) fn new(stages: &'a Stages, is_staged: &'a [bool], text: &'a str) -> Self {
        let indenter = stages.layout.as_ref().map(|layout| Indenter::new(layout, text));
        Pipeline { stages, is_staged, indenter, kinds: Vec::new(), spans: Vec::new() }
    }

    /// Appends at least one token, with no parser to ask, and says whether more follow.
    #[inline(never)]
    pub(super) fn fill(&mut self, scanner: &mut Scanner, out: &mut Batch) -> bool {
        let given = out.kinds.len();
        while !scanner.finished && out.kinds.len() == given {
            scanner.fill(&mut self.kinds, &mut self.spans);
            self.pass_on(out, &mut |_, _| None);
        }
        !scanner.finished
    }

    /// Takes one match in its context. `out` holds all tokens so far.
    pub(super) fn step(&mut self, scanner: &mut Scanner, out: &mut Batch, admits: &mut Admits) {
        let Pipeline { stages, indenter, kinds, spans, .. } = self;
        scanner.step(&mut Batch { kinds, spans }, &mut |kind, offset| {
            // Blocks open and close first, since they change what can come next.
            if let Some(indenter) = indenter {
                indenter
                    .begin_token(offset, &mut |kind, span| emit(stages, kind, span, out, admits));
            }
            admits(out.kinds, first_piece(stages, kind)) != Some(false)
        });
        self.pass_on(out, admits);
    }

    fn pass_on(&mut self, out: &mut Batch, admits: &mut Admits) {
        let Pipeline { stages, is_staged, indenter, kinds, spans } = self;
        for (&kind, &span) in kinds.iter().zip(&*spans) {
            if !is_staged[kind.index()] && indenter.as_ref().is_none_or(Indenter::is_within_line) {
                out.kinds.push(kind);
                out.spans.push(span);
            } else if let Some(indenter) = indenter {
                indenter.take(kind, span, &mut |kind, span| emit(stages, kind, span, out, admits));
            } else {
                emit(stages, kind, span, out, admits);
            }
        }
        kinds.clear();
        spans.clear();
    }
}

fn first_piece(stages: &Stages, kind: TermId) -> TermId {
    stages.splits.iter().find(|split| split.whole == kind).map_or(kind, |split| split.pieces[0])
}

/// Appends a token, after any that is inserted before it, unless it is optional and cannot come next.
fn emit(
    stages: &Stages,
    kind: TermId,
    span: TokenSpan,
    out: &mut Batch,
    admits: &mut Admits,
) -> bool {
    let mut answer = |before: &[TermId], kind| admits(before, first_piece(stages, kind));
    let mut inserted = stages.inserted_before(kind).peekable();
    let is_optional = stages.optional.contains(&kind);
    if (is_optional || inserted.peek().is_some()) && answer(out.kinds, kind) == Some(false) {
        if is_optional {
            return false;
        } else if let Some(token) = inserted.find(|&token| answer(out.kinds, token) == Some(true)) {
            push_pieces(stages, token, TokenSpan { end: span.start, ..span }, out);
        }
    }
    push_pieces(stages, kind, span, out);
    true
}

/// Appends a token, or its pieces if it is split.
pub(super) fn push_pieces(stages: &Stages, kind: TermId, span: TokenSpan, out: &mut Batch) {
    let whole = span.range();
    let Some(split) = stages.splits.iter().find(|split| split.whole == kind) else {
        return out.push(kind, whole);
    };
    // Where a pattern gives the token another spelling, the last piece has all of that.
    let is_spelled = split.parts.iter().map(|part| part.1).sum::<usize>() == whole.len();
    let mut start = whole.start;
    for (index, (&piece, &(_, length))) in split.pieces.iter().zip(&split.parts).enumerate() {
        let end = match index + 1 == split.pieces.len() {
            true => whole.end,
            false => start + length * usize::from(is_spelled),
        };
        out.push(piece, start..end);
        start = end;
    }
}
