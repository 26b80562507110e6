//! Settles a dangling `else` without precedence, by telling open statements from closed ones.
//!
//! A statement is open if it ends in a *short* form, such as `if c s`, that a *long* form goes on from,
//! such as `if c s else s`. Before the rest of a long form, only a closed statement may stand (Aho,
//! Lam, Sethi and Ullman, section 4.3.2). No sentence is lost: where an open one stood there, the rest
//! moves inwards to the short form at its end. For that, all short forms must take the same rests, and
//! stand wherever their long forms do.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};

use crate::explain::fixes::actions::{Edits, edited};
use crate::explain::fixes::layout::{Layout, suffixed};
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::Version;
use crate::grammar::document::{Branch, Element, Rule};
use crate::grammar::ebnf::Form;

/// An alternative that would be written out in more ways than this stays as it is.
const MOST_VARIANTS: usize = 16;

/// A rewrite of more rules than this is no help to a reader.
const MOST_RULES: usize = 24;

/// One way through an alternative, with the options and choices at its end written out.
#[derive(Clone, Default)]
struct Variant<'v> {
    elements: Vec<&'v Element>,
    /// The stretches of the file that make its text.
    pieces: Vec<Range<usize>>,
    /// A rule that may be empty, which is written out at its end.
    written_out: Option<&'v str>,
}

impl<'v> Variant<'v> {
    /// The name at its right edge.
    fn tail(&self) -> Option<&'v str> {
        self.elements.last()?.name()
    }

    fn push(&mut self, element: &'v Element) {
        match &element.form {
            Form::Sequence(parts) => parts.iter().for_each(|part| self.push(part)),
            _ => self.elements.push(element),
        }
    }
}

/// A rule, with the variants of each of its alternatives.
struct Unfolded<'v> {
    rule: &'v Rule,
    variants: Vec<Vec<Variant<'v>>>,
}

impl<'v> Unfolded<'v> {
    fn new(rule: &'v Rule, rules: &IndexMap<&str, &'v Rule>) -> Self {
        Unfolded { rule, variants: rule.branches.iter().map(|it| variants(it, rules)).collect() }
    }

    fn all(&self) -> impl Iterator<Item = &Variant<'v>> + Clone {
        self.variants.iter().flatten()
    }
}

type Rules<'v> = IndexMap<&'v str, Unfolded<'v>>;

/// What the long forms of a short form have after it.
type Rests<'v> = Vec<&'v [&'v Element]>;

/// A patch for each kind of ending that dangles.
pub(super) fn closings(version: &Version) -> Vec<Patch> {
    let stands_whole = |rule: &&Rule| {
        let holds = |it: &Branch| {
            it.span.source == 0
                && rule.name.span.end <= it.span.start
                && it.span.end <= rule.span.end
        };
        rule.parameters.is_empty() && !rule.branches.is_empty() && rule.branches.iter().all(holds)
    };
    let written: IndexMap<&str, &Rule> =
        version.rules().filter(stands_whole).map(|it| (&*it.name.text, it)).collect();
    let unfolded = |rule| Unfolded::new(rule, &written);
    let rules: Rules = written.iter().map(|(&name, &rule)| (name, unfolded(rule))).collect();

    let mut kinds: Vec<(Rests, Vec<Dangling>)> = Vec::new();
    for (dangling, rests) in danglings(version, &rules) {
        match kinds.iter_mut().find(|(known, _)| *known == rests) {
            Some((_, all)) => all.push(dangling),
            None => kinds.push((rests, vec![dangling])),
        }
    }
    let cfg = version.cfg();
    let in_conflict: IndexSet<&str> = version
        .rules_in_conflict()
        .iter()
        .map(|&it| &*cfg.nonterminals[cfg.rules[it].lhs].name)
        .collect();
    let splits = kinds.iter().map(|(_, danglings)| Split::new(version, &rules, danglings));
    let is_in_conflict = |name: &&str| {
        let mut names = rules[name].all().filter_map(|it| it.written_out).chain([*name]);
        names.any(|it| in_conflict.contains(it))
    };
    let wanted = splits.filter(|split| split.family.iter().any(is_in_conflict));
    wanted.filter_map(|split| split.patch()).collect()
}

fn variants<'v>(branch: &'v Branch, rules: &IndexMap<&str, &'v Rule>) -> Vec<Variant<'v>> {
    let whole = variants_up_to(branch, branch.elements.len(), rules);
    if whole.len() <= MOST_VARIANTS { whole } else { vec![front(branch, branch.elements.len())] }
}

/// The first `count` elements of `branch`, as they are written.
fn front(branch: &Branch, count: usize) -> Variant<'_> {
    let mut variant = Variant::default();
    branch.elements[..count].iter().for_each(|element| variant.push(element));
    variant
        .pieces
        .extend(branch.parts[..count].last().map(|last| branch.range.start..last.range.end));
    variant
}

/// The variants of the first `count` elements of `branch`.
fn variants_up_to<'v>(
    branch: &'v Branch,
    count: usize,
    rules: &IndexMap<&str, &'v Rule>,
) -> Vec<Variant<'v>> {
    let Some((last, before)) = branch.elements[..count].split_last() else {
        return vec![Variant::default()];
    };
    let is_optional = |rule: &&&Rule| {
        rule.branches.iter().any(|it| it.elements.is_empty())
            && rule.branches.iter().all(|it| it.range == it.span.range())
    };
    let inlined = last.name().and_then(|name| rules.get(name)).filter(is_optional);
    let endings: Vec<(&[Element], Range<usize>)> = match inlined {
        Some(rule) => rule.branches.iter().map(|it| (&it.elements[..], it.range.clone())).collect(),
        None => endings(last),
    };
    if before.is_empty() || endings.len() == 1 || count + MOST_VARIANTS < branch.elements.len() {
        return vec![front(branch, count)];
    }
    let mut all = Vec::new();
    for (elements, text) in endings {
        let mut variant = front(branch, before.len());
        let length = variant.elements.len();
        elements.iter().for_each(|element| variant.push(element));
        variant
            .pieces
            .extend([branch.parts[count - 2].range.end..branch.parts[count - 1].range.start, text]);
        match variant.elements.len() > length {
            true => {
                all.push(Variant { written_out: inlined.map(|rule| &*rule.name.text), ..variant })
            }
            false if all.len() <= MOST_VARIANTS => {
                all.extend(variants_up_to(branch, before.len(), rules))
            }
            false => {}
        }
    }
    all
}

/// The ways to write an option or a choice, each with its text.
fn endings(element: &Element) -> Vec<(&[Element], Range<usize>)> {
    match &element.form {
        // A subscript `opt` is one word with its symbol.
        Form::Repeat { body, min: 0, max: Some(1) } if body.span != element.span => {
            [endings(body), vec![(&[], 0..0)]].concat()
        }
        Form::Choice(branches) => branches.iter().flat_map(endings).collect(),
        _ => vec![(std::slice::from_ref(element), element.span.range())],
    }
}

/// A short form, and the long ones that go on from it.
struct Dangling<'r, 'v> {
    rule: &'v str,
    short: &'r Variant<'v>,
    long: Vec<&'r Variant<'v>>,
}

fn danglings<'r, 'v>(
    version: &Version,
    rules: &'r Rules<'v>,
) -> Vec<(Dangling<'r, 'v>, Rests<'r>)> {
    let mut found = Vec::new();
    for unfolded in rules.values() {
        // A rule that is one alternative of this one stands wherever its siblings do, unless others use it.
        let units = unfolded.all().filter(|it| it.elements.len() == 1);
        let members = units.filter_map(|it| rules.get(it.tail()?));
        let peers: Vec<&Unfolded> = std::iter::once(unfolded).chain(members).collect();
        for (index, own) in peers.iter().enumerate() {
            for short in own.all().filter(|it| {
                it.elements.len() > 1 && it.tail().is_some_and(|name| rules.contains_key(name))
            }) {
                let goes_on = |it: &&Variant| {
                    it.elements.len() > short.elements.len()
                        && it.elements.starts_with(&short.elements)
                };
                let is_private = |peer: &Unfolded| {
                    version.mentions(version.name_of(peer.rule)) == 1
                        && !version.is_start(&peer.rule.name.text)
                };
                let mut long: Vec<&Variant> = Vec::new();
                for (other, peer) in
                    peers.iter().enumerate().filter(|(_, peer)| peer.all().any(|it| goes_on(&it)))
                {
                    // A pair within one member is found in that rule's own turn.
                    if (index, other) == (0, 0)
                        || index != other
                            && [index, other].iter().all(|&at| at == 0 || is_private(peers[at]))
                    {
                        long.extend(peer.all().filter(goes_on));
                    }
                }
                let rests: Vec<_> =
                    long.iter().map(|it| &it.elements[short.elements.len()..]).collect();
                let rule = &*own.rule.name.text;
                if !long.is_empty() && at_right_edge(rules, short.tail()).contains(rule) {
                    found.push((Dangling { rule, short, long }, rests));
                }
            }
        }
    }
    found
}

/// The `roots`, and the rules that they can end in.
fn at_right_edge<'v>(
    rules: &Rules<'v>,
    roots: impl IntoIterator<Item = &'v str>,
) -> IndexSet<&'v str> {
    let (mut found, mut done) = (IndexSet::from_iter(roots), 0);
    while let Some(&name) = found.get_index(done) {
        found.extend(
            rules[name].all().filter_map(Variant::tail).filter(|it| rules.contains_key(it)),
        );
        done += 1;
    }
    found
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Half {
    Open,
    Closed,
}

/// The rewrite for short forms that all take the same rests.
struct Split<'r, 'v> {
    version: &'v Version,
    rules: &'r Rules<'v>,
    danglings: &'r [Dangling<'r, 'v>],
    /// The rules that can stand before a rest, and can be open.
    family: IndexSet<&'v str>,
    /// Those of the `family` that can be closed too.
    closable: IndexSet<&'v str>,
}

impl<'r, 'v> Split<'r, 'v> {
    fn new(version: &'v Version, rules: &'r Rules<'v>, danglings: &'r [Dangling<'r, 'v>]) -> Self {
        let below = at_right_edge(rules, danglings.iter().filter_map(|it| it.short.tail()));
        let family = danglings.iter().map(|it| it.rule).collect();
        let mut split = Split { version, rules, danglings, family, closable: IndexSet::new() };
        let grown = |split: &Self, known: &IndexSet<&str>, half| {
            let has_half = |name: &&str| rules[name].all().any(|it| split.is_in(it, half));
            below.iter().copied().find(|name| !known.contains(name) && has_half(name))
        };
        while let Some(name) = grown(&split, &split.family, Half::Open) {
            split.family.insert(name);
        }
        while let Some(name) = grown(&split, &split.closable, Half::Closed) {
            split.closable.insert(name);
        }
        split
    }

    fn is_short(&self, variant: &Variant) -> bool {
        self.danglings.iter().any(|it| std::ptr::eq(it.short, variant))
    }

    fn is_in(&self, variant: &Variant, half: Half) -> bool {
        let tail = variant.tail().filter(|name| self.family.contains(name));
        match half {
            Half::Open => tail.is_some(),
            Half::Closed => {
                !self.is_short(variant) && tail.is_none_or(|name| self.closable.contains(name))
            }
        }
    }

    /// `written` is `name` as the file has it. A rule that is always open keeps its name.
    fn renamed(&self, name: &str, written: &str, half: Half) -> String {
        match half {
            _ if !self.closable.contains(name) => written.to_owned(),
            Half::Open => suffixed(self.version, written, "open"),
            Half::Closed => suffixed(self.version, written, "closed"),
        }
    }

    fn patch(&self) -> Option<Patch> {
        let version = self.version;
        let statement = version.name_of(self.rules[self.danglings[0].short.tail()?].rule);
        let mut patch = Patch::new(format!("split `{statement}` into an open and a closed form"));
        let variants = || self.family.iter().flat_map(|&name| self.rules[name].all());
        // ANTLR allows only a left recursion that is direct.
        let recurs_left = |it: &Variant| {
            it.elements.len() > 1
                && it.elements[0].name().is_some_and(|name| self.family.contains(name))
        };
        if self.family.len() > MOST_RULES || variants().any(recurs_left) {
            return None;
        }
        let mut written_out = IndexMap::<&str, usize>::new();
        for &name in &self.family {
            let Unfolded { rule, variants } = &self.rules[name];
            patch.replace(rule.span.range(), self.rule_text(name)?);
            if !rule.code.is_empty() {
                let note = format!(
                    "check the code of `{name}`, whose alternatives are now in other rules"
                );
                patch.by_hand.push((rule.span.range().start, note));
            }
            for all in variants.iter().filter(|all| self.changes(all)) {
                for name in all.iter().filter_map(|it| it.written_out).collect::<IndexSet<_>>() {
                    *written_out.entry(name).or_default() += 1;
                }
            }
        }
        for (name, count) in written_out {
            let written = version.name_of(self.rules[name].rule);
            if version.mentions(written) == count && !self.family.contains(name) {
                patch.delete_rule(version, written);
            }
        }
        Some(patch)
    }

    /// Whether the alternative with these `variants` is written anew.
    fn changes(&self, variants: &[Variant]) -> bool {
        let is_long = |variant| {
            self.danglings.iter().any(|it| it.long.iter().any(|&it| std::ptr::eq(it, variant)))
        };
        variants.iter().any(|it| self.is_in(it, Half::Open) || is_long(it))
    }

    /// The rules that take the place of `name`, laid out as it is.
    fn rule_text(&self, name: &str) -> Option<String> {
        let (version, Unfolded { rule, variants }) = (self.version, &self.rules[name]);
        let (text, head, layout) =
            (version.text(), rule.name.span.range(), Layout::of(version, rule)?);
        let Layout { bar, gaps, .. } = &layout;
        let names =
            [Half::Open, Half::Closed].map(|half| self.renamed(name, version.at(&head), half));
        if self.closable.contains(name) && names.iter().any(|it| text.contains(it)) {
            return None;
        }
        let mut rules = Vec::new();
        if self.closable.contains(name) && self.is_still_used(name) {
            rules.push(layout.rule(version.at(&head), &names.join(bar)));
        }
        for (half, new) in [Half::Open, Half::Closed].into_iter().zip(&names) {
            let mut body = None::<String>;
            for (index, (branch, variants)) in rule.branches.iter().zip(variants).enumerate() {
                let own = variants.iter().filter(|it| self.is_in(it, half));
                let texts = match self.changes(variants) {
                    true => {
                        own.map(|it| self.variant_text(branch, it, half)).collect::<Option<_>>()?
                    }
                    false => Vec::from_iter(
                        (half == Half::Closed).then(|| version.at(&branch.range).to_owned()),
                    ),
                };
                // The comments between alternatives stay with the closed ones.
                let gap = gaps.get(index.wrapping_sub(1)).filter(|_| half == Half::Closed);
                match &mut body {
                    _ if texts.is_empty() => {}
                    Some(body) => {
                        *body += &format!(
                            "{}{}",
                            gap.map_or(&**bar, |it| version.at(it)),
                            texts.join(bar)
                        )
                    }
                    None => body = Some(texts.join(bar)),
                }
            }
            rules.extend(body.map(|body| layout.rule(new, &body)));
        }
        Some(layout.joined(&rules))
    }

    /// Whether `name` stands anywhere but at the end of a variant that gets one of its halves.
    fn is_still_used(&self, name: &str) -> bool {
        let variants = self.family.iter().flat_map(|&it| self.rules[it].all());
        let tails = variants.filter(|it| it.tail() == Some(name));
        let halved: IndexSet<_> =
            tails.clone().filter_map(|it| Some(it.elements.last()?.span)).collect();
        let version = self.version;
        tails.clone().any(|it| self.is_short(it))
            || version.mentions(version.name_of(self.rules[name].rule)) > halved.len()
            || version.is_start(name)
            || version.document().rules.iter().any(|rule| rule.span.source != 0 && !rule.is_lexical)
    }

    fn variant_text(&self, branch: &Branch, variant: &Variant, half: Half) -> Option<String> {
        let version = self.version;
        let renaming = |element: &Element, half| {
            let range = element.span.range();
            Some((range.clone(), self.renamed(element.name()?, version.at(&range), half)))
        };
        let mut edits = Edits::new();
        for dangling in
            self.danglings.iter().filter(|it| it.long.iter().any(|&it| std::ptr::eq(it, variant)))
        {
            let before_rest = variant.elements[dangling.short.elements.len() - 1];
            edits.push(
                renaming(before_rest, Half::Closed)
                    .filter(|_| before_rest.name().is_some_and(|it| self.closable.contains(it)))?,
            );
        }
        if self.is_in(variant, Half::Open) && !self.is_short(variant) {
            edits.push(renaming(variant.elements.last()?, half)?);
        }
        // No two rules of ANTLR may share a label.
        let class = branch.class.as_ref().filter(|_| half == Half::Open);
        edits.extend(class.map(|it| (it.span.range(), format!("{}Open", it.text))));
        let after = branch.parts.last()?.range.end..branch.range.end;
        let piece = |range: &Range<usize>| {
            let inside =
                edits.iter().filter(|(it, _)| range.contains(&it.start)).cloned().collect();
            edited(version.text(), range.clone(), inside)
        };
        let mut text = String::new();
        for piece in variant.pieces.iter().chain([&after]).map(piece) {
            let piece = piece?;
            if text.ends_with(char::is_alphanumeric) && piece.starts_with(char::is_alphanumeric) {
                text.push(' ');
            }
            text += &piece;
        }
        Some(text)
    }
}
