//! The manual page and the shells' completion scripts, from the definition of the command line.

use std::io::Write;

use clap::{Arg, Command};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, italic, roman};
use glrdbg_app::print::Output;
use glrdbg_app::{Outcome, Status};

const DESCRIPTION: &str = "With no command, glrdbg opens the debugger, where ? lists the keys. If \
    standard output is no terminal, it prints the trace. Results go to standard output; warnings, \
    errors and progress go to standard error.";

const EXIT_STATUS: [(&str, &str); 4] = [
    ("0", "The input was accepted, or the job is done."),
    ("1", "The input was rejected, a test failed, or a finding was denied."),
    ("2", "Bad usage, grammar or file."),
    ("3", "A limit was reached."),
];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg man | man -l -
  glrdbg man > ~/.local/share/man/man1/glrdbg.1")]
pub struct ManArgs {}

/// One page holds every command. A flag that they share with the debugger is described once.
pub fn write_page(root: clap::Command, out: &mut Output) -> Outcome {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    let page = Man::new(root.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    let mut roff = Roff::new();
    // No hyphenation, which would split flags.
    roff.control("nh", []).control("ad", ["l"]);
    roff.control("SH", ["SYNOPSIS"]);
    add_usage(&mut roff, &root);
    roff.control("SH", ["DESCRIPTION"]).text([roman(DESCRIPTION)]);
    add_examples(&mut roff, &root);
    roff.control("SH", ["OPTIONS"]);
    for arg in root.get_arguments() {
        add_argument(&mut roff, arg);
    }
    for command in root.get_subcommands() {
        add_command(&mut roff, command, &root);
    }
    roff.control("SH", ["EXIT STATUS"]);
    for (status, meaning) in EXIT_STATUS {
        roff.control("TP", []).text([roman(status)]).text([roman(meaning)]);
    }
    roff.to_writer(out)?;
    out.flush()?;
    Ok(Status::Done)
}

fn add_command(roff: &mut Roff, command: &Command, root: &Command) {
    roff.control("SH", [format!("GLRDBG {}", command.get_name().to_uppercase()).as_str()]);
    add_usage(roff, command);
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    roff.control("PP", []).text([roman(about + ".")]);
    let is_shared = |arg: &&Arg| {
        root.get_arguments()
            .any(|it| it.get_id() == arg.get_id() && it.get_help() == arg.get_help())
    };
    let (shared, own): (Vec<_>, Vec<_>) = command.get_arguments().partition(is_shared);
    own.into_iter().for_each(|arg| add_argument(roff, arg));
    let flags: Vec<&str> = shared.iter().filter_map(|arg| arg.get_long()).collect();
    roff.control("PP", []).text([roman(format!("As under OPTIONS: --{}.", flags.join(", --")))]);
    add_examples(roff, command);
}

fn add_usage(roff: &mut Roff, command: &Command) {
    for line in command.clone().render_usage().to_string().lines() {
        roff.text([bold(line.trim_start_matches("Usage:").trim())]).control("br", []);
    }
}

fn add_argument(roff: &mut Roff, arg: &Arg) {
    let short = arg.get_short().map(|letter| bold(format!("-{letter}, ")));
    let long = arg.get_long().map(|word| bold(format!("--{word} ")));
    let takes_value = arg.get_action().takes_values();
    let value = arg.get_value_names().filter(|_| takes_value).map(|names| italic(names.join(" ")));
    roff.control("TP", []).text(short.into_iter().chain(long).chain(value).collect::<Vec<_>>());
    let mut help = arg.get_help().map(ToString::to_string).unwrap_or_default();
    let choices: Vec<String> =
        arg.get_possible_values().iter().map(|choice| choice.get_name().to_owned()).collect();
    if takes_value && !choices.is_empty() {
        help += &format!(". One of {}", choices.join(", "));
    }
    if let Some(default) = arg.get_default_values().first().filter(|_| takes_value) {
        help += &format!(". The default is {}", default.display());
    }
    roff.text([roman(help + ".")]);
}

fn add_examples(roff: &mut Roff, command: &Command) {
    let Some(examples) = command.get_after_help() else { return };
    roff.control("PP", []).control("nf", []).text([roman(examples.to_string())]).control("fi", []);
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg completions bash > ~/.local/share/bash-completion/completions/glrdbg
  glrdbg completions fish > ~/.config/fish/completions/glrdbg.fish")]
pub struct CompletionsArgs {
    /// The shell to complete for
    shell: Shell,
}

pub fn write_completions(
    args: &CompletionsArgs,
    mut root: clap::Command,
    out: &mut Output,
) -> Outcome {
    // The generator panics if a write fails, as one to a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut root, "glrdbg", &mut script);
    out.write_all(&script)?;
    out.flush()?;
    Ok(Status::Done)
}
