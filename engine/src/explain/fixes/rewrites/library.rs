//! Puts an option or a repetition that asks for no early choice in the place of one that does.

use super::inline::MOST_SINGLE_USERS;
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::{Site, Version};
use crate::grammar::NontermId;

/// A rule that menhir's library lacks: its head, and its alternatives.
type Helper = (&'static str, [&'static str; 2]);

const LIST: Helper = ("reversed_list(X)", ["{ [] }", "xs = reversed_list(X) x = X { x :: xs }"]);
const NONEMPTY: Helper = (
    "reversed_nonempty_list(X)",
    ["x = X { [ x ] }", "xs = reversed_nonempty_list(X) x = X { x :: xs }"],
);
const SEPARATED: Helper = (
    "reversed_separated_list(between, X)",
    ["x = X { [ x ] }", "xs = reversed_separated_list(between, X) between x = X { x :: xs }"],
);
const OR_NIL: Helper = ("%inline iloption(X)", ["{ [] }", "xs = X { xs }"]);
const FLAG: Helper = ("%inline iboption(X)", ["{ false }", "X { true }"]);

const WAIT: &str = "run the mid-rule action at the end";
const TURN: &str = "turn the list round";
const WRITE_OUT: &str = "write the option out";

/// A rule of the library, what may replace it (`…` is its arguments), and what that needs. Each
/// gives the same value.
const MENHIR: [(&str, &str, &str, &[Helper]); 11] = [
    ("option", WRITE_OUT, "ioption(…)", &[]),
    ("loption", WRITE_OUT, "iloption(…)", &[OR_NIL]),
    ("boption", WRITE_OUT, "iboption(…)", &[FLAG]),
    ("midrule", WAIT, "endrule(…)", &[]),
    ("list", TURN, "rev(reversed_list(…))", &[LIST]),
    ("list", WRITE_OUT, "iloption(nonempty_list(…))", &[OR_NIL]),
    ("list", TURN, "iloption(rev(reversed_nonempty_list(…)))", &[OR_NIL, NONEMPTY]),
    ("nonempty_list", TURN, "rev(reversed_nonempty_list(…))", &[NONEMPTY]),
    ("separated_nonempty_list", TURN, "rev(reversed_separated_list(…))", &[SEPARATED]),
    ("separated_list", TURN, "loption(rev(reversed_separated_list(…)))", &[SEPARATED]),
    ("separated_list", WRITE_OUT, "iloption(separated_nonempty_list(…))", &[OR_NIL]),
];

pub(super) fn replacements(version: &Version, head: NontermId) -> Vec<Patch> {
    // What a reader made has the place of its first use.
    let head = &version.cfg().nonterminals[head];
    let first_use = head.span.range();
    let Some(site) = version.sites().find(|site| site.branch().range.contains(&first_use.start))
    else {
        return Vec::new();
    };
    let used = version.at(&first_use);
    match used.strip_suffix('*') {
        _ if version.syntax().has_library => in_library(version, site, used),
        Some(body) if version.syntax().has_operators => {
            substitutions(version, WRITE_OUT, used, &format!("({body}+)?"))
        }
        _ => Vec::new(),
    }
}

fn in_library(version: &Version, site: Site, used: &str) -> Vec<Patch> {
    let (name, arguments) =
        match used.split_at(used.floor_char_boundary(used.len().saturating_sub(1))) {
            (body, "?") => ("option", body),
            (body, "*") => ("list", body),
            (body, "+") => ("nonempty_list", body),
            (body, ")") => body.split_once('(').unwrap_or_default(),
            _ => return Vec::new(),
        };
    let is_defined = |name: &str| !version.definition(name.trim()).is_empty();
    let completed = |mut patch: Patch, helpers: &[Helper]| {
        for (head, alternatives) in helpers {
            let name = head.trim_start_matches("%inline").split('(').next()?;
            // An earlier step may have added it; a rule of the user's own may mean anything.
            if !is_defined(name) {
                patch.add_rule(version, site, head, &alternatives.map(str::to_owned));
            } else if !alternatives.iter().all(|it| version.text().contains(it)) {
                return None;
            }
        }
        Some(patch)
    };
    let library =
        ["rev", "ioption", "loption", "endrule", "nonempty_list", "separated_nonempty_list"];
    if library.into_iter().chain([name]).any(is_defined) {
        return Vec::new();
    }
    let mut patches = Vec::new();
    for &(_, aim, new, helpers) in MENHIR.iter().filter(|row| row.0 == name.trim()) {
        let bare = substitutions(version, aim, used, &new.replace('…', arguments.trim()));
        patches.extend(bare.into_iter().filter_map(|patch| completed(patch, helpers)));
    }
    patches
}

/// One patch that writes `new` for each `old`, in `%type` too, and one for each of a few uses alone.
fn substitutions(version: &Version, aim: &str, old: &str, new: &str) -> Vec<Patch> {
    let mut uses = Vec::new();
    for declaration in &version.document().declarations {
        let ranges = declaration.operands.iter().map(|word| word.start..word.start + old.len());
        let is_whole = |end: usize| declaration.operands.iter().any(|word| word.end == end);
        uses.extend(ranges.filter(|it| is_whole(it.end) && version.at(it) == old));
    }
    uses.extend(version.find(|it| version.at(&it.span.range()) == old).into_iter().map(|it| it.1));
    let mut whole = Patch::new(format!("{aim}: write `{new}` for `{old}`"));
    let mut patches = Vec::new();
    for range in &uses {
        whole.replace(range.clone(), new);
        let site = version.sites().find(|site| site.branch().range.contains(&range.start));
        if let Some(site) = site.filter(|_| (2..=MOST_SINGLE_USERS).contains(&uses.len())) {
            let mut single =
                Patch::new(format!("{} in `{}`", whole.summary, version.describe(site)));
            single.replace(range.clone(), new);
            patches.push(single);
        }
    }
    patches.insert(0, whole);
    for patch in patches.iter_mut().filter(|_| aim == WAIT) {
        let note = "check that the action may wait until its rule ends".to_owned();
        patch.by_hand.extend(patch.edits.first().map(|(range, _)| (range.start, note)));
    }
    patches
}
