//! S-expressions as text: read in any layout, and laid out to be read.

use crate::print::text::quoted;

const WIDTH: usize = 100;
const DEEPEST_INDENT: usize = 60;

/// The brackets, names and strings of `text`. Strings are respelt, so that equal ones compare equal.
pub fn words(text: &str) -> Option<Vec<String>> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let (word, length) = match first {
            '(' | ')' => (first.to_string(), 1),
            '"' => {
                let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
                (quoted(&strings.next()?.ok()?).to_string(), strings.byte_offset())
            }
            _ => {
                let ends = |c: char| c.is_whitespace() || "()\"".contains(c);
                let length = rest.find(ends).unwrap_or(rest.len());
                (rest[..length].to_owned(), length)
            }
        };
        words.push(word);
        rest = rest[length..].trim_start();
    }
    Some(words)
}

/// Each tree of `text` on one line, unless its brackets or quotes do not match.
pub fn trees(text: &str) -> Option<Vec<String>> {
    let (mut trees, mut depth) = (Vec::<String>::new(), 0usize);
    for word in words(text)? {
        if depth == 0 {
            trees.push(String::new());
        }
        let tree = trees.last_mut()?;
        if depth > 0 && word != ")" && !tree.ends_with('(') {
            tree.push(' ');
        }
        tree.push_str(&word);
        depth = match word.as_str() {
            "(" => depth + 1,
            ")" => depth.checked_sub(1)?,
            _ if depth == 0 => return None,
            _ => depth,
        };
    }
    (depth == 0).then_some(trees)
}

/// `tree`, with a line for each child of every node that is too wide for one line.
pub fn laid_out(tree: &str) -> String {
    let words = words(tree).unwrap_or_default();
    let widths = node_widths(&words);
    // For each open node, whether its children get their own lines.
    let mut broken: Vec<bool> = Vec::new();
    let mut text = String::new();
    for (index, word) in words.iter().enumerate() {
        let indent = broken.len().min(DEEPEST_INDENT);
        match broken.last() {
            Some(_) if word == ")" || words[index - 1] == "(" => {}
            // A field stays beside its value.
            Some(_) if words[index - 1].ends_with(':') && words[index - 2] != "(" => text.push(' '),
            Some(true) => text += &format!("\n{:indent$}", ""),
            Some(false) => text.push(' '),
            None => {}
        }
        text += word;
        match word.as_str() {
            "(" => broken.push(indent + widths[index] > WIDTH),
            ")" => drop(broken.pop()),
            _ => {}
        }
    }
    text
}

/// At each opening bracket, the width of its node on one line.
fn node_widths(words: &[String]) -> Vec<usize> {
    let (mut widths, mut open, mut column) = (vec![0; words.len()], Vec::new(), 0);
    for (index, word) in words.iter().enumerate() {
        match word.as_str() {
            "(" => open.push((index, column)),
            ")" => open.pop().into_iter().for_each(|(at, start)| widths[at] = column + 1 - start),
            _ => column += word.chars().count(),
        }
        column += 1;
    }
    widths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layout_and_spelling_do_not_matter() {
        let read = trees("( E\n  (A)\"\\u0028\" ) (\"a b\" \")\")").unwrap();
        assert_eq!(read, [r#"(E (A) "(")"#, r#"("a b" ")")"#]);
        for broken in ["(E", "(E))", "E", "(E \"x)"] {
            assert_eq!(trees(broken), None, "{broken}");
        }
    }

    #[test]
    fn a_wide_tree_is_broken_and_reads_back() {
        let tree = format!("(S (A \"{0}\") (B \"{0}\"))", "x".repeat(60));
        assert_eq!(laid_out(&tree).lines().count(), 3);
        assert_eq!(trees(&laid_out(&tree)).unwrap(), [tree]);
    }
}
