//! Settles on one meaning for each action, and says where that is a guess.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::doubts;
use super::header::Header;
use super::keywords::{self, Table};
use super::paths::{self, Ending, Path, Scope};
use super::pattern::{Regex, byte_set};
use super::scan::Word;
use super::syntax::{Case, Entry};
use super::tokens::Tokens;
use crate::limits::{Halt, Limits};

const SEVERAL: &str = "has several outcomes";
const HIDDEN: &str = "has an outcome that this file does not show";

pub(super) struct Meaning<'s> {
    pub(super) path: Path<'s>,
    /// Narrower patterns that outrank the case's own, each with its token or its exception.
    pub(super) keywords: Vec<(Rc<Regex<'s>>, Ending<'s>)>,
    /// The same for the texts that start with a capital.
    pub(super) capitalised: Option<(Rc<Regex<'s>>, Ending<'s>)>,
    pub(super) role: Role,
    /// Why `path` may be wrong.
    pub(super) doubt: Option<&'static str>,
    /// What else was not followed.
    pub(super) assumptions: Vec<String>,
}

/// The part that a case plays in an entry point that reads on until its arguments tell it to stop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    /// It counts one level up.
    Opens,
    /// It counts one level down; its path is taken at the outermost level.
    Closes,
    /// It takes its path or reads on. In a string, the quote that opened it decides.
    MayEnd,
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
        let cases = || entry.cases.iter().zip(&ways);
        let gives_tokens = ways.iter().flatten().any(|path| self.is_token(path));
        let loops = |path: &Path| path.ending == Ending::Value && path.calls == [index];
        let leaves =
            |path: &&Path| path.ending != Ending::Raise && path.calls.last() != Some(&index);
        let role = |case: &Case, ways: &[Path]| match ways {
            [only] if loops(only) && counts_up(&case.action) => Role::Opens,
            [_, _, ..] if ways.iter().any(loops) && counts_down(&case.action) => Role::Closes,
            _ => Role::Plain,
        };
        let nests = cases().any(|(case, ways)| role(case, ways) == Role::Opens)
            && cases().any(|(case, ways)| {
                role(case, ways) == Role::Closes && ways.iter().any(|path| leaves(&path))
            });

        let meanings = cases().map(|(case, ways)| {
            let meaning = self.choose(case, ways, gives_tokens);
            let exit = ways.iter().rfind(leaves).cloned();
            match (role(case, ways), exit) {
                (Role::Opens, _) if nests => Meaning { role: Role::Opens, ..meaning },
                (Role::Closes, exit) if nests => {
                    let path = exit.unwrap_or(Path::ending_in(Ending::Raise));
                    Meaning { path, role: Role::Closes, doubt: None, ..meaning }
                }
                (_, Some(path)) if ways.iter().any(loops) && meaning.keywords.is_empty() => {
                    Meaning { path, role: Role::MayEnd, doubt: Some(SEVERAL), ..meaning }
                }
                _ => meaning,
            }
        });
        Ok(meanings.collect())
    }

    /// After a call, a constructor that is no token only wraps that call's value.
    fn ways(&self, entry: &Entry<'s>, case: &Case<'s>) -> Result<Vec<Path<'s>>, Halt> {
        let bound = case.regex.bindings().into_iter().map(|(name, _)| name);
        let locals = entry.parameters.iter().copied().chain(bound);
        let paths = paths::of(&case.action, locals, self.scope, self.limits)?;
        let paths = paths.into_iter().map(|path| match path.ending {
            Ending::Constructor(_) if !self.is_token(&path) && !path.calls.is_empty() => {
                Path { ending: Ending::Value, ..path }
            }
            _ => path,
        });
        Ok(paths.collect::<IndexSet<_>>().into_iter().collect())
    }

    /// Errors and keywords aside, the last way is taken to be the ordinary one.
    fn choose(&self, case: &Case<'s>, ways: &[Path<'s>], gives_tokens: bool) -> Meaning<'s> {
        let is_hidden = |path: &&Path| path.ending == Ending::Value && path.calls.is_empty();
        let code = self.header.reach(case);
        let table = Table::read(case, &code, |name| self.tokens.knows(name));
        let mut keywords = keywords::narrowed(case, &table);
        let listed: FxHashSet<Ending> = table.entries.values().copied().collect();
        let is_listed =
            |path: &&Path| path.ending != Ending::Raise && listed.contains(&path.ending);
        let seen = ways.iter().filter(|path| path.ending != Ending::Raise && !is_hidden(path));
        let ordinary: Vec<&Path> = seen.clone().filter(|path| !is_listed(path)).collect();
        let mut doubt = (ordinary.len() > 1).then_some(SEVERAL);
        let mut capitalised = None;
        if let [Path { calls, ending: Ending::Constructor(token) }, _] = ordinary[..]
            && calls.is_empty()
            && table.tests_capital
        {
            let regex = case.regex.starting_in(&byte_set([(b'A', b'Z')]));
            capitalised = (!regex.matches_nothing()).then_some((regex, Ending::Constructor(token)));
        }
        let mut path = match (ordinary.last(), ways.last()) {
            (Some(&path), _) => Some(path.clone()),
            (None, last) if !keywords.is_empty() => last.filter(|path| !is_hidden(path)).cloned(),
            (None, _) => seen.clone().next_back().or(ways.iter().find(is_hidden)).cloned(),
        };
        if gives_tokens && keywords.is_empty() && ways.iter().any(|path| is_hidden(&path)) {
            let elsewhere: Table = self.tokens.unmentioned();
            keywords = keywords::narrowed(case, &elsewhere);
            if ordinary.is_empty() && !keywords.is_empty() {
                let identifier = self.tokens.unmentioned_identifier();
                keywords.retain(|&(_, ending)| Some(ending) != identifier.map(Ending::Constructor));
                path = identifier.map(|name| Path::ending_in(Ending::Constructor(name)));
            }
            doubt = doubt.or((!ordinary.is_empty() || !keywords.is_empty()).then_some(HIDDEN));
        }
        let path = path.unwrap_or(Path::ending_in(Ending::Raise));
        let mut assumptions = doubts::of(&code, !keywords.is_empty(), self.scope);
        if table.has_open_clash {
            let taken = "this action's code has several entries for one keyword; assumed that the \
                         last row of a table counts, and else the first entry";
            assumptions.push(taken.into());
        }
        let raises = case.action.iter().filter(|word| keywords::is_raise(word)).count();
        let tests = code
            .iter()
            .copied()
            .flatten()
            .any(|word| matches!(word.text, "if" | "match" | "function"));
        if tests
            && self.is_token(&path)
            && ways.iter().any(|way| way.ending == Ending::Raise)
            && (raises > table.raising_arms || !listed.contains(&Ending::Raise))
        {
            assumptions
                .push("this action raises on some condition; assumed that it does not".into());
        }
        if table.ignores_case && !keywords.is_empty() {
            assumptions.push(
                "this action changes the case of a text; assumed that keywords match in any case"
                    .into(),
            );
        }
        if ways.iter().filter(is_listed).any(|path| !path.calls.is_empty()) && !keywords.is_empty()
        {
            assumptions
                .push("this action reads on after a keyword; assumed that it does not".into());
        }
        Meaning { path, keywords, capitalised, role: Role::Plain, doubt, assumptions }
    }

    fn is_token(&self, path: &Path) -> bool {
        matches!(path.ending, Ending::Constructor(name) if self.tokens.knows(name))
    }
}

fn counts_up(action: &[Word]) -> bool {
    let has = |texts: &[&str]| action.iter().any(|word| texts.contains(&word.base()));
    let adds_one = |pair: &[Word]| matches!([pair[0].text, pair[1].text], ["+", "1"] | ["1", "+"]);
    let counts_lines = |word: &Word| ["line", "lnum"].iter().any(|part| word.text.contains(part));
    (has(&["succ", "incr", "push", "::"]) || action.windows(2).any(adds_one))
        && !action.iter().any(counts_lines)
}

fn counts_down(action: &[Word]) -> bool {
    action.iter().any(|word| matches!(word.base(), "pred" | "decr" | "pop" | "tl" | "::" | "-"))
}
