//! Puts an option or a repetition that asks for no early choice in the place of one that does.

use std::ops::Range;

use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::{Site, Version};
use crate::grammar::{NontermId, Notation};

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

const TURN: &str = "turn the list round";
const WRITE_OUT: &str = "write the option out";

/// A rule of the library, what may replace it (`…` is its arguments), and what that needs. Each
/// gives the same value.
const MENHIR: [(&str, &str, &str, &[Helper]); 11] = [
    ("option", WRITE_OUT, "ioption(…)", &[]),
    ("loption", WRITE_OUT, "iloption(…)", &[OR_NIL]),
    ("boption", WRITE_OUT, "iboption(…)", &[FLAG]),
    ("midrule", "run the mid-rule action at the end", "endrule(…)", &[]),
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
    let Some(site) =
        version.sites().find(|site| site.alternative().range.contains(&first_use.start))
    else {
        return Vec::new();
    };
    let used = version.at(&first_use);
    match version.cfg().notation {
        Notation::Menhir => in_menhir(version, site, used),
        Notation::Native => {
            let new = used.strip_suffix('*').map(|body| format!("({body}+)?"));
            Vec::from_iter(new.map(|new| replacement(version, WRITE_OUT, used, &new)))
        }
        _ => Vec::new(),
    }
}

fn in_menhir(version: &Version, site: Site, used: &str) -> Vec<Patch> {
    let (name, arguments) =
        match used.split_at(used.floor_char_boundary(used.len().saturating_sub(1))) {
            (body, "?") => ("option", body),
            (body, "*") => ("list", body),
            (body, "+") => ("nonempty_list", body),
            (body, ")") => body.split_once('(').unwrap_or_default(),
            _ => return Vec::new(),
        };
    let is_defined = |name: &str| !version.definition(name.trim()).is_empty();
    let patch = |&(_, aim, new, helpers): &(&str, &str, &str, &[Helper])| {
        let mut patch = replacement(version, aim, used, &new.replace('…', arguments.trim()));
        for (head, alternatives) in helpers {
            let name = head.trim_start_matches("%inline").split('(').next()?;
            // An earlier step may have added it; a rule of the user's own may mean anything.
            if !is_defined(name) {
                patch.add_rule(version, site, head, &alternatives.map(str::to_owned));
            } else if !alternatives.iter().all(|it| version.text().contains(it)) {
                return None;
            }
        }
        (!["rev", "ioption", "loption", "endrule", name].into_iter().any(is_defined))
            .then_some(patch)
    };
    MENHIR.iter().filter(|row| row.0 == name.trim()).filter_map(patch).collect()
}

/// Writes `new` for each `old`, in `%type` too.
fn replacement(version: &Version, aim: &str, old: &str, new: &str) -> Patch {
    let mut patch = Patch::new(format!("{aim}: write `{new}` for `{old}`"));
    let words = &version.layout.words;
    let is_use = |range: &Range<usize>| {
        version.text().get(range.clone()) == Some(old)
            && words.binary_search_by_key(&range.end, |word| word.range.end).is_ok()
    };
    let ranges = words.iter().map(|word| word.range.start..word.range.start + old.len());
    ranges.filter(is_use).for_each(|range| patch.replace(range, new));
    patch
}
