//! A character-level grammar's tokens: the coarsest classes of which each literal and set is made.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::leaves::Composites;
use crate::error::Error;
use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::stages::Split;
use crate::grammar::{Draft, TermId, Terminal};
use crate::limits::{Limit, Limits};
use crate::notation::characters;
use crate::notation::keywords::exact_text;
use crate::source::{Code, Span, quoted};

/// The first and last code point of each range.
pub(super) type Ranges = Vec<(u32, u32)>;

/// Replaces the lexical rules by one for each class, and says what each old terminal is made of.
/// Under `%overlap` only the rules for one character are replaced, and no class has a blank.
pub(super) fn partition(
    draft: &mut Draft,
    composites: &mut Composites,
    limits: &Limits,
) -> Result<(), Error> {
    let mut sets = indexmap::IndexMap::<Ranges, (usize, Span), FxBuildHasher>::default();
    let mut spellings: Vec<(TermId, Vec<usize>)> = Vec::new();
    let (rules, has_lexer) =
        (std::mem::take(&mut draft.lexicon.rules), !draft.lexicon.by_characters);
    draft.lexicon.written = Some((rules.clone(), draft.terminals.len()));
    // Each rule with its old place, which decides ties.
    let mut ranked = Vec::new();
    for (rank, rule) in rules.iter().enumerate() {
        let is_alone = || rules.iter().filter(|other| other.emit == rule.emit).count() == 1;
        let positions = rule.pattern().and_then(|pattern| characters::positions(&pattern.hir));
        let positions = positions.filter(|all| !has_lexer || all.len() == 1 && is_alone());
        let (Emit::Token(terminal), Some(mut positions)) = (rule.emit, positions) else {
            if has_lexer {
                ranked.push((rank, rule.clone()));
                continue;
            }
            let fault = Code::Malformed.error("a character-level grammar has no lexer");
            let help = "write it as a rule, with literals and sets such as `[a-z]`";
            return Err(fault.at(draft.place(rule.span)).with_help(help).into());
        };
        if has_lexer && characters::only_member(&positions[0]).is_none() {
            positions[0].difference(&characters::white_space());
        }
        let number = |class: &ClassUnicode| {
            let entry =
                sets.entry(class.iter().map(|it| (it.start().into(), it.end().into())).collect());
            let index = entry.index();
            entry.or_insert((rank, rule.span));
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
    let add_class = |((class, holders), kind): (&(ClassUnicode, Vec<usize>), Option<TermId>)| {
        let (rank, span) = sets[holders[0]];
        let kind = kind.unwrap_or_else(|| draft.add_terminal(terminal_of(class, span)));
        ranked.push((
            rank,
            LexRule::simple(Hir::class(Class::Unicode(class.clone())), Emit::Token(kind), span),
        ));
        kind
    };
    let kinds: Vec<TermId> = classes.iter().zip(kinds).map(add_class).collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    draft.lexicon.rules = ranked.into_iter().map(|(_, rule)| rule).collect();
    if has_lexer {
        let class_of = |c: char| {
            let class = classes.iter().position(|(class, _)| characters::contains(class, c))?;
            let is_in_a_set = classes[class]
                .1
                .iter()
                .any(|&set| sets.get_index_of(&vec![(u32::from(c), u32::from(c))]) != Some(set));
            (is_in_a_set || c.is_alphanumeric()).then_some((kinds[class], c.len_utf8()))
        };
        split_literals(draft, class_of);
    }

    for (terminal, positions) in spellings {
        let of_set = |&set: &usize| members[set].iter().map(|&class| kinds[class]).collect();
        let positions: Vec<Vec<TermId>> = positions.iter().map(of_set).collect();
        if positions == [[terminal]] {
            continue;
        } else if let Some(precedence) = draft.terminals[terminal].precedence {
            let fault = Code::Malformed
                .error("in a character-level grammar, only a single character has a precedence");
            let help = "give each level a rule of its own, or choose with `%prefer` or `%longest`";
            return Err(fault.at(draft.place(precedence.span)).with_help(help).into());
        }
        composites.insert(terminal, positions);
    }
    Ok(())
}

/// Lets a literal be read as its characters, if `class_of` has a token for each. Else the keyword
/// `if` would take the front of a name that rules spell out letter by letter.
fn split_literals(draft: &mut Draft, class_of: impl Fn(char) -> Option<(TermId, usize)>) {
    for rule in &draft.lexicon.rules {
        let text = rule
            .pattern()
            .and_then(|pattern| exact_text(&pattern.hir))
            .filter(|text| text.chars().count() > 1);
        if let (Emit::Token(whole), Some(text)) = (rule.emit, text)
            && let Some(parts) = text.chars().map(&class_of).collect()
            && draft.lexicon.stages.splits.iter().all(|split| split.whole != whole)
        {
            draft.lexicon.stages.splits.push(Split { whole, parts, pieces: Vec::new() });
        }
    }
}

/// Each class, in the order of its first character, with the sets that hold it.
pub(super) fn classes(
    sets: &[&Ranges],
    limits: &Limits,
) -> Result<Vec<(ClassUnicode, Vec<usize>)>, Error> {
    let ranges = sets.iter().copied().flatten();
    let mut bounds: Vec<u32> = ranges.flat_map(|&(first, last)| [first, last + 1]).collect();
    bounds.sort();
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
