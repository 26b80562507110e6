//! A character-level grammar's tokens: the coarsest classes of which each literal and set is made.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::leaves::Makeup;
use crate::error::Error;
use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::{Draft, TermId, Terminal};
use crate::limits::{Limit, Limits};
use crate::notation::characters;
use crate::sorting::Arrange;
use crate::source::{Diagnostic, Span, quoted};

/// The first and last code point of each range.
type Ranges = Vec<(u32, u32)>;

/// Replaces the lexical rules by one for each class, and says what each old terminal is made of.
pub(super) fn partition(
    draft: &mut Draft,
    makeup: &mut Makeup,
    limits: &Limits,
) -> Result<(), Error> {
    let mut sets = indexmap::IndexMap::<Ranges, Span, FxBuildHasher>::default();
    let mut spellings: Vec<(TermId, Vec<usize>)> = Vec::new();
    for rule in std::mem::take(&mut draft.lexicon.rules) {
        let positions = rule.pattern().and_then(|pattern| characters::positions(&pattern.hir));
        let (Emit::Token(terminal), Some(positions)) = (rule.emit, positions) else {
            let fault = Diagnostic::error("a character-level grammar has no lexer");
            let help = "write it as a rule, with literals and sets such as `[a-z]`";
            return Err(fault.at(draft.place(rule.span)).with_help(help).into());
        };
        let number = |class: &ClassUnicode| {
            let entry =
                sets.entry(class.iter().map(|it| (it.start().into(), it.end().into())).collect());
            let index = entry.index();
            entry.or_insert(rule.span);
            index
        };
        spellings.push((terminal, positions.iter().map(number).collect()));
    }

    let classes = classes(&sets.keys().collect::<Vec<_>>(), limits)?;
    let mut members = vec![Vec::new(); sets.len()];
    for (class, (_, holders)) in classes.iter().enumerate() {
        holders.iter().for_each(|&set| members[set].push(class));
    }
    // A terminal that is just one class is that class's token.
    let mut kinds = vec![None; classes.len()];
    for (terminal, positions) in &spellings {
        if let [set] = positions[..]
            && let [class] = members[set][..]
        {
            kinds[class].get_or_insert(*terminal);
        }
    }
    let mut add_class = |((class, holders), kind): ((ClassUnicode, Vec<usize>), Option<TermId>)| {
        let span = sets[holders[0]];
        let kind = kind.unwrap_or_else(|| draft.add_terminal(terminal_of(&class, span)));
        let hir = Hir::class(Class::Unicode(class));
        draft.lexicon.rules.push(LexRule::simple(hir, Emit::Token(kind), span));
        kind
    };
    let kinds: Vec<TermId> = classes.into_iter().zip(kinds).map(&mut add_class).collect();

    for (terminal, positions) in spellings {
        let of_set = |&set: &usize| members[set].iter().map(|&class| kinds[class]).collect();
        let positions: Vec<Vec<TermId>> = positions.iter().map(of_set).collect();
        if positions == [[terminal]] {
            continue;
        } else if let Some(precedence) = draft.terminals[terminal].precedence {
            let fault = Diagnostic::error(
                "in a character-level grammar, only a single character has a precedence",
            );
            let help = "give each level a rule of its own, or choose with `%prefer` or `%longest`";
            return Err(fault.at(draft.place(precedence.span)).with_help(help).into());
        }
        makeup.insert(terminal, positions);
    }
    Ok(())
}

/// Each class, in the order of its first character, with the sets that hold it.
fn classes(sets: &[&Ranges], limits: &Limits) -> Result<Vec<(ClassUnicode, Vec<usize>)>, Error> {
    let ranges = sets.iter().copied().flatten();
    let mut bounds: Vec<u32> = ranges.flat_map(|&(first, last)| [first, last + 1]).collect();
    bounds.arrange();
    bounds.dedup();
    let (mut holders, mut entries) = (vec![Vec::new(); bounds.len()], 0);
    for (index, set) in sets.iter().enumerate() {
        for &(first, last) in *set {
            let [from, to] =
                [first, last + 1].map(|point| bounds.partition_point(|&it| it < point));
            holders[from..to].iter_mut().for_each(|holders| holders.push(index));
            entries += to - from;
        }
        limits.check(Limit::Memory, entries * size_of::<usize>(), "the classes of characters")?;
    }
    let (mut found, mut numbers) = (Vec::<(Vec<_>, _)>::new(), FxHashMap::default());
    for (&[first, end], holders) in bounds.array_windows().zip(&holders) {
        // Surrogates are no characters.
        let mut points = (first..end).filter_map(char::from_u32);
        let Some(first) = points.next().filter(|_| !holders.is_empty()) else { continue };
        let number = *numbers.entry(holders).or_insert(found.len());
        if number == found.len() {
            found.push((Vec::new(), holders.clone()));
        }
        found[number].0.push(ClassUnicodeRange::new(first, points.next_back().unwrap_or(first)));
    }
    Ok(found.into_iter().map(|(ranges, holders)| (ClassUnicode::new(ranges), holders)).collect())
}

fn terminal_of(class: &ClassUnicode, span: Span) -> Terminal {
    match characters::only_member(class).map(String::from) {
        Some(text) => Terminal::literal(&text, quoted(&text), span),
        None => Terminal::named(characters::written(class), span),
    }
}
