//! `lalrpop FILE`: parses JSON into the flex and bison baseline's tree, and prints the number of
//! nodes. The parser is by recursive ascent, LALRPOP's faster form.

use glrdbg_peers::{Fallible, path};
use logos::Logos;

lalrpop_util::lalrpop_mod!(json, "/bin/lalrpop/json.rs");

#[derive(Logos, Clone, Copy, Debug)]
#[logos(utf8 = false, skip r"[ \t\r\n]+")]
pub enum Token {
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("null")]
    Null,
    #[regex(br#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    String,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
}

/// Words in one arena. A token is its kind, offset and length; a reduction is its rule and
/// children. A node is named by the index of its first word.
pub struct Tree {
    words: Vec<u32>,
    nodes: usize,
}

impl Tree {
    #[inline]
    fn put<const N: usize>(&mut self, head: u32, rest: [u32; N]) -> u32 {
        let node = self.words.len() as u32;
        self.words.push(head);
        self.words.extend_from_slice(&rest);
        self.nodes += 1;
        node
    }

    #[inline]
    fn leaf(&mut self, kind: Token, start: u32, end: u32) -> u32 {
        self.put(1 << 31 | kind as u32, [start, end - start])
    }

    #[inline]
    fn node<const N: usize>(&mut self, rule: u32, children: [u32; N]) -> u32 {
        self.put(rule << 8 | N as u32, children)
    }
}

fn main() -> Fallible<()> {
    let text = std::fs::read(path(1)?)?;
    // As in the baseline, the arena never moves, and what is not used is never touched.
    let mut tree = Tree { words: Vec::with_capacity(8 * text.len()), nodes: 0 };
    let tokens = Token::lexer(&text[..]).spanned();
    let tokens = tokens.map(|(token, at)| Ok((at.start as u32, token?, at.end as u32)));
    json::ValueParser::new().parse(&mut tree, tokens).map_err(|_| "rejected")?;
    println!("{}", std::hint::black_box(&tree).nodes);
    std::process::exit(0)
}
