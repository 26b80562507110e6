//! What the workbench's commands share: finding automata, and their reports in every format.

use std::io::{self, Write};
use std::path::Path;

use glrdbg_engine::workbench::{Diagram, Fact, Report, Section, Workbench};
use glrdbg_engine::{Grammar, Limits, Source};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::handout::{Handout, PageFormat, Table};
use crate::load::{GrammarArgs, Sources, files};
use crate::picture::{Direction, Figure, Graph};
use crate::print::text::escape;
use crate::print::{Columns, Output, Role, Theme, json};

request! {
    #[serde(transparent)]
    pub struct StepsArgs {
        /// Show how each result is reached
        #[arg(long)]
        pub steps: bool,
    }
}

impl StepsArgs {
    pub fn workbench(&self, limits: &Limits) -> Workbench {
        Workbench::new(limits.clone()).steps(self.steps)
    }
}

request! {
    /// The `--format` of a command that has no picture.
    #[serde(transparent)]
    pub struct HandoutArgs {
        /// Write a handout
        #[arg(long, conflicts_with = "json", value_parser = crate::options::one_of(&[PageFormat::Latex, PageFormat::Markdown]))]
        pub format: Option<PageFormat>,
    }
}

/// What a file that stands for an automaton holds.
pub(super) enum Described {
    Automaton(Source),
    Grammar(Grammar),
}

/// A file, or else a bundled automaton with this `extension`, or else a bundled grammar. A file is
/// an automaton unless its name says that it is a grammar.
pub(super) fn describe(
    args: &GrammarArgs,
    input: Option<&Path>,
    extension: &str,
    context: &mut Context,
) -> Result<Described, Failure> {
    let path = &args.grammar;
    let kin = || glrdbg_grammars::automata().iter().filter(|file| file.name.ends_with(extension));
    let is_meant =
        |name: &str| path == Path::new(name) || path == &Path::new(name).with_extension("");
    if let Some(file) = kin().find(|file| is_meant(file.name) && !context.is_file(path)) {
        return Ok(Described::Automaton(Source::new(file.name, file.text)));
    }
    if files::is_named_as_grammar(path) || files::bundled(path, context).is_some() {
        return context.load(args, input).map(Described::Grammar);
    }
    if args.start.is_some() || !args.lexer.is_empty() || args.token_names || args.ignore_case {
        let failure = Failure::invalid("the flags for a grammar do not apply to an automaton");
        return Err(failure.with_help("a grammar's file name ends in .cfg, .glr, .y or .mly"));
    }
    Sources::new(args.encoding, context).read_other(path).map(Described::Automaton).map_err(
        |failure| {
            if context.exists(path) || files::is_stdin(path) {
                return failure;
            }
            let names: Vec<&str> = kin().map(|file| file.name).collect();
            failure.with_help(format!("name a file, or a bundled automaton: {}", names.join(", ")))
        },
    )
}

/// The reports of one command.
pub struct Findings(pub Vec<Report>);

impl Findings {
    /// Reports the warnings of `report`, responds with it, and gives the exit status.
    pub(super) fn conclude(
        report: Report,
        context: &mut Context,
        respond: impl FnOnce(Findings) -> Result<(), Failure>,
    ) -> Outcome {
        context.report(&report.warnings);
        let status = if report.rejected { Status::Rejected } else { Status::Done };
        respond(Findings(vec![report])).map(|()| status)
    }

    pub(super) fn write(
        &self,
        json: bool,
        format: Option<PageFormat>,
        out: &mut Output,
    ) -> Result<(), Failure> {
        if let Some(format) = format.and_then(PageFormat::picture) {
            let none = || {
                Failure::invalid("this result has no picture")
                    .with_help("give --format latex or markdown")
            };
            self.picture().ok_or_else(none)?.write(format, out)?;
        } else if let Some(markup) = format.and_then(PageFormat::markup) {
            let mut handout = Handout::default();
            self.add_to(&mut handout)?;
            handout.write(markup, out)?;
        } else if json {
            out.json(self)?;
        } else {
            self.write_text(false, out)?;
        }
        Ok(())
    }

    /// A blank line parts the sections from each other, and from any text that they `follow`.
    /// Before a file they are comments, so that the whole output reads back.
    pub fn write_text(&self, mut follow: bool, out: &mut Output) -> io::Result<()> {
        for report in &self.0 {
            let margin = if report.file.is_some() { "# " } else { "" };
            for section in &report.sections {
                if std::mem::replace(&mut follow, true) {
                    writeln!(out)?;
                }
                for line in section_text(section, out.theme).lines() {
                    writeln!(out, "{margin}{line}")?;
                }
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

    /// Each fact under its name, and then any `steps`.
    pub(super) fn members(&self) -> Map<String, Value> {
        let facts = self.0.iter().flat_map(|report| &report.facts);
        let mut members: Map<_, _> =
            facts.map(|(key, fact)| ((*key).to_owned(), value(fact))).collect();
        let sections = self.0.iter().flat_map(|report| &report.sections).filter(|it| it.is_step);
        let steps: Vec<_> = sections.map(|it| json::members(SectionJson::new(it))).collect();
        if !steps.is_empty() {
            members.insert("steps".to_owned(), steps.into());
        }
        members
    }

    pub fn picture(&self) -> Option<Graph> {
        self.0.iter().find_map(|report| report.diagram.as_ref()).map(graph)
    }
}

impl Serialize for Findings {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.members().serialize(serializer)
    }
}

record! {
    pub struct SectionJson<'a>(section: &'a Section) {
        title: &'a str = &section.title,
        header: &'a [String] = &section.header,
        rows: &'a [Vec<String>] = &section.rows,
        lines: &'a [String] = &section.lines,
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
        Fact::Flag(flag) => Value::from(*flag),
        Fact::Number(number) => Value::from(*number),
        Fact::Text(text) => Value::from(text.as_str()),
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
    for (from, &to) in arrows.into_iter().zip(&diagram.initial) {
        graph.edge(from, nodes[to], "");
    }
    for (from, to, label) in &diagram.edges {
        graph.edge(nodes[*from], nodes[*to], label);
        if !label.is_empty() && label.lines().all(reads_nothing) {
            graph.dash_last_edge();
        }
    }
    graph
}
