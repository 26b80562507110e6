//! Text for the screen: escaped, styled, and cut by columns.

use glrdbg_app::print::text::{cut, cut_start, escape, quoted, width};
use glrdbg_engine::Count;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthChar;

use super::theme;

/// The most bytes of one name or text that a row takes: more than any screen is wide.
const LONGEST: usize = 1000;

/// All text that comes from a grammar or an input passes through here, and so stays text.
pub fn span(text: &str, style: Style) -> Span<'static> {
    Span::styled(escape(&text[..text.floor_char_boundary(LONGEST)]).into_owned(), style)
}

/// As [`span`], in at most `columns`.
pub fn short(text: &str, columns: usize, style: Style) -> Span<'static> {
    Span::styled(cut(&span(text, style).content, columns).into_owned(), style)
}

pub fn plain(text: &str) -> Span<'static> {
    span(text, theme::PLAIN)
}

pub fn faint(text: &str) -> Span<'static> {
    span(text, theme::FAINT)
}

/// A token in a sentence: a literal stands in quotes.
pub fn label(name: &str, is_literal: bool) -> String {
    if is_literal { quoted(name).to_string() } else { name.to_owned() }
}

/// A stretch of the input on one line, with its middle left out if it is wider than `columns`.
pub fn excerpt(text: &str, columns: usize) -> String {
    let squeezed = |part: &str| {
        let words: Vec<_> = part.split_ascii_whitespace().collect();
        escape(&words.join(" ")).into_owned()
    };
    let head = squeezed(&text[..text.floor_char_boundary(LONGEST)]);
    match text.len() {
        0 => "ε".to_owned(),
        _ if head.is_empty() => {
            cut(&span(&format!("{text:.20?}"), theme::PLAIN).content, columns).into()
        }
        ..=LONGEST if width(&head) <= columns => head,
        length => {
            let tail = squeezed(&text[text.ceil_char_boundary(length.saturating_sub(LONGEST))..]);
            let tail = cut_start(&tail, columns / 3 + 1);
            let head = cut(&head, columns - columns / 3);
            format!("{}…{}", head.trim_end_matches('…'), tail.trim_start_matches('…'))
        }
    }
}

/// Escaped `text` in lines of at most `width` columns, unless one word is wider.
pub fn wrap_words(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in escape(text).split(' ') {
        match lines.last_mut() {
            Some(line) if Span::raw(&*line).width() + Span::raw(word).width() < width => {
                line.extend([" ", word]);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// The columns `skip..skip + width` of `line`, with `…` where it goes on.
pub fn clip(line: Line<'static>, skip: usize, width: usize) -> Line<'static> {
    if skip == 0 && line.width() <= width {
        return line;
    }
    let padding = line.iter().rev().take_while(|span| span.content.trim_matches(' ').is_empty());
    let overflows = line.width() - padding.map(Span::width).sum::<usize>() > skip + width;
    let end = (skip + width).saturating_sub(overflows.into());
    let (mut clipped, mut column) = (Line::default(), 0);
    for span in line.spans {
        let mut text = String::new();
        for c in span.content.chars() {
            let next = column + c.width().unwrap_or(0);
            match (column >= skip, next <= end) {
                (true, true) => text.push(c),
                // Half of a wide character.
                _ if column < end && next > skip => text.push(' '),
                _ => {}
            }
            column = next;
        }
        clipped.push_span(Span::styled(text, span.style));
    }
    if overflows && width > 0 {
        clipped.push_span(faint("…"));
    }
    clipped
}

/// A count, rounded down if it has more than `most_digits`.
pub fn brief(count: &Count, most_digits: usize) -> String {
    match count.to_string() {
        _ if count.is_infinite() => "∞".to_owned(),
        digits if digits.len() > most_digits.max(7) => {
            format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1)
        }
        digits => digits,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_keeps_both_ends() {
        assert_eq!(excerpt("[1,\n  2]", 20), "[1, 2]");
        assert_eq!(excerpt(&format!("[{}9]", "1, ".repeat(900)), 12), "[1, 1, …, 9]");
        assert_eq!(excerpt("", 9), "ε");
        assert_eq!(excerpt("\n", 9), r#""\n""#);
    }
}
