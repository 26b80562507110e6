//! Lowers the declarations of what happens between the scanner and the parser.

use regex_syntax::hir::{Hir, HirKind};

use super::scan::Word;
use super::syntax::{File, Listing, STAGES};
use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::stages::{Insertion, Layout, Split};
use crate::grammar::{Draft, TermId};
use crate::notation::characters;
use crate::source::{Code, Diagnostic};

/// `terminal` gives the one that a word names.
pub(super) fn lower(
    file: &File,
    draft: &mut Draft,
    terminal: &mut dyn FnMut(&mut Draft, &Word) -> Result<TermId, Diagnostic>,
) -> Result<(), Diagnostic> {
    for listing in file.listings.iter().filter(|it| STAGES.contains(&&*it.keyword.text)) {
        let mut resolve = |words: &[&Word]| {
            words.iter().map(|word| terminal(draft, word)).collect::<Result<Vec<_>, _>>()
        };
        let (tokens, further) = (resolve(&listing.symbols)?, resolve(&listing.further)?);
        let fault = |draft: &Draft, message: &str, help: &str| {
            Err(Code::Malformed.error(message).at(draft.place(listing.span)).with_help(help))
        };
        if draft.lexicon.by_characters {
            return fault(draft, "a character-level grammar has no lexer", "drop this declaration");
        } else if tokens.contains(&TermId::END) {
            return fault(draft, "`$end` cannot stand here", "name a token");
        }
        let every_token = (TermId::RESERVED..draft.terminals.len()).map(TermId::new);
        let stages = &mut draft.lexicon.stages;
        stages.declarations.push(listing.span);
        match &*listing.keyword.text {
            "%contextual" if tokens.is_empty() => stages.contextual.extend(every_token),
            "%contextual" => stages.contextual.extend(tokens),
            "%ambiguous" => match &mut stages.ambiguous {
                Some(listed) if listed.is_empty() => {}
                Some(listed) if !tokens.is_empty() => listed.extend(tokens),
                other => *other = Some(tokens),
            },
            "%optional" => stages.optional.extend(tokens),
            "%insert" => stages.insertions.push(Insertion { token: tokens[0], before: further }),
            "%soft" => stages.soft.extend(tokens[1..].iter().map(|&keyword| (tokens[0], keyword))),
            "%layout" if stages.layout.is_some() => {
                return fault(draft, "`%layout` is declared twice", "keep one");
            }
            "%layout" => {
                let brackets = further.as_chunks().0.to_vec();
                stages.layout = Some(Layout {
                    newline: tokens[0],
                    indent: tokens[1],
                    dedent: tokens[2],
                    brackets,
                    is_in_line_ends: false,
                });
            }
            _ => add_split(draft, listing, &tokens)?,
        }
    }
    Ok(())
}

fn add_split(draft: &mut Draft, listing: &Listing, tokens: &[TermId]) -> Result<(), Diagnostic> {
    let (whole, parts) = (tokens[0], &tokens[1..]);
    let texts: Vec<&str> = listing.symbols.iter().map(|word| &*word.text).collect();
    let is_taken = |split: &Split| {
        tokens.contains(&split.whole) || split.parts.iter().any(|&(part, _)| part == whole)
    };
    let (message, help) = if texts[0] != texts[1..].concat() {
        ("these parts do not spell the token", "write literals, as in `%split \">>\" \">\" \">\"`")
    } else if draft.lexicon.stages.splits.iter().any(is_taken) {
        (
            "a token is split twice, or is both split and a part",
            "split each token into its smallest parts",
        )
    } else {
        let parts = parts.iter().zip(&texts[1..]).map(|(&part, text)| (part, text.len())).collect();
        draft.lexicon.stages.splits.push(Split { whole, parts, pieces: Vec::new() });
        return Ok(());
    };
    Err(Code::Malformed.error(message).at(draft.place(listing.span)).with_help(help))
}

/// Refuses a rule that skips runs of blanks and line ends, which would hide those from `%layout`.
pub(super) fn check_layout(draft: &Draft) -> Result<(), Diagnostic> {
    let takes_line_ends = |rule: &&LexRule| {
        let is_run = |hir: &Hir| match hir.kind() {
            HirKind::Repetition(run) if run.max.is_none() => {
                let sets = characters::positions(&run.sub).unwrap_or_default();
                matches!(&sets[..], [set] if characters::contains(set, '\n'))
            }
            _ => false,
        };
        rule.emit == Emit::Skip
            && rule.modes.contains(&Default::default())
            && rule.pattern().is_some_and(|it| is_run(&it.hir))
    };
    match draft
        .lexicon
        .rules
        .iter()
        .find(takes_line_ends)
        .filter(|_| draft.lexicon.stages.layout.is_some())
    {
        Some(rule) => Err(Code::Malformed
            .error("this skips the line ends that `%layout` needs")
            .at(draft.place(rule.span))
            .with_help("skip only blanks, as in `%skip /[ \\t]+/`")),
        None => Ok(()),
    }
}
