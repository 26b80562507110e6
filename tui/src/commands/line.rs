//! The command line: its definition, and the slips in it that are forgiven or named.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

use clap::error::ErrorKind;
use clap::{ArgMatches, FromArgMatches};

use super::{Command, debug, definition};
use crate::failure::{Failure, Status};
use crate::load::{advice, find};
use crate::options::GlobalArgs;
use crate::print::text::{acts_on_terminal, escape};

/// The process's arguments, which are known to be well formed.
pub struct CommandLine(ArgMatches);

impl CommandLine {
    /// Reads the process's arguments, or prints help or a usage error and exits.
    pub fn read() -> Self {
        let mut words = std::env::args_os().collect::<Vec<_>>();
        CommandLine(read(&mut words).unwrap_or_else(|error| exit(&error)))
    }

    /// The flags and the command, with what the project file now adds to them.
    pub fn resolve(&self) -> Result<(GlobalArgs, Command), Failure> {
        let matches = &self.0;
        let command = match matches.subcommand() {
            Some(_) => Command::from_arg_matches(matches),
            None => debug::Args::from_arg_matches(matches).map(Command::Debug),
        };
        let both = GlobalArgs::from_arg_matches(matches).and_then(|global| Ok((global, command?)));
        let (mut global, mut command) = both.unwrap_or_else(|error| exit(&error));
        let own = matches.subcommand().map_or(matches, |(_, own)| own);
        global.first_input = own.try_get_one("input").ok().flatten().cloned();
        command.apply_project(&mut global)?;
        Ok((global, command))
    }

    /// As [`resolve`](Self::resolve), for a line that names no command.
    pub(super) fn resolve_debugger(&self) -> Result<(GlobalArgs, debug::Args), Failure> {
        match self.resolve()? {
            (global, Command::Debug(args)) => Ok((global, args)),
            _ => unreachable!("only the debugger asks for this"),
        }
    }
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
    let near = advice::nearest(first, names.iter().map(String::as_str));
    let advice = match (root.try_get_matches_from_mut(&*words), near) {
        (read, _) if is_grammar => return read,
        (_, Some(near)) => format!("did you mean {near}?"),
        // The debugger takes two arguments, so a third was meant for a command.
        (Err(error), None) if error.use_stderr() && !first.contains(['.', '/']) => {
            "`glrdbg --help` lists the commands".to_owned()
        }
        (read, None) => return read,
    };
    let message = format!("{} is no command or file; {advice}", escape(first));
    Err(root.error(ErrorKind::InvalidSubcommand, message))
}
