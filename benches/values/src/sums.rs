//! A million small sums, each parsed and evaluated by itself.

use glrdbg_engine::Parser;
use logos::Logos;

use crate::Fallible;

lalrpop_util::lalrpop_mod!(generated, "/sums.rs");

const SUMS: usize = 1_000_000;
/// Too many for a processor to learn their branches by heart.
const DIFFERENT: usize = 10_000;
const BYTES: usize = 30;

const GRAMMAR: &str = r#"
    %skip / +/
    %token NUMBER /[0-9]+/
    %left "+" "-"
    %left "*"
    %hide "+" "-" "*" "(" ")" NUMBER
    %inline sum
    sum : sum "+" sum -> add | sum "-" sum -> subtract | sum "*" sum -> multiply | NUMBER -> number | "(" sum ")" ;
"#;

#[derive(Logos, Clone, Copy, Debug)]
#[logos(skip " +")]
pub enum Token<'t> {
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Times,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex("[0-9]+")]
    Number(&'t str),
}

pub fn number(digits: &str) -> i64 {
    digits.parse().unwrap_or(0)
}

fn texts() -> Vec<String> {
    let mut seed = 1u64;
    let mut below = |bound: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) % bound
    };
    let text = |_| {
        let mut text = below(1000).to_string();
        while text.len() < BYTES - 4 {
            let operator = ["+", "-", "*"][below(3) as usize];
            text += &match below(5) {
                0 => format!(" {operator} ({} + {})", below(100), below(10)),
                _ => format!(" {operator} {}", below(1000)),
            };
        }
        text
    };
    (0..DIFFERENT).map(text).collect()
}

fn total(mut evaluate: impl FnMut(&str) -> Fallible<i64>) -> Fallible<i64> {
    texts()
        .iter()
        .cycle()
        .take(SUMS)
        .try_fold(0i64, |total, text| Ok(total.wrapping_add(evaluate(text)?)))
}

pub fn by_lalrpop() -> Fallible<i64> {
    let parser = generated::SumParser::new();
    total(|text| {
        let tokens = Token::lexer(text).spanned().map(|(token, at)| Ok((at.start, token?, at.end)));
        Ok(parser.parse(tokens).map_err(|_| "rejected")?)
    })
}

pub fn by_evaluator() -> Fallible<i64> {
    let parser = Parser::new(&GRAMMAR.parse()?)?;
    let mut evaluator = parser.evaluator::<i64>();
    total(|text| {
        Ok(evaluator.evaluate(
            text,
            #[inline(always)]
            |node, mut children| {
                let mut operand = || children.next_value().unwrap_or(0);
                match node.label_id() {
                    Some(0) => operand().wrapping_add(operand()),
                    Some(1) => operand().wrapping_sub(operand()),
                    Some(2) => operand().wrapping_mul(operand()),
                    Some(_) => number(node.text()),
                    None => operand(),
                }
            },
        )?)
    })
}
