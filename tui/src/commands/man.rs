//! `glrdbg man`: the manual page, from the definition of the command line.

use std::io::{self, Write};

use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::context::Context;
use crate::failure::{Outcome, Status};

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
pub struct Args {}

/// One page holds every command.
pub fn run(_args: &Args, context: &mut Context) -> Outcome {
    let root = super::line::definition().disable_help_subcommand(true);
    let (page, out) = (Man::new(root.clone()), &mut context.out);
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    write_examples(&root, out)?;
    for command in root.get_subcommands() {
        write_command(command, out)?;
    }
    let mut statuses = Roff::new();
    statuses.control("SH", ["EXIT STATUS"]);
    for (status, meaning) in EXIT_STATUS {
        statuses.control("TP", []).text([roman(status)]).text([roman(meaning)]);
    }
    statuses.to_writer(out)?;
    Ok(Status::Done)
}

fn write_command(command: &clap::Command, out: &mut impl Write) -> io::Result<()> {
    let name = format!("glrdbg {}", command.get_name());
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    Roff::new()
        .control("SH", [name.to_uppercase().as_str()])
        .text([roman(about)])
        .to_writer(out)?;
    let page = Man::new(command.clone().bin_name(name).disable_help_flag(true));
    let mut sections = Vec::new();
    page.render_synopsis_section(&mut sections)?;
    page.render_options_section(&mut sections)?;
    let subsections = String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ");
    out.write_all(subsections.as_bytes())?;
    write_examples(command, out)
}

fn write_examples(command: &clap::Command, out: &mut impl Write) -> io::Result<()> {
    let Some(examples) = command.get_after_help() else { return Ok(()) };
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []).text([roman(examples.to_string())]).control("fi", []);
    roff.to_writer(out)
}
