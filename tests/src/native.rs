//! Random grammars that draw on every feature of the native notation, over three characters.

use std::fmt;

use fastrand::Rng;
use glrdbg_engine::{Grammar, Source};
use proptest::prelude::*;

const HEADS: [&str; 4] = ["s", "p", "q", "r"];

/// A grammar that can be read, and the characters of its inputs.
#[derive(Clone)]
pub struct NativeCase {
    pub text: String,
    pub letters: &'static str,
}

impl fmt::Debug for NativeCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{}over {:?}", self.text, self.letters)
    }
}

pub fn cases() -> impl Strategy<Value = NativeCase> {
    any::<u64>().no_shrink().prop_map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let is_sound = |case: &NativeCase| Grammar::read(Source::new("g.glr", &case.text)).is_ok();
        std::iter::repeat_with(|| draw(&mut rng)).find(is_sound).expect("the draws never end")
    })
}

/// The declarations of a lexer, the tokens that rules may name, and the characters of inputs.
type Lexer = (&'static str, &'static [&'static str], &'static str);

const LITERALS: &[&str] = &[r#""a""#, r#""b""#, r#""c""#];
const WITH_WORD: &[&str] = &[r#""a""#, r#""b""#, r#""c""#, "W"];
const WITH_PAIR: &[&str] = &[r#""a""#, r#""b""#, r#""c""#, r#""aa""#];

const LEXERS: &[Lexer] = &[
    ("%characters", &[r#""a""#, r#""b""#, r#""c""#, "[ab]", "[^a]", r#""ab""#], "abc"),
    ("%characters", LITERALS, "abc"),
    ("", WITH_PAIR, "abc"),
    ("", &[r#""a"i"#, r#""A""#, r#""b""#, r#""A"i"#], "aAb"),
    ("%skip / +/", &[r#""a""#, r#""b""#, r#""aa""#], "ab "),
    ("%token W /[ab]+/", WITH_WORD, "abc"),
    ("%token W \"w\" /[bc]/\n%token X /c+/", &[r#""a""#, r#""w""#, "W", "X"], "abc"),
    ("%fragment F /[bc]/\n%token W /{F}a?/ %shortest", &[r#""a""#, r#""b""#, "W"], "abc"),
    ("%token W /b/ %before /c/\n%token X /a(?!a)|bb/", &[r#""b""#, r#""c""#, "W", "X"], "abc"),
    (
        "%token W /a+/ %line-start\n%error /cc/\n%external X",
        &[r#""a""#, r#""c""#, "W", "X"],
        "ac\n",
    ),
    ("%more \"c\"", &[r#""a""#, r#""b""#], "abc"),
    (
        "%token O \"c\" -> push(m)\n%mode m {\n  %token C \"c\" -> pop\n  %token W /[ab]/\n}",
        &[r#""a""#, r#""b""#, "O", "C", "W"],
        "abc",
    ),
    ("%token EOF $end", &[r#""a""#, r#""b""#, "EOF"], "abc"),
    ("%token EOF $end\n%optional-end", &[r#""a""#, r#""b""#, "EOF"], "abc"),
    ("", &[r#""a""#, r#""b""#, r#""c""#, "error", "$end"], "abc"),
    ("%token W /[ab]/\n%contextual", WITH_WORD, "abc"),
    ("%token W /a+/\n%contextual W", WITH_WORD, "abc"),
    ("%token W /[abc]/\n%soft W \"a\" \"b\"", &[r#""a""#, r#""b""#, "W"], "abc"),
    ("%split \"aa\" \"a\" \"a\"", WITH_PAIR, "abc"),
    ("%optional \"c\"", LITERALS, "abc"),
    ("%insert \"c\" %before \"b\" $end", LITERALS, "abc"),
    ("%skip / +/\n%layout NL IN OUT", &[r#""a""#, "NL", r#""a""#, "IN", "OUT"], "a \n"),
];

fn draw(rng: &mut Rng) -> NativeCase {
    let (lexer, tokens, letters) =
        if rng.bool() { ("", LITERALS, "abc") } else { LEXERS[rng.usize(..LEXERS.len())] };
    let heads = &HEADS[..rng.usize(1..=HEADS.len())];
    // Plain rules have the conflicts that fixes settle, so most grammars have little else.
    let sugar = [0, 10, 10, 35][rng.usize(..4)];
    let mut writer = Writer { rng, tokens, heads, sugar, ranked: Vec::new() };
    let mut lines = vec![lexer.to_owned()];
    lines.extend(writer.precedence());
    lines.extend(heads.iter().map(|head| writer.rule(head)));
    if writer.chance(20) {
        let head = writer.any(heads);
        lines.push(format!("{head} : {} ;", writer.alternative(head)));
    }
    lines.extend(writer.declaration());
    if lines.iter().any(|line| line.contains("list(")) {
        lines.push("list(x, between) : x | x between list(x, between) ;".to_owned());
    }
    NativeCase { text: lines.join("\n") + "\n", letters }
}

struct Writer<'a> {
    rng: &'a mut Rng,
    tokens: &'a [&'a str],
    heads: &'a [&'a str],
    /// The chance, in percent, of anything but a plain symbol.
    sugar: u8,
    /// What has a precedence.
    ranked: Vec<&'a str>,
}

impl<'a> Writer<'a> {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn any<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())]
    }

    fn precedence(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        while self.chance(35) {
            let name = if self.chance(15) { "LEVEL" } else { self.any(self.tokens) };
            if !self.ranked.contains(&name) {
                self.ranked.push(name);
                let keyword = self.any(&["%left", "%left", "%right", "%nonassoc", "%precedence"]);
                lines.push(format!("{keyword} {name}"));
            }
        }
        lines
    }

    fn declaration(&mut self) -> Option<String> {
        let (head, token) = (self.any(self.heads), self.any(self.tokens));
        Some(match self.rng.u8(..30) {
            0 => format!("%start {head}"),
            1 => format!("%start s {head}"),
            2 => format!("%longest {head}"),
            3 => format!("%inline {head}"),
            4 => format!("%collapse {head}"),
            5 => format!("%hide {head} {token}"),
            6 => "%flat".to_owned(),
            7 => "%expect 2\n%expect-rr 1".to_owned(),
            8..11 => format!("%table {}", self.any(&["lalr", "ielr", "lr1"])),
            _ => return None,
        })
    }

    fn rule(&mut self, head: &str) -> String {
        let mut alternatives: Vec<_> =
            (0..self.rng.usize(..3)).map(|_| self.alternative(head)).collect();
        let end = if self.chance(20) { "%empty" } else { self.any(self.tokens) };
        alternatives.insert(self.rng.usize(..=alternatives.len()), end.to_owned());
        format!("{head} : {} ;", alternatives.join(" | "))
    }

    fn alternative(&mut self, head: &str) -> String {
        let body = match self.rng.u8(..10) {
            0 | 1 => format!("{head} {} {head}", self.part(1)),
            2 => format!("{} {head}", self.sequence(1)),
            3 => format!("{head} {}", self.part(1)),
            _ => self.sequence(2),
        };
        let ranked = self.ranked.clone();
        let attribute = match self.rng.u8(..8) {
            0 if !ranked.is_empty() => format!(" %prec {}", self.any(&ranked)),
            1 if self.chance(self.sugar * 2) => format!(" -> {head}_label"),
            2 | 3 if self.chance(self.sugar * 2) => self
                .any(&[" %no-prec", " %dprec 2", " %prefer", " %avoid", " %weight -1"])
                .to_owned(),
            _ => String::new(),
        };
        body + &attribute
    }

    fn sequence(&mut self, depth: u8) -> String {
        (0..self.rng.usize(1..=3)).map(|_| self.part(depth)).collect::<Vec<_>>().join(" ")
    }

    fn symbol(&mut self) -> &'a str {
        if self.chance(45) { self.any(self.heads) } else { self.any(self.tokens) }
    }

    fn part(&mut self, depth: u8) -> String {
        let (symbol, token) = (self.symbol(), self.any(self.tokens));
        if depth == 0 || !self.chance(self.sugar) {
            return symbol.to_owned();
        }
        let suffix = self.any(&["?", "?", "*", "*", "+", "{2}", "{1,2}", "{2,}"]);
        match self.rng.u8(..14) {
            0 | 1 => format!("!{token}"),
            2 => format!("({symbol}{suffix} - {token})"),
            3 => format!("({} | {})", self.sequence(depth - 1), self.part(depth - 1)),
            4 => format!("({}){suffix}", self.sequence(depth - 1)),
            5 => format!("({symbol} {} {token})", self.any(&["++", "**"])),
            6 => format!("list({symbol}, {token})"),
            7 => format!("field={symbol}"),
            8 => format!("~{symbol}"),
            9 => format!("!{}", self.any(self.heads)),
            _ => format!("{symbol}{suffix}"),
        }
    }
}
