//! Asks for a table that merges no states which must stay apart.

use crate::explain::fixes::patch::{Change, Patch};
use crate::explain::fixes::version::Version;
use crate::grammar::document::Declaration;
use crate::table::TableKind;

pub(super) fn stronger(version: &Version) -> Option<Patch> {
    // Merging alone never makes a reduction meet a shift.
    let has_rival_reductions = version.conflicts().any(|(_, cell)| cell.conflict_counts().1 > 0);
    if version.table.kind() != TableKind::Lalr || !has_rival_reductions {
        return None;
    }
    let keyword = version.syntax().table?;
    let mut patch = Patch::new(format!("ask for the IELR(1) table, with `{keyword} ielr`"));
    patch.change = Change::Table;
    let names_table = |it: &&Declaration| {
        let words = [&it.keyword].into_iter().chain(&it.operands).map(|word| version.at(word));
        words.take(it.operands.len()).eq(keyword.split(' '))
    };
    match version.document().declarations.iter().find(names_table) {
        Some(declaration) => patch.replace(declaration.operands.last()?.clone(), "ielr"),
        // Without sections it is a native grammar, which has that table anyway where it helps.
        None => patch.insert_line_before(
            version.text(),
            version.document().section_mark?,
            &format!("{keyword} ielr"),
        ),
    }
    Some(patch)
}
