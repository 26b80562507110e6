//! Asks for a table that merges no states which must stay apart.

use crate::explain::fixes::patch::{Change, Patch};
use crate::explain::fixes::version::Version;
use crate::grammar::Notation;
use crate::table::TableKind;

pub(super) fn stronger(version: &Version) -> Option<Patch> {
    // Merging alone never makes a reduction meet a shift.
    let has_rival_reductions = version.conflicts().any(|(_, cell)| cell.conflict_counts().1 > 0);
    if version.table.kind() != TableKind::Lalr || !has_rival_reductions {
        return None;
    }
    let (keyword, line) = match version.cfg().notation {
        Notation::Bison => ("lr.type", "%define lr.type ielr"),
        Notation::Native => ("%table", "%table ielr"),
        _ => return None,
    };
    let mut patch = Patch::new(format!("ask for the IELR(1) table, with `{line}`"));
    patch.change = Change::Table;
    match version.layout.words.windows(2).find(|pair| version.at(&pair[0].range) == keyword) {
        Some(pair) => patch.replace(pair[1].range.clone(), "ielr"),
        // Without a `%table`, a native grammar has that table where it helps.
        None if version.cfg().notation == Notation::Native => return None,
        None => patch.insert_line_before(version.text(), version.layout.section_mark()?, line),
    }
    Some(patch)
}
