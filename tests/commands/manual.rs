//! The manual is true: its `console` blocks run, and the help covers every command.
//!
//! Each page's commands run in order, through `sh`, in a folder that holds a copy of `grammars/`.
//! Both streams are compared with the lines below the command, where a line `...` stands for any
//! lines. `$ cat FILE` makes the file if there is none, and `$ echo $?` shows the last status.
//! With `UPDATE_DOCS=1`, output that differs is rewritten.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{BINARY, Folder, Run, glrdbg, repository, without_colour};

const ANY_LINES: &str = "...";

#[test]
fn console_blocks_show_real_output() {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut pages: Vec<PathBuf> = docs.chain([repository().join("README.md")]).collect();
    pages.retain(|page| page.is_file() && page.extension().is_some_and(|it| it == "md"));
    let (mut commands, mut faults) = (0, Vec::new());
    for page in pages {
        let mut session = Session::new();
        let rewritten = session.run_page(&fs::read_to_string(&page).unwrap());
        commands += session.commands;
        if !session.faults.is_empty() && std::env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&page, rewritten).unwrap();
        } else {
            faults.extend(session.faults.iter().map(|fault| format!("{}:{fault}", page.display())));
        }
    }
    assert!(commands > 0, "no console block was found");
    assert!(faults.is_empty(), "{}\nUPDATE_DOCS=1 rewrites these", faults.join("\n"));
}

#[test]
fn every_help_has_an_example() {
    glrdbg(&["--help"]).exits(0).prints("\n  glrdbg ");
    for command in commands() {
        let help = glrdbg(&[&command, "--help"]).exits(0).prints("Example").stdout;
        let (_, examples) = help.split_once("Example").unwrap();
        assert!(examples.contains(&format!("glrdbg {command}")), "{help}");
    }
}

#[test]
fn the_reference_names_every_command_and_flag() {
    let reference = fs::read_to_string(repository().join("docs/commands.md")).unwrap();
    let mut missing = Vec::new();
    for command in commands() {
        let help = glrdbg(&[&command, "-h"]).stdout;
        let is_flag = |line: &&str| line.starts_with("  -") || line.starts_with("      --");
        let flags = help.lines().filter(is_flag);
        let flags = flags.filter_map(|line| line.split_whitespace().find(|w| w.starts_with("--")));
        let absent = flags.chain([command.as_str()]).filter(|word| !reference.contains(word));
        missing.extend(absent.map(|word| format!("{command} {word}")));
    }
    assert_eq!(missing, [""; 0]);
}

#[test]
fn the_man_page_and_the_completions_cover_every_command() {
    let page = glrdbg(&["man"]).exits(0).prints(".TH glrdbg 1").prints("EXIT STATUS").stdout;
    let scripts = ["bash", "zsh", "fish"].map(|shell| glrdbg(&["completions", shell]).exits(0));
    for command in commands() {
        assert!(page.contains(&format!(".SH \"GLRDBG {}\"", command.to_uppercase())), "{command}");
        assert!(scripts.iter().all(|script| script.stdout.contains(&command)), "{command}");
    }
}

#[test]
fn an_ellipsis_stands_for_any_lines() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]) && matches(&["a", "..."], &["a"]));
    assert!(!matches(&["a", "...", "c"], &["a", "c", "d"]) && !matches(&["a"], &["a", "b"]));
}

fn commands() -> Vec<String> {
    let help = glrdbg(&["--help"]).stdout;
    let (_, list) = help.split_once("Commands:\n").unwrap();
    let entries = list.lines().take_while(|line| !line.is_empty());
    let names = entries.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect()
}

struct Session {
    folder: Folder,
    status: i32,
    commands: usize,
    faults: Vec<String>,
}

impl Session {
    fn new() -> Self {
        let folder = Folder::new();
        let mut copy = Command::new("cp");
        Run::of(copy.arg("-R").arg(repository().join("grammars")).arg(folder.path(""))).exits(0);
        Session { folder, status: 0, commands: 0, faults: Vec::new() }
    }

    /// The page with the real output of each command.
    fn run_page(&mut self, page: &str) -> String {
        let (mut rewritten, mut in_console) = (String::new(), false);
        let mut lines = page.lines().zip(1..).peekable();
        while let Some((line, number)) = lines.next() {
            rewritten.extend([line, "\n"]);
            if line.starts_with("```") {
                in_console = line == "```console";
            } else if in_console && let Some(command) = line.strip_prefix("$ ") {
                let is_output = |(line, _): &(&str, _)| !line.starts_with("$ ") && *line != "```";
                let shown: Vec<&str> =
                    std::iter::from_fn(|| lines.next_if(is_output)).map(|it| it.0).collect();
                rewritten += &self.check(command, &shown, number);
            }
        }
        rewritten
    }

    /// The text that must stand below `command`.
    fn check(&mut self, command: &str, shown: &[&str], line: usize) -> String {
        let text: String = shown.iter().flat_map(|line| [line, "\n"]).collect();
        if let Some(name) = command.strip_prefix("cat ").filter(|name| !name.contains(' '))
            && !self.folder.path(name).exists()
        {
            fs::write(self.folder.path(name), &text).unwrap();
        }
        let real = self.run(command);
        let real: Vec<&str> = real.trim_end().lines().map(str::trim_end).collect();
        if matches(&text.trim_end().lines().collect::<Vec<_>>(), &real) {
            return text;
        }
        let real: String = real.iter().flat_map(|line| [line, "\n"]).collect();
        self.faults.push(format!("{line}: $ {command}\n--- shown\n{text}--- real\n{real}"));
        real
    }

    fn run(&mut self, command: &str) -> String {
        let programs = Path::new(BINARY).parent().unwrap().display();
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("exec 2>&1; (exit {}); {command}", self.status));
        shell.env("PATH", format!("{programs}:{}", std::env::var("PATH").unwrap()));
        let run = Run::of(without_colour(&mut shell).current_dir(self.folder.path("")));
        assert!(run.status <= 3, "`{command}` broke down: {run:?}");
        self.status = run.status;
        self.commands += 1;
        run.stdout
    }
}

fn matches(shown: &[&str], real: &[&str]) -> bool {
    match shown.iter().position(|line| line.trim() == ANY_LINES) {
        None => shown == real,
        Some(gap) => {
            real.starts_with(&shown[..gap])
                && (gap..=real.len()).any(|from| matches(&shown[gap + 1..], &real[from..]))
        }
    }
}
