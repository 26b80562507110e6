//! Groups of flags that several requests share: the parser, `--deny`, `--json` and the limits.

use std::time::Duration;

use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::{
    Code, Engine, Error, Fallback, Grammar, Limit, Limits, Parser, ParserOptions, TableKind,
};
use serde::Deserialize;

use crate::context::Context;
use crate::failure::{Failure, Status};
use crate::system::App;

request! {
    #[serde(transparent)]
    pub struct JsonArgs {
        /// Print each result as one line of JSON
        #[arg(long)]
        pub json: bool,
    }
}

/// Reads a flag that takes only these values of its enum, and lists them in this order.
#[cfg(feature = "clap")]
pub(crate) fn one_of<T: clap::ValueEnum + Send + Sync + 'static>(
    values: &[T],
) -> impl clap::builder::TypedValueParser<Value = T> + use<T> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};

    let names = values.iter().filter_map(T::to_possible_value).map(|it| it.help(None));
    PossibleValuesParser::new(names).try_map(|name| T::from_str(&name, false))
}

/// Reads a flag's value that counts from 1.
pub fn from_one(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("write a whole number above 0")
}

request! {
    #[serde(transparent)]
    pub struct TableArgs {
        /// The kind of LR table; auto is the smallest that acts as canonical LR(1) does [default: auto]
        #[arg(long, value_name = "KIND", help_heading = "Parser")]
        pub table: Option<TableChoice>,
    }
}

impl TableArgs {
    /// Takes the table of `others`, unless it has one.
    pub fn fall_back_on(&mut self, others: &TableArgs) {
        self.table = self.table.or(others.table);
    }

    pub fn kind(&self) -> TableKind {
        self.table.map_or(TableKind::Auto, TableKind::from)
    }
}

request! {
    pub struct ParserArgs {
        /// The parsing method; auto is deterministic until it meets a conflict [default: auto]
        #[arg(long, help_heading = "Parser")]
        pub engine: Option<EngineChoice>,

        /// What the auto engine calls on at a conflict [default: glr, or earley where that is far cheaper]
        #[arg(long, value_name = "ENGINE", help_heading = "Parser")]
        pub fallback: Option<FallbackChoice>,

        #[command(flatten)]
        pub table: TableArgs,

        /// Tokens of lookahead for the ll engine
        #[arg(long, value_name = "K", help_heading = "Parser", value_parser = from_one)]
        pub k: Option<usize>,

        /// Set preferences aside (%prefer, %avoid, %dprec, %weight, %longest), and keep every reading
        #[arg(long, help_heading = "Parser")]
        pub all_readings: bool,
    }
}

impl ParserArgs {
    /// Takes from `others` each choice that it lacks.
    pub fn fall_back_on(&mut self, others: &ParserArgs) {
        self.engine = self.engine.or(others.engine);
        self.fallback = self.fallback.or(others.fallback);
        self.table.fall_back_on(&others.table);
    }

    pub fn engine(&self) -> Engine {
        self.engine.map_or(Engine::Auto, Engine::from)
    }

    pub fn options(&self, limits: &Limits) -> ParserOptions {
        let options = ParserOptions::new().engine(self.engine()).all_readings(self.all_readings);
        let options =
            self.fallback.map(Fallback::from).into_iter().fold(options, ParserOptions::fallback);
        let options = options.table(self.table.kind()).limits(limits.clone());
        match self.k {
            Some(k) => options.lookahead(k),
            None => options,
        }
    }

    /// Builds the parser, and reports its warnings.
    pub fn build(&self, grammar: &Grammar, context: &mut Context) -> Result<Parser, Failure> {
        self.build_for(grammar, None, context)
    }

    /// As [`build`](Self::build), for so many `bytes` of input if that is known.
    pub fn build_for(
        &self,
        grammar: &Grammar,
        bytes: Option<u64>,
        context: &mut Context,
    ) -> Result<Parser, Failure> {
        let options =
            bytes.into_iter().fold(self.options(&context.limits), ParserOptions::expected_input);
        let parser = context.during("building the table", || options.build(grammar))?;
        context.report_warnings(parser.warnings());
        Ok(parser)
    }
}

choice!(pub enum EngineChoice for Engine { Auto, Lr, Glr, Earley, Cyk, Ll });

choice!(pub enum FallbackChoice for Fallback { Glr, Earley, Cyk });

choice!(pub enum TableChoice for TableKind { Auto, Lr0, Slr, Lalr, Ielr, Lr1 });

request! {
    #[serde(transparent)]
    pub struct DenyArgs {
        /// Exit with status 1 on this finding (repeatable)
        #[arg(long, value_name = "FINDING", value_delimiter = ',')]
        pub deny: Vec<Finding>,
    }
}

choice!(
    pub enum Finding {
        Ambiguity,
        Conflicts,
        Warnings,
    }
);

impl DenyArgs {
    pub fn denies(&self, finding: Finding) -> bool {
        self.deny.contains(&finding)
    }

    /// Whether conflicts are denied, and the chosen table has more than the grammar expects.
    pub fn finds_conflicts(
        &self,
        grammar: &Grammar,
        parser: &ParserArgs,
        app: &App,
    ) -> Result<bool, Error> {
        let automaton = || Automaton::with_limits(grammar, parser.table.kind(), &app.limits);
        Ok(self.denies(Finding::Conflicts) && automaton()?.has_unexpected_conflicts())
    }

    /// The status of a run with these findings and the warnings that `context` has reported. Says which were denied.
    pub fn judge(&self, ambiguity: bool, conflicts: bool, context: &mut Context) -> Status {
        let mut status = Status::Done;
        for (finding, word, is_found) in [
            (Finding::Ambiguity, "ambiguity", ambiguity),
            (Finding::Conflicts, "conflicts", conflicts),
            (Finding::Warnings, "warnings", context.has_warned),
        ] {
            if is_found && self.denies(finding) {
                let message = format!("found {word}, and --deny {word} is given");
                if !context.quiet {
                    context.report(&[Code::Denied.error(message)]);
                }
                status = Status::Rejected;
            }
        }
        status
    }
}

request! {
    pub struct LimitArgs {
        /// Stop with status 3 past this much memory, such as 512M or 8G
        #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
        pub max_memory: Option<u64>,

        /// Stop with status 3 after this many seconds
        #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
        pub timeout: Option<Duration>,

        #[serde(deserialize_with = "named_limits")]
        #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = named_limit,
              help = format!("Set a limit (repeatable): {}", limit_names()))]
        pub max: Vec<(Limit, u64)>,
    }
}

impl LimitArgs {
    /// Takes these limits wherever the command line sets none.
    pub(crate) fn fall_back_on(&mut self, memory: Option<u64>, others: Vec<(Limit, u64)>) {
        let given = self.max_memory.take().map(|bytes| (Limit::Memory, bytes));
        self.max.splice(..0, others.into_iter().chain(given));
        self.max_memory = memory;
    }

    pub fn limits(&self) -> Limits {
        let memory = self.max_memory.map(|bytes| (Limit::Memory, bytes));
        let given = memory.into_iter().chain(self.max.iter().copied());
        given.fold(Limits::default(), |limits, (limit, value)| limits.with(limit, value))
    }
}

fn named_limits<'d, D: serde::Deserializer<'d>>(from: D) -> Result<Vec<(Limit, u64)>, D::Error> {
    let texts = Vec::<String>::deserialize(from)?;
    texts.iter().map(|text| named_limit(text).map_err(serde::de::Error::custom)).collect()
}

fn limit_names() -> String {
    Limit::ALL.iter().map(|limit| limit.name()).collect::<Vec<_>>().join(", ")
}

pub(crate) fn named_limit(text: &str) -> Result<(Limit, u64), String> {
    let (name, value) =
        text.split_once('=').ok_or("write NAME=VALUE, such as table-states=1000000")?;
    let limit = *Limit::ALL
        .iter()
        .find(|limit| limit.name() == name)
        .ok_or_else(|| format!("the limits are {}", limit_names()))?;
    let value = match limit {
        Limit::InputBytes | Limit::GrammarBytes | Limit::Memory => size(value)?,
        _ => value.replace('_', "").parse().map_err(|_| format!("{name} takes a whole number"))?,
    };
    if value > limit.ceiling() {
        return Err(format!("{name} can be at most {}", limit.ceiling()));
    }
    Ok((limit, value))
}

/// Bytes, with an optional unit that counts in powers of 1024.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    const ADVICE: &str = "write a size in bytes, or with K, M, G or T, such as 512M";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err(ADVICE.to_owned()),
    };
    match number.trim().replace('_', "").parse::<f64>() {
        Ok(number) if number > 0.0 => Ok((number * (1u64 << shift) as f64) as u64),
        _ => Err(ADVICE.to_owned()),
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let number = text.strip_suffix('s').unwrap_or(text).parse::<f64>().ok();
    number
        .filter(|&number| number > 0.0)
        .and_then(|number| Duration::try_from_secs_f64(number).ok())
        .ok_or_else(|| "write a number of seconds above 0, such as 10 or 0.5".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_units() {
        assert_eq!(size("100"), Ok(100));
        assert_eq!(size("64M"), Ok(64 << 20));
        assert_eq!(size("1.5 GiB"), Ok(3 << 29));
        for wrong in ["", "M", "-1", "0", "12 parsecs", "inf"] {
            assert!(size(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_limit_above_its_ceiling_is_refused() {
        assert_eq!(named_limit("nesting=1_000"), Ok((Limit::Nesting, 1000)));
        assert_eq!(named_limit("nesting=1001"), Err("nesting can be at most 1000".to_owned()));
    }
}
