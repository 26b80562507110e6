//! What drawing needs that knows nothing of parsing: styles, text, and where panes stand.

pub mod layout;
pub mod text;
pub mod theme;
pub mod wrap;
