//! The flags that every command takes: colour and limits.

use std::path::PathBuf;
use std::time::Duration;

use clap::ColorChoice;
use glrdbg_engine::{Limit, Limits};

use crate::context::Context;

#[derive(clap::Args)]
#[command(next_help_heading = "Limits and messages")]
pub struct GlobalArgs {
    /// Stop with status 3 past this much memory, such as 512M or 8G
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    max_memory: Option<u64>,

    /// Stop with status 3 after this many seconds
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,

    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = named_limit,
          help = format!("Set a limit (repeatable): {}", limit_names()))]
    max: Vec<(Limit, u64)>,

    /// Show every warning and note, with none folded away
    #[arg(long, global = true)]
    all_warnings: bool,

    /// When to colour the output; auto honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,

    /// The command's first INPUT, to recognise swapped arguments.
    #[arg(skip)]
    pub first_input: Option<PathBuf>,
}

impl GlobalArgs {
    pub fn context(&self) -> Context {
        let mut context = Context::new(self.color, self.limits());
        context.all_warnings = self.all_warnings;
        context.first_input = self.first_input.clone();
        context
    }

    /// Takes these limits wherever the command line sets none.
    pub(super) fn fall_back_on(&mut self, memory: Option<u64>, others: Vec<(Limit, u64)>) {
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

fn limit_names() -> String {
    Limit::ALL.iter().map(|limit| limit.name()).collect::<Vec<_>>().join(", ")
}

pub(super) fn named_limit(text: &str) -> Result<(Limit, u64), String> {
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
pub(super) fn size(text: &str) -> Result<u64, String> {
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
