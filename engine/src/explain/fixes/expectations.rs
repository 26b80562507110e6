//! Lowers `%expect` to the conflicts that a fix leaves, since bison refuses a count that is too high.

use super::patch::Patch;
use super::version::Version;

/// The patch changes no line's number.
pub(super) fn lowered(version: &Version) -> Option<Patch> {
    let (directives, left) = (&version.cfg().directives, version.table.conflict_counts());
    let (mut patch, mut said) = (Patch::default(), Vec::new());
    let kinds = [
        ("%expect", directives.expect_shift_reduce, left.0),
        ("%expect-rr", directives.expect_reduce_reduce, left.1),
    ];
    for (keyword, declared, left) in kinds {
        let Some((_, span)) = declared.filter(|&(expected, _)| expected > left) else { continue };
        let declaration = version
            .document()
            .declarations
            .iter()
            .find(|it| it.keyword.start == span.range().start)?;
        patch.replace(declaration.operands.first()?.clone(), left.to_string());
        said.push(format!("`{keyword} {left}`"));
    }
    (!said.is_empty()).then(|| Patch { summary: format!("write {}", said.join(" and ")), ..patch })
}
