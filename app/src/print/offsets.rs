//! Offsets as the user's file has them.

use std::sync::Arc;

/// Under `--bytes` each byte is one character of the text, and those past ASCII take two bytes there.
/// The default changes nothing.
#[derive(Clone, Default)]
pub struct Offsets(Option<Arc<[u32]>>);

impl Offsets {
    /// Those of a `text` whose characters each stand for one byte.
    pub fn of_bytes(text: &str) -> Self {
        let wide = text.char_indices().filter(|(_, c)| !c.is_ascii());
        Offsets(Some(wide.map(|(at, _)| at as u32).collect()))
    }

    /// The file's offset for one of the text.
    #[inline]
    pub fn in_file(&self, offset: usize) -> usize {
        offset
            - self.0.as_ref().map_or(0, |wide| wide.partition_point(|&at| (at as usize) < offset))
    }

    /// The text's offset for one of the file.
    pub fn in_text(&self, offset: usize) -> usize {
        let wide = self.0.iter().flat_map(|wide| wide.iter().enumerate());
        offset
            .saturating_add(wide.take_while(|&(before, &at)| at as usize - before < offset).count())
    }
}
