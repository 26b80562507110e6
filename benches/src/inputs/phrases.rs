//! Random text from weighted phrases.
//!
//! Each line of a `.phrases` file is a name, a weight and a phrase, in which `@name` stands for
//! another phrase, `\n` ends a line and `\N` is written as `\n`. With `*` for the weight, each word
//! is a phrase of its own.
//! A name's first phrase is the one that ends a deep nest, so it must not lead back to the name.

use std::collections::HashMap;
use std::io::{self, Write};

use fastrand::Rng;

const DEEPEST: usize = 30;
const INDENT: &str = "    ";

/// For each name, its phrases, each as often as its weight.
pub struct Phrases(HashMap<&'static str, Vec<&'static str>>);

impl Phrases {
    pub fn read(files: &[&'static str]) -> Self {
        let mut choices: HashMap<_, Vec<_>> = HashMap::new();
        for line in files.iter().flat_map(|file| file.lines()).filter(|line| !line.is_empty()) {
            let (name, rest) = line.split_once(' ').expect("a name");
            let (weight, phrase) = rest.trim_start().split_once(' ').expect("a weight");
            let known = choices.entry(name).or_default();
            match weight.parse() {
                Ok(weight) => known.extend(std::iter::repeat_n(phrase, weight)),
                Err(_) => known.extend(phrase.split(' ')),
            }
        }
        Phrases(choices)
    }

    /// Writes `name` again and again, with lines indented by their braces, until there are `bytes`.
    pub fn repeat(&self, name: &str, bytes: usize, out: &mut dyn Write) -> io::Result<()> {
        let (mut rng, mut written, mut piece) = (Rng::with_seed(1), 0, String::new());
        while written < bytes {
            piece.clear();
            self.expand(name, 0, &mut rng, &mut piece);
            let piece = indented(&piece.replace("\\n", "\n").replace("\\N", "\\n"));
            out.write_all(piece.as_bytes())?;
            written += piece.len();
        }
        Ok(())
    }

    fn expand(&self, name: &str, depth: usize, rng: &mut Rng, text: &mut String) {
        let choices = self.0.get(name).unwrap_or_else(|| panic!("no phrase is named {name}"));
        let chosen = if depth > DEEPEST { 0 } else { rng.u32(..choices.len() as u32) };
        let mut parts = choices[chosen as usize].split('@');
        text.extend(parts.next());
        for part in parts {
            let end = part.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(part.len());
            self.expand(&part[..end], depth + 1, rng, text);
            text.push_str(&part[end..]);
        }
    }
}

fn indented(text: &str) -> String {
    let (mut result, mut level) = (String::new(), 0);
    for line in text.split_inclusive('\n') {
        level -= usize::from(line.starts_with('}'));
        result.extend(std::iter::repeat_n(INDENT, level).chain([line]));
        level += usize::from(line.ends_with("{\n"));
    }
    result
}
