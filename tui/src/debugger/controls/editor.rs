//! A text with a caret, for the input and for prompts. Line ends stay as they are.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::action::{Edit, Way};

/// The most text that is kept for undoing, though the last change always is.
const UNDO_BYTES: usize = 32 << 20;

#[derive(Default)]
pub struct Editor {
    text: Arc<str>,
    caret: usize,
    earlier: VecDeque<(Arc<str>, usize)>,
}

impl Editor {
    /// With the caret at the end.
    pub fn new(text: Arc<str>) -> Editor {
        Editor { caret: text.len(), text, earlier: VecDeque::new() }
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn caret(&self) -> usize {
        self.caret
    }

    pub fn place_caret(&mut self, offset: usize) {
        self.caret = self.text.floor_char_boundary(offset);
    }

    pub fn insert(&mut self, text: &str) {
        self.splice(self.caret..self.caret, text);
    }

    /// Takes another text, as a change that can be undone.
    pub fn replace(&mut self, text: Arc<str>) {
        let old = std::mem::replace(&mut self.text, text);
        self.earlier.push_back((old, self.caret));
        let mut kept: usize = self.earlier.iter().map(|(text, _)| text.len()).sum();
        while kept > UNDO_BYTES && self.earlier.len() > 1 {
            kept -= self.earlier.pop_front().map_or(0, |(text, _)| text.len());
        }
        self.place_caret(self.caret);
    }

    pub fn apply(&mut self, edit: Edit) {
        match edit {
            Edit::Character(way) => self.caret = self.character(way),
            Edit::Word(way) => self.caret = self.word(way),
            Edit::Line(way) => self.caret = self.line(way),
            Edit::LineEdge(Way::Back) => self.caret = self.line_at(self.caret).start,
            Edit::LineEdge(Way::Forward) => self.caret = self.line_at(self.caret).end,
            Edit::Delete(way) => self.delete_to(self.character(way)),
            Edit::DeleteWord => self.delete_to(self.word(Way::Back)),
            Edit::Clear => self.splice(0..self.text.len(), ""),
            Edit::NewLine => self.insert(if self.text.contains("\r\n") { "\r\n" } else { "\n" }),
            Edit::Tab => self.insert("\t"),
            Edit::Undo => {
                if let Some(earlier) = self.earlier.pop_back() {
                    (self.text, self.caret) = earlier;
                }
            }
        }
    }

    fn delete_to(&mut self, offset: usize) {
        self.splice(offset.min(self.caret)..offset.max(self.caret), "");
    }

    fn splice(&mut self, range: Range<usize>, text: &str) {
        if !range.is_empty() || !text.is_empty() {
            self.replace(
                [&self.text[..range.start], text, &self.text[range.end..]].concat().into(),
            );
            self.caret = range.start + text.len();
        }
    }

    fn character(&self, way: Way) -> usize {
        let (before, after) = self.text.split_at(self.caret);
        match way {
            Way::Forward if after.starts_with("\r\n") => self.caret + 2,
            Way::Back if before.ends_with("\r\n") => self.caret - 2,
            Way::Forward => self.caret + after.chars().next().map_or(0, char::len_utf8),
            Way::Back => self.caret - before.chars().next_back().map_or(0, char::len_utf8),
        }
    }

    fn word(&self, way: Way) -> usize {
        let (before, after) = self.text.split_at(self.caret);
        let in_word = |c: char| !c.is_whitespace();
        match way {
            Way::Forward => self.text.len() - after.trim_start().trim_start_matches(in_word).len(),
            Way::Back => before.trim_end().trim_end_matches(in_word).len(),
        }
    }

    /// The line around `offset`, without its end.
    fn line_at(&self, offset: usize) -> Range<usize> {
        let start = self.text[..offset].rfind('\n').map_or(0, |at| at + 1);
        let line = self.text[start..].lines().next().unwrap_or_default();
        start..start + line.len()
    }

    fn line(&self, way: Way) -> usize {
        let start = self.line_at(self.caret).start;
        let inside = match way {
            Way::Forward => self.text[start..].find('\n').map(|at| start + at + 1),
            Way::Back => start.checked_sub(1),
        };
        let Some(line) = inside.map(|offset| self.line_at(offset)) else { return self.caret };
        let column = self.text[start..self.caret].chars().count();
        let found = self.text[line.clone()].char_indices().nth(column);
        found.map_or(line.end, |(at, _)| line.start + at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_keep_characters_and_line_ends_whole() {
        let mut editor = Editor::new("é日\r\nab c".into());
        editor.apply(Edit::Line(Way::Back));
        assert_eq!(editor.caret(), "é日".len());
        editor.apply(Edit::Delete(Way::Back));
        editor.apply(Edit::NewLine);
        assert_eq!(&**editor.text(), "é\r\n\r\nab c");
        editor.apply(Edit::Delete(Way::Forward));
        editor.apply(Edit::LineEdge(Way::Forward));
        editor.apply(Edit::DeleteWord);
        assert_eq!(&**editor.text(), "é\r\nab ");
    }

    #[test]
    fn a_replaced_text_comes_back() {
        let mut editor = Editor::new("mine".into());
        editor.replace("é".into());
        editor.apply(Edit::Undo);
        assert_eq!((&**editor.text(), editor.caret()), ("mine", 4));
    }
}
