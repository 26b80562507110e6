//! A formatter for the interpreter's language, which keeps every comment beside its token.

use glrdbg_engine::{Comment, Error, Parser, Visit};

const GRAMMAR: &str = include_str!("../interpreter/script.glr");
const SAMPLE: &str =
    "# powers\nlet n=1;while n<30{print(n);# this one\n# next\nlet n=n* # times\n3;}\n# done";
const INDENT: &str = "    ";

#[derive(Default)]
struct Page {
    text: String,
    depth: usize,
    must_break: bool,
}

impl Page {
    fn word(&mut self, word: &str) {
        if std::mem::take(&mut self.must_break) {
            self.text += &format!("\n{}", INDENT.repeat(self.depth));
        } else if !self.text.is_empty() && !self.text.ends_with('(') && !matches!(word, ";" | ")") {
            self.text.push(' ');
        }
        self.text += word;
    }

    fn on_own_lines(&mut self, comments: &[Comment]) {
        for comment in comments {
            self.must_break = !self.text.is_empty();
            self.word(comment.text());
            self.must_break = true;
        }
    }
}

fn format(parser: &Parser, text: &str) -> Result<String, Error> {
    let forest = parser.parse(text)?;
    let (comments, mut page) = (parser.comments(&forest)?, Page::default());
    for visit in forest.only_tree()?.walk() {
        let Visit::Token(token) = visit else { continue };
        page.on_own_lines(comments.leading(token));
        page.depth -= usize::from(token.text() == "}");
        page.word(token.text());
        page.depth += usize::from(token.text() == "{");
        for comment in comments.trailing(token) {
            page.text += &format!(" {}", comment.text());
            page.must_break = true;
        }
        page.must_break |= matches!(token.text(), ";" | "{" | "}");
    }
    page.on_own_lines(comments.at_end());
    Ok(page.text)
}

fn main() -> Result<(), Error> {
    let text = std::env::args().nth(1).unwrap_or_else(|| SAMPLE.to_owned());
    println!("{}", format(&Parser::new(&GRAMMAR.parse()?)?, &text)?);
    Ok(())
}

#[test]
fn comments_stay_and_a_second_run_changes_nothing() {
    let parser = Parser::new(&GRAMMAR.parse().unwrap()).unwrap();
    let expected = "# powers\nlet n = 1;\nwhile n < 30 {\n    print (n); # this one\n    # next\n    \
                    let n = n * # times\n    3;\n}\n# done";
    assert_eq!(format(&parser, SAMPLE).unwrap(), expected);
    assert_eq!(format(&parser, expected).unwrap(), expected);
}
