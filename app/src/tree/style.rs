//! The formats and looks that trees are written in.

use glrdbg_engine::Node;

use crate::handout::Markup;
use crate::picture::PictureFormat;
use crate::print::text::{escape, quoted};
use crate::print::{Offsets, Role, Theme};

choice! {
    pub enum TreeFormat {
        /// An outline, one node a line
        Tree,
        /// One S-expression a line
        Sexp,
        /// One JSON object a line
        Json,
        /// A picture in Graphviz's language
        Dot,
        /// A picture that needs no other tool
        Svg,
        /// The leftmost derivation
        Leftmost,
        /// The rightmost derivation
        Rightmost,
        /// A handout, as a whole LaTeX document
        Latex,
        /// A handout in Markdown
        Markdown,
    }
}

choice! {
    /// The non-terminal that a derivation replaces first.
    pub enum Side { Leftmost, Rightmost }
}

impl TreeFormat {
    pub fn markup(self) -> Option<Markup> {
        match self {
            TreeFormat::Latex => Some(Markup::Latex),
            TreeFormat::Markdown => Some(Markup::Markdown),
            _ => None,
        }
    }

    pub fn picture(self) -> Option<PictureFormat> {
        match self {
            TreeFormat::Dot => Some(PictureFormat::Dot),
            TreeFormat::Svg => Some(PictureFormat::Svg),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub struct Style {
    pub format: TreeFormat,
    /// Whether chains of single children fold into one node.
    pub compact: bool,
    /// Whether a drawing shows a run of characters as its text.
    pub folds_runs: bool,
    /// What a handout shows in place of each tree.
    pub derivation: Option<Side>,
    pub theme: Theme,
    pub offsets: Offsets,
}

/// What `--recover` did with a token.
pub(super) fn repair_of(token: Node) -> Option<&'static str> {
    token.is_inserted().then_some("inserted").or(token.is_skipped().then_some("skipped"))
}

/// `"+"` for a literal, and `NUMBER "12"` for a named token.
pub(super) fn token_label(token: Node, theme: Theme) -> impl std::fmt::Display {
    std::fmt::from_fn(move |f| {
        if let Some(repair) = repair_of(token) {
            let shown = if token.is_inserted() { token.name() } else { token.text() };
            return write!(f, "{} {}", theme.paint(Role::Error, repair), quoted(shown));
        }
        if token.name() != token.text() {
            write!(f, "{} ", escape(token.name()))?;
        }
        write!(f, "{}", theme.paint(Role::Token, quoted(token.text())))
    })
}
