//! The Cocke-Younger-Kasami parser, for any grammar.
//!
//! Its binary form has one symbol for each prefix of a rule, and keeps empty and unit rules, which
//! are closed within each cell (as in Lange and Leiß's 2NF). So it is linear in the grammar, and
//! trees come out in the user's own rules. Time is cubic, over 64 splits a word; memory quadratic.

mod chart;
mod extract;

use crate::forest::NodeRef;
use crate::grammar::TermId;
use crate::limits::Halt;
use crate::parse::chart::facts::GrammarFacts;
use crate::parse::observer::{Context, Event, Observer};
use chart::Chart;
use extract::Extractor;

/// The root, if `tokens` are a sentence; and the bytes of the chart.
pub(crate) fn parse<O: Observer>(
    tokens: &[TermId],
    grammar: &GrammarFacts,
    cx: &mut Context<O>,
) -> Result<(Option<NodeRef>, usize), Halt> {
    let mut chart = Chart::new((cx.cfg, grammar), tokens, cx.limits, cx.arena.bytes())?;
    let (mut extractor, mut found) = (Extractor::default(), Vec::new());
    for length in 1..=tokens.len() {
        for (start, end) in (length..=tokens.len()).enumerate() {
            found.clear();
            chart.fill(start, end, &mut found);
            if O::WATCHES {
                found.sort();
                let with_node = |&symbol| {
                    Ok((
                        symbol,
                        extractor.extract(&chart, (symbol, start, end), cx.arena, cx.limits)?,
                    ))
                };
                let symbols = &found.iter().map(with_node).collect::<Result<Vec<_>, Halt>>()?;
                cx.tell(Event::Cell { start: start as u32, symbols }, end as u32);
            }
        }
        cx.check(chart.bytes())?;
    }
    let whole = (cx.cfg.start(), 0, tokens.len());
    let accepts = chart.derives(whole.0, whole.1, whole.2);
    let root =
        accepts.then(|| extractor.extract(&chart, whole, cx.arena, cx.limits)).transpose()?;
    Ok((root, chart.bytes()))
}
