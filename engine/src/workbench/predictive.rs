//! FIRST_k, FOLLOW_k and the LL(k) table, as reports.

use super::budget::Budget;
use super::report::{Report, Section, counted, joined, sequence};
use super::{Fact, Workbench};
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, Symbol, TermId};
use crate::limits::Halt;
use crate::ll::{LlTable, Lookaheads, Prediction, Row, Word, set_text, word_text};
use crate::source::{Code, Diagnostic};

/// With more lookaheads than this, the table lists its cells.
const MOST_COLUMNS: usize = 12;

impl Workbench {
    /// FIRST_k and FOLLOW_k of each useful non-terminal.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `k` is 0, and [`Error::Limit`].
    pub fn lookahead_sets(&self, grammar: &Grammar, k: usize) -> Result<Report, Error> {
        let (cfg, budget) = (&*grammar.cfg, self.budget("the lookahead sets"));
        let sets = Lookaheads::new(cfg, positive(k)?, &self.limits)?;
        let names = [format!("FIRST_{k}"), format!("FOLLOW_{k}")];
        let mut section = Section::table(names.join(" and "), &["symbol", &names[0], &names[1]]);
        let (mut firsts, mut follows) = (Vec::new(), Vec::new());
        for &head in sets.heads() {
            let (name, first, follow) =
                (&cfg.nonterminals[head].name, sets.first(head), sets.follow(head));
            budget
                .row(&mut section, [name.clone(), set_text(cfg, &first), set_text(cfg, &follow)])?;
            firsts.push((name.clone(), words_fact(cfg, &first)));
            follows.push((name.clone(), words_fact(cfg, &follow)));
        }
        let mut report = Report::default();
        report.result(section);
        report.fact("first_k", Fact::Record(firsts));
        report.fact("follow_k", Fact::Record(follows));
        Ok(report)
    }

    /// The LL(k) table with its conflicts.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `k` is 0, and [`Error::Limit`].
    pub fn ll_table(&self, grammar: &Grammar, k: usize) -> Result<Report, Error> {
        let (cfg, budget) = (&*grammar.cfg, self.budget("the LL table"));
        let table = LlTable::build_whole(cfg, positive(k)?, &self.limits)?;
        let view = View { cfg, table: &table, budget: &budget };
        let (cells, conflicts) = view.cells()?;
        let mut section = view.section(format!("LL({k}) table"))?;
        for (row, word) in &conflicts {
            let rules = table.cell(*row, word).map(|it| format!("`{}`", cfg.rule_text(it.rule)));
            let cell = format!("[{}, {}]", view.row_name(*row), word_text(cfg, word));
            section.lines.push(format!("conflict in {cell}: {}", joined(rules, " and ")));
        }
        section.lines.push(match conflicts.len() {
            0 => format!("the grammar is LL({k})"),
            count => format!("the grammar is not LL({k}): {}", counted(count, "conflict")),
        });
        let mut report = Report::default();
        report.result(section);
        let fields = [
            ("k", k.into()),
            ("is_ll", conflicts.is_empty().into()),
            ("conflicts", Fact::list(conflicts.iter().map(|(row, word)| view.fact(*row, word)))),
            ("cells", cells),
        ];
        report.fact("ll", Fact::record(fields));
        Ok(report)
    }
}

fn positive(k: usize) -> Result<usize, Diagnostic> {
    if k == 0 { Err(Code::Usage.error("the lookahead must be at least 1 token")) } else { Ok(k) }
}

fn word_fact(cfg: &Cfg, word: &[TermId]) -> Fact {
    Fact::list(word.iter().map(|&id| cfg.name(Symbol::Term(id))))
}

fn words_fact(cfg: &Cfg, words: &[Word]) -> Fact {
    Fact::list(words.iter().map(|word| word_fact(cfg, word)))
}

struct View<'a> {
    cfg: &'a Cfg,
    table: &'a LlTable,
    budget: &'a Budget<'a>,
}

impl View<'_> {
    /// Every filled cell, and the places of those that hold several rules.
    fn cells(&self) -> Result<(Fact, Vec<(Row, Word)>), Halt> {
        let (mut cells, mut conflicts) = (Vec::new(), Vec::new());
        for row in self.table.rows() {
            for word in self.table.lookaheads([row]) {
                self.budget.spend(self.cell_text(row, &word).len() + size_of::<Fact>())?;
                cells.push(self.fact(row, &word));
                if self.table.cell(row, &word).count() > 1 {
                    conflicts.push((row, word));
                }
            }
        }
        Ok((Fact::List(cells), conflicts))
    }

    fn fact(&self, row: Row, word: &[TermId]) -> Fact {
        let rules = self.table.cell(row, word).map(|it| self.cfg.rule_text(it.rule));
        Fact::record([
            ("row", self.row_name(row).into()),
            ("symbol", self.cfg.nonterminals[self.table.head(row)].name.as_str().into()),
            ("lookahead", word_fact(self.cfg, word)),
            ("rules", Fact::list(rules)),
        ])
    }

    fn section(&self, title: String) -> Result<Section, Halt> {
        let columns = self.table.lookaheads(self.table.rows());
        let is_listed = columns.len() > MOST_COLUMNS;
        let header: &[&str] =
            if is_listed { &["symbol", "lookahead", "expands to"] } else { &[""] };
        let mut section = Section::table(title, header);
        if !is_listed {
            section.header.extend(columns.iter().map(|word| word_text(self.cfg, word)));
        }
        for row in self.table.rows() {
            if is_listed {
                for word in self.table.lookaheads([row]) {
                    let (lookahead, cell) =
                        (word_text(self.cfg, &word), self.cell_text(row, &word));
                    self.budget.row(&mut section, [self.row_name(row), lookahead, cell])?;
                }
            } else {
                let cells = columns.iter().map(|word| self.cell_text(row, word));
                let cells: Vec<String> = [self.row_name(row)].into_iter().chain(cells).collect();
                self.budget.row(&mut section, cells)?;
            }
            if let Some(context) = self.table.context(row) {
                let line = format!(
                    "{} is followed by {}",
                    self.row_name(row),
                    set_text(self.cfg, context)
                );
                self.budget.spend(line.len())?;
                section.lines.push(line);
            }
        }
        Ok(section)
    }

    /// Where the table tells contexts apart, a row is `A#2`.
    fn row_name(&self, row: Row) -> String {
        let name = &self.cfg.nonterminals[self.table.head(row)].name;
        self.table.context(row).map_or_else(|| name.clone(), |_| format!("{name}#{}", row.index()))
    }

    fn cell_text(&self, row: Row, word: &[TermId]) -> String {
        joined(self.table.cell(row, word).map(|prediction| self.expansion(prediction)), " | ")
    }

    fn expansion(&self, prediction: &Prediction) -> String {
        let mut rows = prediction.rows.iter();
        sequence(self.cfg.rules[prediction.rule].rhs.iter().map(|&symbol| {
            let row = matches!(symbol, Symbol::Nonterm(_)).then(|| rows.next()).flatten();
            row.map_or_else(|| self.cfg.spelling(symbol).to_owned(), |&row| self.row_name(row))
        }))
    }
}
