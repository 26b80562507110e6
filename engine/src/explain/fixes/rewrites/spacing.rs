//! Puts spaces between the symbols of a plain grammar that has none, as in `S -> aSb`. One space
//! in any rule would otherwise make `aSb` a single word.

use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::Version;

pub(super) fn spaced_out(version: &Version) -> Option<Patch> {
    let text = version.text();
    let pairs = version.sites().flat_map(|site| site.branch().parts.windows(2));
    let joints: Vec<usize> =
        pairs.filter(|it| it[0].range.end == it[1].range.start).map(|it| it[0].range.end).collect();
    let splits_word = |&at: &usize| {
        text[at..].starts_with(char::is_alphanumeric) && text[..at].ends_with(char::is_alphanumeric)
    };
    let mut patch = Patch::new("put spaces between the symbols");
    joints.iter().for_each(|&at| patch.insert(at, " "));
    (version.syntax().is_textbook && joints.iter().any(splits_word)).then_some(patch)
}
