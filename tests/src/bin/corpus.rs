//! Checks real grammars against the figures that bison and menhir give for them.
//!
//! `docs/real-grammars.md` describes the list and the folder of clones.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::{Grammar, Parser, ReadOptions, Source, TableKind};
use serde_json::Value;

const USAGE: &str = "usage: corpus CLONES [LIST]
  CLONES  a folder that holds each repository as OWNER/NAME, OWNER+NAME or NAME
  LIST    the grammars, one JSON object a line (default: ../shared/corpus/grammars.jsonl)";

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let default_list =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus/grammars.jsonl");
    let outcome = match &arguments[..] {
        [clones] if clones.is_dir() => check_all(clones, &default_list),
        [clones, list] if clones.is_dir() => check_all(clones, list),
        _ => Err(USAGE.into()),
    };
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}

fn check_all(clones: &Path, list: &Path) -> Outcome<bool> {
    let in_list = |error: &dyn std::error::Error| format!("{}: {error}", list.display());
    let text = std::fs::read_to_string(list).map_err(|error| in_list(&error))?;
    let rows = serde_json::Deserializer::from_str(&text).into_iter();
    let rows: Vec<Value> = rows.collect::<Result<_, _>>().map_err(|error| in_list(&error))?;
    let mut agreeing = 0;
    for facts in &rows {
        let mut row = Row { facts, clones, seen: Vec::new(), faults: Vec::new() };
        if let Err(error) = row.check() {
            row.faults.push(error.to_string());
        }
        let verdict = if row.faults.is_empty() { "ok" } else { "FAILED" };
        println!("{verdict:6} {:24} {}", row.text("name")?, row.seen.join(", "));
        row.faults.iter().for_each(|fault| println!("         {fault}"));
        agreeing += usize::from(row.faults.is_empty());
    }
    println!("{agreeing} of {} grammars agree", rows.len());
    Ok(agreeing > 0 && agreeing == rows.len())
}

struct Row<'a> {
    facts: &'a Value,
    clones: &'a Path,
    seen: Vec<String>,
    faults: Vec<String>,
}

impl<'a> Row<'a> {
    fn check(&mut self) -> Outcome<()> {
        let source = self.file(self.text("path")?)?;
        match self.text("format")? {
            "yacc" => self.check_bison(&source)?,
            "menhir" => self.check_menhir(&source)?,
            other => return Err(format!("the format `{other}` is unknown").into()),
        }
        match self.facts["lexer"].as_str() {
            Some(lexer) => self.check_inputs(source, lexer),
            None => Ok(()),
        }
    }

    fn check_bison(&mut self, source: &Source) -> Outcome<()> {
        let grammar = Grammar::read(source.clone())?;
        let lalr = Automaton::new(&grammar, TableKind::Lalr)?;
        self.expect("rules", lalr.rule_count(), "/rules");
        self.expect("shift/reduce", lalr.shift_reduce(), "/shift_reduce");
        self.expect("reduce/reduce", lalr.reduce_reduce(), "/reduce_reduce");

        let states = |kind| Automaton::new(&grammar, kind).map(|table| table.state_count());
        self.expect("LALR states", lalr.state_count(), "/states/lalr");
        if self.figure("/states/lr1").is_some() {
            self.expect("LR(1) states", states(TableKind::Lr1)?, "/states/lr1");
        }
        let ielr = states(TableKind::Ielr)?;
        self.seen.push(format!("{ielr} IELR states"));
        if let Some(known) = self.figure("/states/ielr").filter(|known| ielr * 10 > known * 11) {
            self.faults.push(format!("{ielr} IELR states are over 10% more than {known}"));
        }
        Ok(())
    }

    fn check_menhir(&mut self, source: &Source) -> Outcome<()> {
        let lalr = Automaton::new(&Grammar::read(source.clone())?, TableKind::Lalr)?;
        self.expect("rules", lalr.rule_count(), "/rules");
        self.expect("shift/reduce", lalr.shift_reduce(), "/lalr_shift_reduce");
        self.expect("reduce/reduce", lalr.reduce_reduce(), "/lalr_reduce_reduce");
        Ok(())
    }

    fn check_inputs(&mut self, source: Source, lexer: &str) -> Outcome<()> {
        let mut options = ReadOptions::new().lexer(self.file(lexer)?);
        if let Some(start) = self.facts["input_start"].as_str() {
            options = options.start(start);
        }
        let parser = Parser::new(&options.read(source)?)?;
        let inputs = self.facts["inputs"].as_array().ok_or("the row has no `inputs`")?;
        let mut accepted = 0;
        for path in inputs {
            let input = self.file(path.as_str().ok_or("an input is no path")?)?;
            match parser.parse(input.text()) {
                Ok(_) => accepted += 1,
                Err(error) => self.faults.push(format!("{}: {error}", input.name())),
            }
        }
        self.seen.push(format!("{accepted} of {} inputs", inputs.len()));
        Ok(())
    }

    fn expect(&mut self, what: &str, found: usize, pointer: &str) {
        self.seen.push(format!("{found} {what}"));
        match self.figure(pointer) {
            Some(known) if known == found => {}
            Some(known) => self.faults.push(format!("{found} {what}, but the list says {known}")),
            None => self.faults.push(format!("the row has no `{pointer}`")),
        }
    }

    fn figure(&self, pointer: &str) -> Option<usize> {
        usize::try_from(self.facts.pointer(pointer)?.as_u64()?).ok()
    }

    fn text(&self, key: &str) -> Outcome<&'a str> {
        Ok(self.facts[key].as_str().ok_or_else(|| format!("a row has no `{key}`"))?)
    }

    /// The file as it is at the row's commit. A folder that is no clone is taken to be at that commit.
    fn file(&self, path: &str) -> Outcome<Source> {
        let clone = self.clone_folder()?;
        let bytes = if clone.join(".git").exists() || clone.join("HEAD").exists() {
            let object = format!("{}:{path}", self.text("commit")?);
            let mut git = Command::new("git");
            git.arg("-C").arg(&clone).args(["show", "--end-of-options", &object]);
            let shown = git.output().map_err(|error| format!("cannot run git: {error}"))?;
            if !shown.status.success() {
                return Err(String::from_utf8_lossy(&shown.stderr).trim().into());
            }
            shown.stdout
        } else {
            std::fs::read(clone.join(path)).map_err(|error| format!("{path}: {error}"))?
        };
        Ok(Source::new(path, String::from_utf8_lossy(&bytes)))
    }

    fn clone_folder(&self) -> Outcome<PathBuf> {
        let repository = self.text("repo")?;
        let name = repository.rsplit('/').next().unwrap_or(repository);
        let joined = repository.replace('/', "+");
        let folders =
            [repository, &format!("{joined}/repo"), &joined, name, &format!("{name}.git")]
                .map(|folder| self.clones.join(folder));
        let missing = || format!("{} holds no clone of {repository}", self.clones.display());
        Ok(folders.into_iter().find(|folder| folder.is_dir()).ok_or_else(missing)?)
    }
}
