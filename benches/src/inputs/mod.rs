//! Large inputs and grammars, the same every time. They are written as they are made.

mod phrases;

use std::io::{self, Write};

use phrases::Phrases;

const WORDS: &str = include_str!("words.phrases");

/// C of at least `bytes`, as it looks before preprocessing: functions, types, tables and comments.
pub fn c11(bytes: usize, out: &mut dyn Write) -> io::Result<()> {
    Phrases::read(&[WORDS, include_str!("c11.phrases")]).repeat("unit", bytes, out)
}

/// SQL of at least `bytes`: queries with joins and subqueries, changes to rows, and definitions.
pub fn sql(bytes: usize, out: &mut dyn Write) -> io::Result<()> {
    Phrases::read(&[WORDS, include_str!("sql.phrases")]).repeat("unit", bytes, out)
}

/// TOML of at least `bytes`: tables of keys with values of every type, and comments.
pub fn toml(bytes: usize, out: &mut dyn Write) -> io::Result<()> {
    Phrases::read(&[WORDS, include_str!("toml.phrases")]).repeat("unit", bytes, out)
}

/// A JSON array of at least `bytes` on one line, which ends in `last`.
pub fn json_line(bytes: usize, last: &str, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(b"[")?;
    Phrases::read(&[WORDS, include_str!("json.phrases")]).repeat("unit", bytes, out)?;
    out.write_all(last.as_bytes())
}

/// `piece`, this many `times`, between `first` and `last`.
pub fn run_of(
    [first, piece, last]: [&str; 3],
    times: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all(first.as_bytes())?;
    (0..times).try_for_each(|_| out.write_all(piece.as_bytes()))?;
    out.write_all(last.as_bytes())
}

/// A plain grammar of about this many `rules`, with a keyword for every four. It has `k0 n ;`.
pub fn wide_grammar(rules: usize, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "Program -> Program Statement | Statement")?;
    (0..rules / 4).try_for_each(|i| {
        writeln!(out, "Statement -> k{i} List{i} ;")?;
        writeln!(out, "List{i} -> n | ( List{i} ) | List{i} , n")
    })
}

/// A plain grammar of about this many `rules`, whose non-terminals form one chain. It has `a b`.
pub fn deep_grammar(rules: usize, out: &mut dyn Write) -> io::Result<()> {
    (0..rules / 2).try_for_each(|i| writeln!(out, "A{i} -> a A{} | b", i + 1))?;
    writeln!(out, "A{} -> b", rules / 2)
}

/// A plain grammar of at most this many flat `rules` over 12 phrases and 36 tags, as one reads them off a treebank.
pub fn treebank(rules: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    // A few symbols are far more common than the others.
    let mut skewed = |count: f64| (count.powf(rng.f64()) as usize - 1, rng.bool());
    (0..12).try_for_each(|head| writeln!(out, "P{head} -> t{head}"))?;
    let mut lines = std::collections::BTreeSet::new();
    for _ in 12..rules {
        let mut line = format!("P{} ->", skewed(13.0).0);
        for _ in 0..2 + skewed(9.0).0 {
            line += &match skewed(37.0) {
                (number, true) => format!(" P{}", number % 12),
                (number, false) => format!(" t{number}"),
            };
        }
        lines.insert(line);
    }
    lines.iter().try_for_each(|line| writeln!(out, "{line}"))
}

/// All that `write` writes.
pub fn text(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("writing to memory does not fail");
    String::from_utf8(bytes).expect("every input is UTF-8")
}
