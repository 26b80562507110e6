//! A handout as a LaTeX document. Its paper grows with its widest table, so that nothing runs off it.

use std::io::{self, Write};

use super::document::{Block, Table};
use crate::print::text::width;

/// In points: of a typewriter character, of the gap between columns, and of A4 and its two margins.
const CHARACTER: f64 = 5.3;
const GAP: f64 = 12.0;
const PAPER: f64 = 597.0;
const MARGINS: f64 = 114.0;
/// TeX knows no greater length.
const WIDEST_PAPER: f64 = 16_000.0;

/// `\unichar` sets a character if the engine can, and else its number.
const PREAMBLE: &str = r"\usepackage{iftex,longtable,graphicx}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
  \newcommand\unichar[2]{\ifcsname u8:\detokenize{#2}\endcsname#2\else\fbox{\tiny U+#1}\fi}
\else
  \newcommand\unichar[2]{\iffontchar\font`#2 #2\else\fbox{\tiny U+#1}\fi}
\fi
\setcounter{LTchunksize}{500}\setlength\parindent{0pt}\setlength\LTleft{0pt}\pagestyle{empty}";

pub(super) fn write(blocks: &[Block], out: &mut impl Write) -> io::Result<()> {
    let paper =
        blocks.iter().map(|block| points(block) + MARGINS).fold(PAPER, f64::max).min(WIDEST_PAPER);
    writeln!(out, "\\documentclass{{article}}")?;
    writeln!(
        out,
        "\\usepackage[paperwidth={paper:.0}pt,paperheight=297mm,margin=2cm]{{geometry}}\n{PREAMBLE}"
    )?;
    if blocks.iter().any(|block| matches!(block, Block::Tree(_))) {
        writeln!(out, "\\usepackage{{forest,adjustbox}}")?;
    }
    writeln!(out, "\\begin{{document}}\n\\ttfamily")?;
    for block in blocks {
        writeln!(out)?;
        match block {
            Block::Heading(text) => writeln!(out, "\\subsection*{{{}}}", escape(text))?,
            Block::Table(table) => write_table(table, out)?,
            Block::Lines(lines) => {
                lines
                    .iter()
                    .try_for_each(|line| writeln!(out, "\\mbox{{{}}}\\par", escape(line)))?;
            }
            Block::Tree(nodes) => write_tree(nodes, out)?,
        }
    }
    writeln!(out, "\n\\end{{document}}")
}

fn points(block: &Block) -> f64 {
    // A sign from the mathematical fonts takes up to two characters' room, and a number in a box five.
    let room = |c: char| {
        if c.is_ascii() {
            0
        } else if sign(c).is_some() {
            1
        } else {
            3
        }
    };
    let across =
        |text: &String| (width(text) + text.chars().map(room).sum::<usize>()) as f64 * CHARACTER;
    match block {
        Block::Lines(lines) => lines.iter().map(across).fold(0.0, f64::max),
        Block::Table(table) => {
            let cells = |column| {
                table.rows.iter().chain([&table.header]).filter_map(move |row| row.get(column))
            };
            (0..table.columns())
                .map(|column: usize| cells(column).map(across).fold(0.0, f64::max) + GAP)
                .sum()
        }
        Block::Heading(_) | Block::Tree(_) => 0.0,
    }
}

fn write_table(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let columns: String =
        (0..table.columns()).map(|it| if table.rules.contains(&it) { "|l" } else { "l" }).collect();
    let cells =
        |row: &[String]| row.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(" & ");
    writeln!(out, "\\begin{{longtable}}{{{columns}}}")?;
    if !table.header.is_empty() {
        writeln!(out, "{} \\\\ \\hline", cells(&table.header))?;
    }
    table.rows.iter().try_for_each(|row| writeln!(out, "{} \\\\", cells(row)))?;
    writeln!(out, "\\end{{longtable}}")
}

fn write_tree(nodes: &[(usize, String)], out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "\\adjustbox{{max width=\\linewidth,max totalheight=.9\\textheight}}{{\\begin{{forest}}"
    )?;
    writeln!(out, "for tree={{parent anchor=south,child anchor=north}}")?;
    for (index, (depth, label)) in nodes.iter().enumerate() {
        let closed = depth + 1 - nodes.get(index + 1).map_or(0, |next| next.0);
        writeln!(
            out,
            "{}[{{\\strut {}}}{}",
            "  ".repeat(*depth),
            escape(label),
            "]".repeat(closed)
        )?;
    }
    writeln!(out, "\\end{{forest}}}}\\par")
}

/// The mathematical sign for `c`.
fn sign(c: char) -> Option<&'static str> {
    const GREEK: [&str; 25] = [
        "alpha",
        "beta",
        "gamma",
        "delta",
        "varepsilon",
        "zeta",
        "eta",
        "theta",
        "iota",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "xi",
        "mathit{o}",
        "pi",
        "rho",
        "varsigma",
        "sigma",
        "tau",
        "upsilon",
        "varphi",
        "chi",
        "psi",
        "omega",
    ];
    Some(match c {
        'α'..='ω' => GREEK[c as usize - 'α' as usize],
        '→' => "rightarrow",
        '⇒' => "Rightarrow",
        '•' => "bullet",
        '∅' => "emptyset",
        '⊥' => "bot",
        '…' => "ldots",
        '∧' => "wedge",
        '∨' => "vee",
        '≤' => "leq",
        '≥' => "geq",
        '≠' => "neq",
        _ => return None,
    })
}

fn escape(text: &str) -> String {
    let (mut escaped, mut follows_space) = (String::new(), true);
    for c in text.chars() {
        match c {
            ' ' if follows_space => escaped += "\\ ",
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', c]),
            '\\' => escaped += "\\textbackslash{}",
            '^' => escaped += "\\textasciicircum{}",
            '~' => escaped += "\\textasciitilde{}",
            '`' => escaped += "\\textasciigrave{}",
            '\'' => escaped += "\\textquotesingle{}",
            '"' => escaped += "\\textquotedbl{}",
            // Braces keep these from joining into a ligature, or from being read as an option of `\\`.
            '[' | '*' => escaped.extend(['{', c, '}']),
            '-' | '<' | '>' | ',' => escaped.extend([c, '{', '}']),
            _ if c.is_ascii() => escaped.push(c),
            _ if let Some(sign) = sign(c) => escaped += &format!("$\\{sign}$"),
            _ => escaped += &format!("\\unichar{{{:04X}}}{{{c}}}", u32::from(c)),
        }
        follows_space = c == ' ';
    }
    escaped
}
