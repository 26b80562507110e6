//! Blocks by indentation: a grammar built in code, fed by a lexer of one's own.
//!
//! `cargo run --example custom_lexer`

use glrdbg_engine::{Error, GrammarBuilder, Parser, Session};

const OUTLINE: &str = "\
fruit
  apple
  pear
    nashi
bread
";

fn parser() -> Result<Parser, Error> {
    let grammar = GrammarBuilder::new()
        .external(&["WORD", "INDENT", "DEDENT"])
        .rule("entries", &["entry"])
        .rule("entries", &["entries", "entry"])
        .rule("entry", &["WORD"])
        .rule("entry", &["WORD", "INDENT", "entries", "DEDENT"])
        .build()?;
    Parser::new(&grammar)
}

/// No regular expression can tell where a block ends, since that takes a stack of depths.
fn feed(session: &mut Session, text: &str) -> Result<(), Error> {
    let mut depths = vec![0];
    for line in text.split_inclusive('\n') {
        let word = line.trim();
        let (margin, rest) = line.split_at(line.len() - line.trim_start().len());
        session.skip(margin);
        if word.is_empty() {
            continue;
        }
        while depths.pop_if(|depth| *depth > margin.len()).is_some() {
            session.push("DEDENT", "")?;
        }
        if depths.last() != Some(&margin.len()) {
            depths.push(margin.len());
            session.push("INDENT", "")?;
        }
        session.push("WORD", word)?;
        session.skip(&rest[word.len()..]);
    }
    depths[1..].iter().try_for_each(|_| session.push("DEDENT", ""))
}

/// The outline with brackets in place of indentation.
fn bracketed(text: &str) -> Result<String, Error> {
    let parser = parser()?;
    let mut session = parser.session()?;
    feed(&mut session, text)?;
    Ok(session.finish()?.tree().fold(
        |token| match token.name() {
            "INDENT" => "(".to_owned(),
            "DEDENT" => ")".to_owned(),
            _ => token.text().to_owned(),
        },
        |_, _, children| children.join(" "),
    ))
}

fn main() -> Result<(), Error> {
    println!("{}", bracketed(OUTLINE)?);
    let parser = parser()?;
    let mut session = parser.session()?;
    feed(&mut session, "fruit")?;
    println!("after a word may come: {}", session.expected()?.join(" "));
    Ok(())
}

#[test]
fn indentation_makes_blocks() {
    assert_eq!(bracketed(OUTLINE).unwrap(), "fruit ( apple pear ( nashi ) ) bread");
    let Err(Error::Syntax(error)) = bracketed("a\n    b\n  c\n") else { panic!() };
    assert_eq!((error.place().line(), error.place().column()), (3, 3));
}
