//! `glrdbg trees`: lists, counts or draws the trees of one input.

use std::cell::Cell;
use std::io::Write;

use glrdbg_engine::{Count, Error, Forest, Parser, Tree};
use serde::{Deserialize, Serialize};

use super::repair;
use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::{GrammarArgs, InputArgs, TokenArgs};
use crate::options::{DenyArgs, Finding, JsonArgs, ParserArgs};
use crate::print::json::Stream;
use crate::print::text::{escape, plural, trees};
use crate::print::{Offsets, Output};
use crate::project::Project;
use crate::request::{Request, Respond};
use crate::system::App;
use crate::tree::{self, NodeList, Side, Style, TreeFormat};

const LISTED: usize = 10;

/// With more packed nodes than this, `--limit 1` counts nothing.
const CHEAP_TO_COUNT: usize = 10_000;

request! {
    #[command(after_help = "Examples:
  glrdbg trees arith --text 'n + n * n'
  glrdbg trees arith long.txt --nth 3 --format sexp
  glrdbg trees english telescope.txt --forest --format svg > forest.svg")]
    pub struct TreesRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        #[command(flatten)]
        pub input: InputArgs,

        #[command(flatten)]
        pub tokens: TokenArgs,

        /// How to show each tree
        #[arg(long, default_value = "tree")]
        pub format: TreeFormat = TreeFormat::Tree,

        /// On a handout, show this derivation in place of each tree
        #[arg(long, value_name = "SIDE", conflicts_with = "forest")]
        pub derivation: Option<Side>,
        /// List at most this many trees, or all [default: 10; with --forest, 100 readings a node]
        #[arg(long, value_name = "N", value_parser = limit)]
        pub limit: Option<usize>,

        /// Show only the K-th tree, counted from 1
        #[serde(deserialize_with = "ordinal_in_quotes")]
        #[arg(long, value_name = "K", value_parser = ordinal)]
        pub nth: Option<Count>,

        /// Print only the number of trees
        #[arg(long, conflicts_with_all = ["nth", "forest"])]
        pub count: bool,

        /// Fold each chain of single children into one node
        #[arg(long)]
        pub compact: bool,

        /// Draw each character of a character-level tree, and fold no run of them into its text
        #[arg(long)]
        pub characters: bool,

        /// Show the shared forest: each node once, with its readings
        #[arg(long, conflicts_with_all = ["nth", "compact"])]
        pub forest: bool,

        /// Give trees despite syntax errors, with inserted and skipped tokens marked
        #[arg(long)]
        pub recover: bool,
        #[command(flatten)]
        pub json: JsonArgs,

        #[command(flatten)]
        pub deny: DenyArgs,

        #[command(flatten)]
        pub parser: ParserArgs,
    }
}

pub enum Response<'a> {
    Count(CountJson),
    Forest(NodeList<'a>, &'a Offsets),
    /// With `by_characters`, each token is one character.
    Trees {
        trees: Stream<'a, Tree<'a>>,
        by_characters: bool,
        offsets: &'a Offsets,
    },
}

#[derive(Serialize)]
pub struct CountJson {
    /// The number in decimal, or `infinite`.
    pub trees: String,
}

impl Request for TreesRequest {
    type Response<'a> = Response<'a>;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        self.parser.fall_back_on(&project.fill(&mut self.grammar)?);
        Ok(())
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        if self.json.json && !matches!(self.format, TreeFormat::Tree | TreeFormat::Json) {
            return Err(Failure::invalid("--json and --format ask for different formats"));
        }
        if self.derivation.is_some() && self.format.markup().is_none() {
            return Err(Failure::invalid("--derivation is for --format latex or markdown")
                .with_help("as text, give --format leftmost or rightmost"));
        }
        let grammar = context.load(&self.grammar, self.input.path())?;
        let input = self.tokens.apply(self.input.read(&self.grammar, context)?, context)?;
        let bytes = Some(input.text().len() as u64);
        let parser = input.parser(&self.parser.build_for(&grammar, bytes, context)?)?;
        let parse = || match self.recover {
            true => repair::forest(&parser, &input),
            false => Ok((self.parse(&parser, input.text())?, Vec::new())),
        };
        let parsed = context.during("parsing", parse);
        context.report_condition(&parser, input.text(), parsed.as_ref().map(|it| &it.0));
        let sound = parsed.as_ref().map(|(forest, errors)| errors.is_empty().then_some(forest));
        context.report_on((&input, &self.grammar), &parser, sound)?;
        let (forest, errors) = parsed.map_err(|error| input.failure(error))?;
        context.report(&errors);
        let stats = forest.stats();
        let is_dear = stats.packed_nodes - stats.nodes > CHEAP_TO_COUNT;
        if !forest.is_whole() || self.wants_first_alone() && is_dear && forest.is_ambiguous() {
            let (by_characters, offsets) = (grammar.is_character_level(), input.offsets());
            let trees = Stream::new([forest.tree()].into_iter());
            respond(Response::Trees { trees, by_characters, offsets })?;
            let whose =
                grammar.first_tree_of().map_or("the first".to_owned(), |it| format!("{it}'s"));
            let others =
                if self.limit == Some(1) { "--count counts all" } else { tree::NOT_COUNTED };
            context.remark(&format!("this is {whose} tree; {others}"));
        } else {
            self.list_and_count(&forest, input.offsets(), context, respond)?;
        }
        let is_ambiguous = forest.is_ambiguous();
        context.discard(forest);
        let conflicts = self.deny.finds_conflicts(&grammar, &self.parser, context)?;
        let status = if errors.is_empty() { Status::Done } else { Status::Rejected };
        Ok(status.max(self.deny.judge(is_ambiguous, conflicts, context)))
    }

    fn write(&self, response: Response, out: &mut Output) -> Result<(), Failure> {
        let format = if self.json.json { TreeFormat::Json } else { self.format };
        let mut style = Style {
            format,
            compact: self.compact,
            folds_runs: false,
            derivation: self.derivation,
            theme: out.theme,
            offsets: Offsets::default(),
        };
        match response {
            Response::Count(count) if format == TreeFormat::Json => out.json(&count)?,
            Response::Count(count) => writeln!(out, "{}", count.trees)?,
            Response::Forest(nodes, offsets) => {
                tree::write_forest(nodes, &Style { offsets: offsets.clone(), ..style }, out)?;
            }
            Response::Trees { trees, by_characters, offsets } => {
                style.offsets = offsets.clone();
                style.folds_runs = by_characters && !self.characters;
                tree::write_trees(trees, &style, out)?;
            }
        }
        Ok(out.flush()?)
    }
}

impl TreesRequest {
    /// With no more readings than were asked for.
    fn parse<'t>(&self, parser: &Parser, text: &'t str) -> Result<Forest<'t>, Error> {
        match self.limit {
            _ if self.wants_first_alone() => parser.parse_first(text),
            None if !self.needs_all() => tree::parse_unasked(parser, text),
            _ => parser.parse(text),
        }
    }

    fn needs_all(&self) -> bool {
        self.count || self.forest || self.nth.is_some() || self.deny.denies(Finding::Ambiguity)
    }

    fn wants_first_alone(&self) -> bool {
        self.limit == Some(1) && !self.needs_all()
    }

    fn list_and_count(
        &self,
        forest: &Forest,
        offsets: &Offsets,
        context: &Context,
        respond: Respond<Self>,
    ) -> Result<(), Failure> {
        let count = context.during("counting the trees", || forest.try_count())?;
        let listed = self.list(forest, (&count, offsets), context, respond)?;
        if let Some(cycle) = tree::cycle(forest) {
            context
                .remark(&format!("infinitely many trees, by the cycle {}{listed}", escape(&cycle)));
        } else if !self.count {
            context.remark(&format!("{}{listed}", trees(&count)));
        }
        Ok(())
    }

    /// Responds, and gives what the summary must add about the part that was shown.
    fn list(
        &self,
        forest: &Forest,
        (count, offsets): (&Count, &Offsets),
        app: &App,
        respond: Respond<Self>,
    ) -> Result<String, Failure> {
        let by_characters = forest.grammar().is_character_level();
        if self.count {
            respond(Response::Count(CountJson { trees: count.to_string() }))?;
        } else if self.forest {
            let most = self.limit.unwrap_or(tree::READINGS);
            let abridged = Cell::new(0);
            respond(Response::Forest(
                NodeList::new(forest.root(), count.is_infinite(), most, &abridged),
                offsets,
            ))?;
            if abridged.get() > 0 {
                let nodes = plural(abridged.get(), "node");
                return Ok(format!(
                    "; {nodes} cut short at {most} readings (--limit N shows more)"
                ));
            }
        } else if let Some(nth) = &self.nth {
            let tree = forest.nth(nth).ok_or_else(|| no_such_tree(nth, count, app))?;
            respond(Response::Trees {
                trees: Stream::new([tree].into_iter()),
                by_characters,
                offsets,
            })?;
            return Ok(format!("; this is number {nth}"));
        } else {
            let most = self.limit.unwrap_or(LISTED);
            let tool = forest.grammar().first_tree_of().filter(|_| !count.is_infinite());
            let whose = tool.map(|tool| format!("; the first is {tool}'s")).unwrap_or_default();
            let (mut all, mut listed, mut has_run_out) = (forest.trees(), 0, false);
            let next = || {
                let tree = all.next().filter(|_| app.poll().is_ok());
                listed += usize::from(tree.is_some());
                has_run_out = tree.is_none();
                tree
            };
            let trees = Stream::new(std::iter::from_fn(next).fuse().take(most));
            respond(Response::Trees { trees, by_characters, offsets })?;
            if Count::from(listed as u64) < *count {
                if has_run_out {
                    app.poll()?;
                    let message =
                        format!("listing tree {} would pass the memory limit", listed + 1);
                    return Err(
                        Failure::limit(message).with_help("raise it with --max-memory SIZE")
                    );
                }
                return Ok(format!(
                    "; {listed} shown (--limit N shows more, --nth K any one){whose}"
                ));
            } else if listed > 1 {
                return Ok(whose);
            }
        }
        Ok(String::new())
    }
}

fn no_such_tree(nth: &Count, count: &Count, app: &App) -> Failure {
    if nth > count {
        return Failure::invalid(format!("there is no tree {nth}: the input has {}", trees(count)));
    }
    // An infinite forest reaches a tree only by listing all smaller ones.
    app.poll().err().unwrap_or_else(|| {
        Failure::limit(format!("tree {nth} of an infinite forest is out of reach"))
            .with_help("ask for an earlier tree, or see all at once with --forest")
    })
}

#[cfg(feature = "clap")]
fn limit(text: &str) -> Result<usize, &'static str> {
    match text {
        "all" => Ok(usize::MAX),
        _ if is_number(text) => Ok(text.parse().unwrap_or(usize::MAX)),
        _ => Err("write a whole number, or all"),
    }
}

fn ordinal(text: &str) -> Result<Count, &'static str> {
    let number = text.parse().ok().filter(|number| is_number(text) && *number > Count::from(0));
    number.ok_or("write a whole number; trees are counted from 1")
}

/// A tree's number can be too large for a number of JSON.
fn ordinal_in_quotes<'d, D: serde::Deserializer<'d>>(from: D) -> Result<Option<Count>, D::Error> {
    let text = Option::<String>::deserialize(from)?;
    text.map(|text| ordinal(&text).map_err(serde::de::Error::custom)).transpose()
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
