//! A handout in Markdown, with tables as GitHub writes them.

use std::io::{self, Write};

use super::document::{Block, Table};

/// What can start markup within a line.
const INLINE: &str = r"\`*_[]<>|&~$#@:";
/// What can start a list or a heading's underline, at the beginning of one.
const LEADING: &str = "-+=.)";

pub(super) fn write(blocks: &[Block], out: &mut impl Write) -> io::Result<()> {
    for (index, block) in blocks.iter().enumerate() {
        write!(out, "{}", if index > 0 { "\n" } else { "" })?;
        match block {
            Block::Heading(text) => writeln!(out, "### {}", escape(text, ""))?,
            Block::Table(table) => write_table(table, out)?,
            Block::Lines(lines) => {
                let runs = lines.iter().flat_map(|line| line.split(|c| c != '`'));
                let fence = "`".repeat(runs.map(str::len).fold(2, usize::max) + 1);
                writeln!(out, "{fence}text\n{}\n{fence}", lines.join("\n"))?;
            }
            Block::Tree(nodes) => {
                for (depth, label) in nodes {
                    writeln!(out, "{}- {}", "  ".repeat(*depth), escape(label, LEADING))?;
                }
            }
        }
    }
    Ok(())
}

fn write_table(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let line = |row: &[String]| {
        let cell = |column| {
            format!(" {} |", row.get(column).map_or(String::new(), |it: &String| escape(it, "")))
        };
        (0..table.columns()).map(cell).collect::<String>()
    };
    writeln!(out, "|{}\n|{}", line(&table.header), "---|".repeat(table.columns()))?;
    table.rows.iter().try_for_each(|row| writeln!(out, "|{}", line(row)))
}

fn escape(text: &str, more: &str) -> String {
    let backslash = |c: char| (INLINE.contains(c) || more.contains(c)).then_some('\\');
    text.chars().flat_map(|c| backslash(c).into_iter().chain([c])).collect()
}
