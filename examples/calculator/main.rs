//! A calculator: a grammar with precedence, and a fold over its one tree.
//!
//! `cargo run --example calculator -- '-2 * (3 + 4)'`

use glrdbg_engine::{Error, Grammar, Parser};

const GRAMMAR: &str = r#"
    %skip  /\s+/
    %token NUMBER /[0-9]+(\.[0-9]+)?/
    %left  "+" "-"
    %left  "*" "/"
    %right NEG

    expr : expr ("+" | "-" | "*" | "/") expr | "-" expr %prec NEG | "(" expr ")" | NUMBER ;
"#;

enum Value<'t> {
    Number(f64),
    Sign(&'t str),
}

fn evaluate(text: &str) -> Result<f64, Error> {
    use Value::{Number, Sign};

    let grammar: Grammar = GRAMMAR.parse()?;
    let forest = Parser::new(&grammar)?.parse(text)?;
    let value = forest.tree().fold(
        |token| token.text().parse().map_or(Sign(token.text()), Number),
        |_, rule, children| match children[..] {
            [Number(a), Sign("+"), Number(b)] => Number(a + b),
            [Number(a), Sign("-"), Number(b)] => Number(a - b),
            [Number(a), Sign("*"), Number(b)] => Number(a * b),
            [Number(a), Sign("/"), Number(b)] => Number(a / b),
            [Sign("-"), Number(a)] => Number(-a),
            [Number(a)] | [Sign("("), Number(a), Sign(")")] => Number(a),
            _ => unreachable!("{rule} has no meaning"),
        },
    );
    let Number(result) = value else { unreachable!("an expression is a number") };
    Ok(result)
}

fn main() {
    let text = std::env::args().nth(1).unwrap_or_else(|| "-2 * 3 - 4 * 5".to_owned());
    match evaluate(&text) {
        Ok(result) => println!("{text} = {result}"),
        Err(error) => {
            eprintln!("{error}");
            std::process::exit(1);
        }
    }
}

#[test]
fn precedence_holds() {
    assert_eq!(evaluate("-2 * 3 - 4 * 5").unwrap(), -26.0);
    assert_eq!(evaluate("8 / 2 / (1 + 1)").unwrap(), 2.0);
}
