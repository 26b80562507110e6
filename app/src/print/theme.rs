//! Colours. They come from the terminal's own palette, so they read on light and dark grounds,
//! and they never carry meaning alone.

use std::fmt::{self, Display};

use anstyle::{AnsiColor, Style};

/// What a piece of text is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Error,
    Warning,
    Note,
    /// A good result, such as "accepted".
    Good,
    /// A heading, or the heart of a sentence.
    Strong,
    /// Frames, positions and asides.
    Faint,
    Nonterminal,
    Token,
    /// The part to look at: a difference, an ambiguity, a conflict.
    Marked,
}

impl Role {
    fn style(self) -> Style {
        match self {
            Role::Error => AnsiColor::Red.on_default().bold(),
            Role::Warning => AnsiColor::Yellow.on_default().bold(),
            Role::Note => AnsiColor::Cyan.on_default().bold(),
            Role::Good => AnsiColor::Green.on_default().bold(),
            Role::Strong => Style::new().bold(),
            Role::Faint => Style::new().dimmed(),
            Role::Nonterminal => AnsiColor::Cyan.on_default(),
            Role::Token => AnsiColor::Green.on_default(),
            Role::Marked => AnsiColor::Magenta.on_default().bold(),
        }
    }
}

/// Whether one stream gets colour.
#[derive(Clone, Copy, Debug)]
pub struct Theme {
    coloured: bool,
}

impl Theme {
    pub const PLAIN: Theme = Theme { coloured: false };

    pub fn new(coloured: bool) -> Self {
        Theme { coloured }
    }

    pub fn is_coloured(self) -> bool {
        self.coloured
    }

    /// `text`, which is already escaped, in the colour of `role`. Widths such as `{:>5}` pass on.
    pub fn paint(self, role: Role, text: impl Display) -> impl Display {
        fmt::from_fn(move |f| {
            if !self.coloured {
                return text.fmt(f);
            }
            write!(f, "{}", role.style())?;
            text.fmt(f)?;
            write!(f, "{:#}", role.style())
        })
    }
}
