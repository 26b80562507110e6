//! `glrdbg trees`: lists, counts or draws the trees of one input.

use std::io::Write;

use glrdbg_engine::{Count, Error, Forest};
use serde_json::json;

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::guard;
use crate::load::TokenArgs;
use crate::options::{DenyArgs, Finding, GrammarArgs, InputArgs, JsonArgs, ParserArgs};
use crate::print::Progress;
use crate::print::text::{escape, plural, trees};
use crate::tree::{self, Side, Style, TreeFormat};

const LISTED: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg trees arith --text 'n + n * n'
  glrdbg trees arith long.txt --nth 3 --format sexp
  glrdbg trees english telescope.txt --forest --format svg > forest.svg")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    tokens: TokenArgs,

    /// How to show each tree
    #[arg(long, default_value = "tree")]
    format: TreeFormat,

    /// On a handout, show this derivation in place of each tree
    #[arg(long, value_name = "SIDE", conflicts_with = "forest")]
    derivation: Option<Side>,
    /// List at most this many trees, or all [default: 10; with --forest, 100 readings a node]
    #[arg(long, value_name = "N", value_parser = limit)]
    limit: Option<usize>,

    /// Show only the K-th tree, counted from 1
    #[arg(long, value_name = "K", value_parser = ordinal)]
    nth: Option<Count>,

    /// Print only the number of trees
    #[arg(long, conflicts_with_all = ["nth", "forest"])]
    count: bool,

    /// Fold each chain of single children into one node
    #[arg(long)]
    compact: bool,

    /// Draw each character of a character-level tree, and fold no run of them into its text
    #[arg(long)]
    characters: bool,

    /// Show the shared forest: each node once, with its readings
    #[arg(long, conflicts_with_all = ["nth", "compact"])]
    forest: bool,

    /// Give trees despite syntax errors, with inserted and skipped tokens marked
    #[arg(long)]
    recover: bool,
    #[command(flatten)]
    json: JsonArgs,

    #[command(flatten)]
    deny: DenyArgs,

    #[command(flatten)]
    pub(super) parser: ParserArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    if args.json.json && !matches!(args.format, TreeFormat::Tree | TreeFormat::Json) {
        return Err(Failure::invalid("--json and --format ask for different formats"));
    }
    let format = if args.json.json { TreeFormat::Json } else { args.format };
    if args.derivation.is_some() && format.markup().is_none() {
        return Err(Failure::invalid("--derivation is for --format latex or markdown")
            .with_help("as text, give --format leftmost or rightmost"));
    }
    let grammar = context.load(&args.grammar)?;
    let folds_runs = grammar.is_character_level() && !args.characters;
    let style = Style {
        format,
        compact: args.compact,
        folds_runs,
        derivation: args.derivation,
        theme: context.theme,
    };
    let input = args.input.read(&args.grammar, &context.limits)?;
    let input = args.tokens.apply(input, &context.limits)?;
    let parser = input.parser(&args.parser.build(&grammar, context)?)?;
    let parse = || match parser.parse(input.text()) {
        Err(Error::Syntax(_)) if args.recover => super::repair::forest(&parser, &input),
        parsed => Ok((parsed?, Vec::new())),
    };
    let (forest, errors) =
        Progress::during("parsing", parse).map_err(|error| input.failure(error))?;
    context.report(&errors);
    let count = Progress::during("counting the trees", || forest.try_count())?;
    let listed = write(args, &style, &forest, &count, context)?;
    context.out.flush()?;
    if let Some(cycle) = tree::cycle(&forest) {
        context.remark(format!("infinitely many trees, by the cycle {}{listed}", escape(&cycle)));
    } else if !args.count {
        context.remark(format!("{}{listed}", trees(&count)));
    }
    let found = [
        (Finding::Ambiguity, forest.is_ambiguous()),
        (Finding::Conflicts, args.deny.finds_conflicts(&grammar, &args.parser, context)?),
    ];
    std::mem::forget(forest);
    let status = if errors.is_empty() { Status::Done } else { Status::Rejected };
    Ok(status.max(args.deny.judge(context, &found)))
}

/// Writes the result, and gives what the summary must add about the part that was shown.
fn write(
    args: &Args,
    style: &Style,
    forest: &Forest,
    count: &Count,
    context: &mut Context,
) -> Result<String, Failure> {
    let out = &mut context.out;
    if args.count && style.format == TreeFormat::Json {
        out.json(&json!({ "trees": count.to_string() }))?;
    } else if args.count {
        writeln!(out, "{count}")?;
    } else if args.forest {
        let most = args.limit.unwrap_or(tree::READINGS);
        let abridged = tree::write_abridged_forest(forest.root(), most, style, out)?;
        if abridged > 0 {
            let nodes = plural(abridged, "node");
            return Ok(format!("; {nodes} cut short at {most} readings (--limit N shows more)"));
        }
    } else if let Some(nth) = &args.nth {
        let tree = forest.nth(nth).ok_or_else(|| no_such_tree(nth, count))?;
        tree::write_trees([tree], style, out)?;
        return Ok(format!("; this is number {nth}"));
    } else {
        let most = args.limit.unwrap_or(LISTED);
        let tool = forest.grammar().first_tree_of().filter(|_| !count.is_infinite());
        let whose = tool.map(|tool| format!("; the first is {tool}'s")).unwrap_or_default();
        let listed = tree::write_trees(forest.trees().take(most), style, out)?;
        if Count::from(listed as u64) < *count {
            if listed < most {
                guard::check_clock()?;
                let message = format!("listing tree {} would pass the memory limit", listed + 1);
                return Err(Failure::new(Status::Limit, message)
                    .with_help("raise it with --max-memory SIZE"));
            }
            return Ok(format!("; {listed} shown (--limit N shows more, --nth K any one){whose}"));
        } else if listed > 1 {
            return Ok(whose);
        }
    }
    Ok(String::new())
}

fn no_such_tree(nth: &Count, count: &Count) -> Failure {
    if nth <= count {
        return out_of_reach(nth);
    }
    Failure::invalid(format!("there is no tree {nth}: the input has {}", trees(count)))
}

/// An infinite forest reaches a tree only by listing all smaller ones.
fn out_of_reach(nth: &Count) -> Failure {
    guard::check_clock().err().unwrap_or_else(|| {
        Failure::new(Status::Limit, format!("tree {nth} of an infinite forest is out of reach"))
            .with_help("ask for an earlier tree, or see all at once with --forest")
    })
}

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

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
