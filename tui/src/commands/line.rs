//! The command line: its definition, and the slips in it that are forgiven or named.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{ArgMatches, FromArgMatches};

use super::{Command, debug, definition};
use crate::failure::{Failure, Status};
use crate::load::project::{self, Setting};
use crate::load::{advice, find};
use crate::options::GlobalArgs;
use crate::print::text::{acts_on_terminal, escape};
use clap::parser::ValueSource;

/// Reads the process's arguments, or prints help or a usage error and exits.
pub fn from_command_line() -> Result<(GlobalArgs, Command), Failure> {
    let mut words = std::env::args_os().collect::<Vec<_>>();
    let matches = read(&mut words).unwrap_or_else(|error| exit(&error));
    let matches = with_project(matches, words)?;
    let command = match matches.subcommand() {
        Some(_) => Command::from_arg_matches(&matches),
        None => debug::Args::from_arg_matches(&matches).map(Command::Debug),
    };
    let both = GlobalArgs::from_arg_matches(&matches).and_then(|global| Ok((global, command?)));
    let (mut global, command) = both.unwrap_or_else(|error| exit(&error));
    let own = matches.subcommand().map_or(&matches, |(_, own)| own);
    global.first_input = own.try_get_one("input").ok().flatten().cloned();
    Ok((global, command))
}

/// Adds the flags from the grammar's project file that the command takes and that were not given.
fn with_project(given: ArgMatches, mut words: Vec<OsString>) -> Result<ArgMatches, Failure> {
    let (name, own) = given.subcommand().unwrap_or(("", &given));
    let grammar = own.try_get_one::<PathBuf>("grammar").ok().flatten();
    let wants_project = matches!(own.try_get_one("no_project"), Ok(Some(false)));
    let Some(grammar) = grammar.filter(|_| wants_project) else { return Ok(given) };
    let Some(settings) = project::settings(grammar)? else { return Ok(given) };
    let (mut root, mut matches) = (definition(), given.clone());
    root.build();
    let command = root.find_subcommand(name).unwrap_or(&root);
    let first_flag = if name.is_empty() { 1 } else { 2 };
    for Setting { flag, words: added, fault } in settings {
        let Some(argument) = command.get_arguments().find(|it| it.get_long() == Some(flag)) else {
            continue;
        };
        let is_given =
            own.value_source(argument.get_id().as_str()) == Some(ValueSource::CommandLine);
        if !is_given || matches!(flag, "accept" | "max") {
            words.splice(first_flag..first_flag, added);
            matches = definition().try_get_matches_from(&words).map_err(|error| {
                let text = error.to_string();
                let reason = text.split("\n\n").next().unwrap_or_default();
                fault.with_help(reason.trim_start_matches("error: "))
            })?;
        }
    }
    Ok(matches)
}

/// clap would echo an argument as it is, even one that acts on a terminal.
fn exit(error: &clap::Error) -> ! {
    let is_harmless = |word: OsString| !word.to_string_lossy().contains(acts_on_terminal);
    if !error.use_stderr() || std::env::args_os().all(is_harmless) {
        error.exit();
    }
    let _ =
        error.to_string().lines().try_for_each(|line| writeln!(io::stderr(), "{}", escape(line)));
    std::process::exit(Status::Invalid as i32)
}

fn read(words: &mut [OsString]) -> Result<ArgMatches, clap::Error> {
    let mut root = definition();
    let names: Vec<String> = root.get_subcommands().map(|it| it.get_name().to_owned()).collect();
    let is_command = |word: &OsString| names.iter().any(|name| word == name.as_str());
    let first = words.get(1).filter(|word| !is_command(word)).and_then(|word| word.to_str());
    let Some(first) = first else { return root.try_get_matches_from(&*words) };
    if first.starts_with('-') {
        // Flags may stand before their command, though clap would give them to the debugger.
        let error = match root.try_get_matches_from(&*words) {
            Err(error) if error.use_stderr() => error,
            other => return other,
        };
        let at = words.iter().skip(1).position(is_command).ok_or(error)?;
        words[1..=at + 1].rotate_right(1);
        return definition().try_get_matches_from(&*words);
    }
    let is_grammar = Path::new(first).exists() || find::bundled(Path::new(first)).is_some();
    match advice::nearest(first, names.iter().map(String::as_str)).filter(|_| !is_grammar) {
        Some(near) => {
            let message = format!("{} is no command or file; did you mean {near}?", escape(first));
            Err(root.error(ErrorKind::InvalidSubcommand, message))
        }
        None => root.try_get_matches_from(&*words),
    }
}
