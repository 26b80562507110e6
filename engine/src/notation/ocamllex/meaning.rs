//! Settles on one meaning for each action, and says where that is a guess.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::header::{Header, Table};
use super::paths::{self, Ending, Path, Scope};
use super::pattern::{Regex, Shape, byte_set};
use super::scan::Word;
use super::syntax::{Case, Entry};
use super::tokens::Tokens;
use crate::limits::{Halt, Limits};

pub(super) struct Meaning<'s> {
    pub(super) path: Path<'s>,
    /// Narrower patterns that outrank the case's own, each with its token.
    pub(super) keywords: Vec<(Rc<Regex<'s>>, &'s str)>,
    pub(super) nesting: Nesting,
    /// Why `path` may be wrong.
    pub(super) doubt: Option<&'static str>,
}

/// The part that a case plays in an entry point that counts its own depth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nesting {
    None,
    Opens,
    /// Its path is taken at the outermost depth.
    Closes,
}

pub(super) struct Interpreter<'a, 's> {
    pub(super) header: &'a Header<'a, 's>,
    pub(super) scope: &'a Scope<'s>,
    pub(super) tokens: &'a Tokens<'s>,
    pub(super) limits: &'a Limits,
}

impl<'s> Interpreter<'_, 's> {
    /// The meaning of each case of the entry point with this `index`.
    pub(super) fn entry(&self, entry: &Entry<'s>, index: usize) -> Result<Vec<Meaning<'s>>, Halt> {
        let ways = entry.cases.iter().map(|case| self.ways(entry, case));
        let ways: Vec<Vec<Path>> = ways.collect::<Result<_, _>>()?;
        let stays = |path: &Path| path.ending == Ending::Value && path.calls.last() == Some(&index);
        let leaves = |path: &Path| path.ending != Ending::Raise && !stays(path);
        let closes = |ways: &[Path]| ways.iter().any(stays) && ways.iter().any(leaves);
        let opens = |case: &Case, ways: &[Path]| {
            !ways.iter().any(leaves) && ways.iter().any(stays) && counts_up(&case.action)
        };
        let cases = || entry.cases.iter().zip(&ways);
        let is_closer = |case: &Case, ways: &[Path]| closes(ways) && counts_down(&case.action);
        let nests = cases().any(|(case, ways)| opens(case, ways))
            && cases().any(|(case, ways)| is_closer(case, ways));

        let meanings = cases().map(|(case, ways)| {
            let mut meaning = self.choose(case, ways);
            if nests && opens(case, ways) {
                meaning.nesting = Nesting::Opens;
            } else if closes(ways) && (meaning.keywords.is_empty() || nests) {
                meaning.path = ways.iter().rfind(|path| leaves(path)).unwrap_or(&ways[0]).clone();
                if nests && is_closer(case, ways) {
                    (meaning.nesting, meaning.doubt) = (Nesting::Closes, None);
                }
            }
            meaning
        });
        Ok(meanings.collect())
    }

    /// A constructor that is no token is a value like any other.
    fn ways(&self, entry: &Entry<'s>, case: &Case<'s>) -> Result<Vec<Path<'s>>, Halt> {
        let bound = case.regex.bindings().into_iter().map(|(name, _)| name);
        let locals = entry.parameters.iter().copied().chain(bound);
        let paths = paths::of(&case.action, locals, self.scope, self.limits)?;
        let paths = paths.into_iter().map(|path| match path.ending {
            Ending::Constructor(name) if !self.tokens.knows(name) && !path.calls.is_empty() => {
                Path { ending: Ending::Value, ..path }
            }
            _ => path,
        });
        Ok(paths.collect::<IndexSet<_>>().into_iter().collect())
    }

    /// Errors and keywords aside, the last way is taken to be the ordinary one.
    fn choose(&self, case: &Case<'s>, ways: &[Path<'s>]) -> Meaning<'s> {
        let is_unknown = |path: &Path| path.ending == Ending::Value && path.calls.is_empty();
        let mut table = Table::default();
        if ways.len() > 1 || ways.iter().any(is_unknown) {
            table = self.header.table(&case.action, |name| self.tokens.knows(name));
        }
        let listed: FxHashSet<&str> = table.tokens.values().copied().collect();
        let is_listed =
            |path: &Path| matches!(path.ending, Ending::Constructor(n) if listed.contains(n));
        let known = ways.iter().filter(|path| path.ending != Ending::Raise && !is_unknown(path));
        let ordinary: Vec<&Path> = known.clone().filter(|path| !is_listed(path)).collect();
        let mut doubt = (ordinary.len() > 1).then_some("has several outcomes");
        if listed.is_empty() && !ordinary.is_empty() && ways.iter().any(is_unknown) {
            table = self.tokens.unmentioned();
            doubt = Some("has an outcome that cannot be seen");
        }
        let keywords = keywords(case, &table);
        let raise = Path { calls: Vec::new(), ending: Ending::Raise };
        let fallback = match ways.last() {
            Some(last) if !keywords.is_empty() && is_unknown(last) => &raise,
            Some(last) if !keywords.is_empty() => last,
            _ => known
                .clone()
                .next_back()
                .or(ways.iter().find(|path| is_unknown(path)))
                .unwrap_or(&raise),
        };
        let path = ordinary.last().copied().unwrap_or(fallback).clone();
        Meaning { path, keywords, nesting: Nesting::None, doubt }
    }
}

/// The case's pattern narrowed to each keyword that it, or a part that the action uses, can match.
fn keywords<'s>(case: &Case<'s>, table: &Table<'s>) -> Vec<(Rc<Regex<'s>>, &'s str)> {
    let mut parts = case.regex.bindings();
    parts.retain(|(name, _)| case.action.iter().any(|word| word.text == *name));
    let narrowed =
        table.tokens.iter().filter(|(text, _)| !text.is_empty()).filter_map(|(text, &token)| {
            let cases = [text.clone(), text.to_ascii_lowercase(), text.to_ascii_uppercase()];
            let spellings = &cases[..if table.ignores_case { 3 } else { 1 }];
            let fits = |regex: &Regex| spellings.iter().any(|text| regex.matches(text));
            let keyword = if table.ignores_case {
                any_case(text)
            } else {
                Regex::new(Shape::Text(text.clone()))
            };
            match parts.iter().find(|(_, part)| fits(part)) {
                Some((name, _)) => Some((case.regex.fixing(name, &keyword)?, token)),
                None => fits(&case.regex).then_some((keyword, token)),
            }
        });
    narrowed.collect()
}

fn any_case<'s>(text: &[u8]) -> Rc<Regex<'s>> {
    let letters = text.iter().map(|byte| {
        let cases = [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()];
        Regex::new(Shape::Set(byte_set(cases.map(|byte| (byte, byte)))))
    });
    Regex::new(Shape::Sequence(letters.collect()))
}

fn counts_up(action: &[Word]) -> bool {
    let is_step = |word: &Word| matches!(word.base(), "succ" | "incr" | "push" | "::");
    let steps = action.iter().any(is_step)
        || action
            .windows(2)
            .any(|pair| matches!([pair[0].text, pair[1].text], ["+", "1"] | ["1", "+"]));
    steps && !action.iter().any(|word| ["line", "lnum"].iter().any(|part| word.text.contains(part)))
}

fn counts_down(action: &[Word]) -> bool {
    action.iter().any(|word| matches!(word.base(), "pred" | "decr" | "pop" | "tl" | "::" | "-"))
}
