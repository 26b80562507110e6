//! What a handout holds, whatever its markup.

use crate::failure::Failure;
use crate::print::text::escape;

/// More would be of no use on paper, and would take TeX minutes.
const MOST_CELLS: usize = 200_000;
const MOST_TREE_NODES: usize = 2_000;
/// TeX nests at most 255 groups.
const DEEPEST_TREE: usize = 200;

#[derive(Default)]
pub struct Handout {
    pub(super) blocks: Vec<Block>,
    cells: usize,
}

/// Its texts are safe for a terminal, but not yet escaped for a markup.
pub(super) enum Block {
    Heading(String),
    Table(Table),
    Lines(Vec<String>),
    /// Each node with its depth, in the order of entry.
    Tree(Vec<(usize, String)>),
}

#[derive(Default)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The columns that a line stands before.
    pub rules: Vec<usize>,
}

impl Table {
    pub fn new(header: &[&str]) -> Self {
        Table { header: header.iter().map(|&name| name.to_owned()).collect(), ..Table::default() }
    }

    pub(super) fn columns(&self) -> usize {
        self.rows.iter().map(Vec::len).fold(self.header.len(), usize::max)
    }
}

impl Handout {
    pub fn heading(&mut self, text: &str) {
        if !text.is_empty() {
            self.blocks.push(Block::Heading(escape(text).into_owned()));
        }
    }

    pub fn table(&mut self, mut table: Table) -> Result<(), Failure> {
        let columns = table.columns();
        self.reserve(columns * table.rows.len())?;
        for row in table.rows.iter_mut().chain([&mut table.header]).filter(|row| !row.is_empty()) {
            row.resize(columns, String::new());
            row.iter_mut().for_each(|cell| *cell = escape(cell).into_owned());
        }
        if !table.rows.is_empty() {
            self.blocks.push(Block::Table(table));
        }
        Ok(())
    }

    pub fn lines<'t>(&mut self, lines: impl IntoIterator<Item = &'t str>) -> Result<(), Failure> {
        let lines: Vec<String> = lines.into_iter().map(|line| escape(line).into_owned()).collect();
        self.reserve(lines.len())?;
        if !lines.is_empty() {
            self.blocks.push(Block::Lines(lines));
        }
        Ok(())
    }

    pub fn tree(&mut self, nodes: impl Iterator<Item = (usize, String)>) -> Result<(), Failure> {
        let nodes = nodes
            .take(MOST_TREE_NODES + 1)
            .map(|(depth, label)| (depth, escape(&label).into_owned()));
        let nodes: Vec<_> = nodes.collect();
        if nodes.len() > MOST_TREE_NODES || nodes.iter().any(|node| node.0 > DEEPEST_TREE) {
            let message = format!(
                "a handout's tree has at most {MOST_TREE_NODES} nodes and {DEEPEST_TREE} levels"
            );
            return Err(Failure::limit(message).with_help("give --compact, or a shorter input"));
        }
        self.reserve(nodes.len())?;
        self.blocks.push(Block::Tree(nodes));
        Ok(())
    }

    /// Fails if `cells` more would be too many.
    pub(super) fn check(&self, cells: usize) -> Result<(), Failure> {
        if self.cells.saturating_add(cells) <= MOST_CELLS {
            return Ok(());
        }
        Err(Failure::limit(format!("a handout has at most {MOST_CELLS} cells and lines"))
            .with_help("ask for a part of it, or leave --format out"))
    }

    fn reserve(&mut self, cells: usize) -> Result<(), Failure> {
        self.check(cells).map(|()| self.cells += cells)
    }
}

/// A rule or an item with its arrow as a book prints it. A symbol `->` stands in quotes there.
pub(super) fn with_arrows(rule: impl ToString) -> String {
    rule.to_string().replace(" -> ", " → ")
}
