//! Reports as text, as JSON, as pictures and on handouts.

use std::io::{self, Write};

use glrdbg_engine::workbench::{Diagram, Fact, Report, Section};
use serde_json::{Map, Value, json};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::handout::{Handout, PageFormat, Table};
use crate::picture::{Direction, Figure, Graph};
use crate::print::text::escape;
use crate::print::{Columns, Role, Theme};

/// The reports of one command.
pub struct Findings(pub Vec<Report>);

impl Findings {
    /// Prints everything in the form that was asked for, and gives the exit status.
    pub fn print(&self, json: bool, format: Option<PageFormat>, context: &mut Context) -> Outcome {
        self.0.iter().for_each(|report| context.report(&report.warnings));
        match format.and_then(|format| Some((format.picture()?, self.picture()))) {
            Some((format, Some(graph))) => graph.write(format, &mut context.out)?,
            Some((_, None)) => {
                return Err(Failure::invalid("this result has no picture")
                    .with_help("give --format latex or markdown"));
            }
            None if let Some(markup) = format.and_then(PageFormat::markup) => {
                let mut handout = Handout::default();
                self.add_to(&mut handout)?;
                handout.write(markup, &mut context.out)?;
            }
            None if json => context.out.json(&Value::Object(self.json()))?,
            None => self.write_text(false, context.theme, &mut context.out)?,
        }
        Ok(if self.0.iter().any(|report| report.rejected) {
            Status::Rejected
        } else {
            Status::Done
        })
    }

    /// A blank line parts the sections from each other, and from any text that they `follow`.
    /// Before a file they are comments, so that the whole output reads back.
    pub fn write_text(
        &self,
        mut follow: bool,
        theme: Theme,
        out: &mut impl Write,
    ) -> io::Result<()> {
        for report in &self.0 {
            let margin = if report.file.is_some() { "# " } else { "" };
            for section in &report.sections {
                if std::mem::replace(&mut follow, true) {
                    writeln!(out)?;
                }
                section_text(section, theme)
                    .lines()
                    .try_for_each(|it| writeln!(out, "{margin}{it}"))?;
            }
            if let Some(file) = &report.file {
                if follow {
                    writeln!(out)?;
                }
                file.lines().try_for_each(|line| writeln!(out, "{}", escape(line)))?;
            }
        }
        Ok(())
    }

    pub fn add_to(&self, handout: &mut Handout) -> Result<(), Failure> {
        for report in &self.0 {
            for Section { title, header, rows, lines, .. } in &report.sections {
                handout.heading(title);
                handout.table(Table {
                    header: header.clone(),
                    rows: rows.clone(),
                    rules: Vec::new(),
                })?;
                handout.lines(lines.iter().map(String::as_str))?;
            }
            if let Some(file) = &report.file {
                handout.heading("result");
                handout.lines(file.lines())?;
            }
        }
        Ok(())
    }

    pub fn json(&self) -> Map<String, Value> {
        let facts = self.0.iter().flat_map(|report| &report.facts);
        let mut object: Map<_, _> =
            facts.map(|(key, fact)| ((*key).to_owned(), value(fact))).collect();
        let sections = self.0.iter().flat_map(|report| &report.sections);
        let steps: Vec<Value> = (sections.filter(|section| section.is_step))
            .map(|it| json!({"title": it.title, "header": it.header, "rows": it.rows, "lines": it.lines}))
            .collect();
        if !steps.is_empty() {
            object.insert("steps".to_owned(), Value::Array(steps));
        }
        object
    }

    pub fn picture(&self) -> Option<Graph> {
        self.0.iter().find_map(|report| report.diagram.as_ref()).map(graph)
    }
}

fn section_text(section: &Section, theme: Theme) -> String {
    let painted = |role: Role, text: &str| match text {
        "" => String::new(),
        _ => theme.paint(role, escape(text)).to_string(),
    };
    let indent = if section.title.is_empty() { 0 } else { 2 };
    let mut table = Columns::new().indent(indent);
    if !section.header.is_empty() && !section.rows.is_empty() {
        table.row(section.header.iter().map(|name| painted(Role::Faint, name)));
    }
    section.rows.iter().for_each(|row| table.row(row.iter().map(|cell| escape(cell))));
    let mut text = painted(Role::Strong, &section.title) + if indent > 0 { "\n" } else { "" };
    text += &table.to_string();
    text.extend(section.lines.iter().map(|line| format!("{:indent$}{}\n", "", escape(line))));
    text
}

fn value(fact: &Fact) -> Value {
    match fact {
        Fact::Flag(flag) => json!(flag),
        Fact::Number(number) => json!(number),
        Fact::Text(text) => json!(text),
        Fact::List(items) => items.iter().map(value).collect(),
        Fact::Record(fields) => fields.iter().map(|(key, it)| (key.clone(), value(it))).collect(),
        _ => Value::Null,
    }
}

/// Whether a line of a label is a move of a finite or pushdown automaton that takes no input.
fn reads_nothing(line: &str) -> bool {
    line == "ε" || line.starts_with("ε: ") || line.starts_with("ε, ") && line.contains(" / ")
}

fn graph(diagram: &Diagram) -> Graph {
    let (mut graph, shape) = match diagram.initial.is_empty() {
        true => (Graph::ordered(), Figure::Plain),
        false => (Graph::new(Direction::Right), Figure::Ellipse),
    };
    let arrows: Vec<_> = diagram.initial.iter().map(|_| graph.node(Figure::Point, "")).collect();
    let mut shapes = vec![shape; diagram.nodes.len()];
    diagram.accepting.iter().for_each(|&state| shapes[state] = Figure::DoubleEllipse);
    let nodes: Vec<_> =
        diagram.nodes.iter().zip(shapes).map(|(it, shape)| graph.node(shape, it)).collect();
    arrows
        .into_iter()
        .zip(&diagram.initial)
        .for_each(|(from, &to)| graph.edge(from, nodes[to], ""));
    for (from, to, label) in &diagram.edges {
        graph.edge(nodes[*from], nodes[*to], label);
        if !label.is_empty() && label.lines().all(reads_nothing) {
            graph.dash_last_edge();
        }
    }
    graph
}
