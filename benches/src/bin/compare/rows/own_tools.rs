//! ANTLR and Lark grammars, beside their own tools.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::growth::megabytes;
use crate::plan::Bound::AtLeast;
use crate::plan::Figure::Speed;
use crate::plan::{Fault, Plan, Program};
use crate::workshop::{Workshop, installed, is_fresh, output, repository, run};

const RUN_LARK: &str = "
import lark, lark.indenter, sys
grammar, parser, start, path = sys.argv[1:]
postlex = lark.indenter.PythonIndenter() if '_INDENT' in open(grammar).read() else None
lark.Lark.open(grammar, parser=parser, start=start, postlex=postlex).parse(open(path).read())";

/// Both to the forest, and to the first tree written out. The peer builds its tree and writes nothing.
fn race(
    shop: &Workshop,
    (grammar, input, bytes): (&Path, &Path, usize),
    peer: (&str, Result<Program, Fault>),
    least: f64,
    plan: &mut Plan,
) {
    let (name, theirs) = (grammar.file_name().unwrap_or_default().display(), plan.peer(peer.1));
    let listing =
        shop.glrdbg().args(["trees", "--limit", "1", "--format", "sexp"]).arg(grammar).arg(input);
    for (command, program) in [("parse", shop.parse("auto", grammar, input)), ("trees", listing)] {
        let (work, ours) =
            (format!("{command}: {name}, {} of JSON", megabytes(bytes)), plan.job(program));
        plan.pair((&work, ours), (peer.0, theirs), &[(Speed, AtLeast(least))]);
    }
}

pub fn antlr(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    const BYTES: usize = 10_000_000;
    let (grammar, input) = (
        shop.text("Data.g4", include_str!("../../../inputs/Data.g4"))?,
        shop.generated("json", BYTES)?,
    );
    let peer =
        generated_java(&grammar).map(|program| program.args(["Data", "document"]).arg(&input));
    race(shop, (&grammar, &input, BYTES), ("ANTLR's Java parser", peer), 10.0, plan);
    Ok(())
}

/// ANTLR's test rig, with the classes that it generates from `grammar`.
fn generated_java(grammar: &Path) -> Result<Program, Fault> {
    let (jar, folder) = (antlr_jar()?, grammar.with_file_name("antlr"));
    run(&mut antlr_tool(&folder)?.arg(grammar).command())?;
    run(installed("javac")?
        .command()
        .arg("-cp")
        .arg(&jar)
        .args(["DataLexer.java", "DataParser.java"].map(|file| folder.join(file))))?;
    Ok(java_with(&folder)?.arg("org.antlr.v4.gui.TestRig"))
}

/// ANTLR's runtime on the automata that its tool makes of `grammar` and the files beside it.
pub fn antlr_runtime(grammar: &Path, start: &str, shop: &Workshop) -> Result<Program, Fault> {
    let (source, classes) = (repository().join("benches/peers/AntlrRun.java"), &shop.folder);
    if !is_fresh(&classes.join("AntlrRun.class"), &source) {
        let javac = installed("javac")?.arg("-cp").arg(antlr_jar()?);
        run(&mut javac.arg("-d").arg(classes).arg(source).command())?;
    }
    let (beside, folder) = (grammar.with_file_name(""), grammar.with_file_name("automata"));
    let files = |folder: &Path, extension: &str| -> Result<Vec<PathBuf>, Fault> {
        let paths = folder.read_dir()?.flatten().map(|entry| entry.path());
        Ok(paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect())
    };
    let parser = folder.join(grammar.file_name().unwrap_or_default()).with_extension("interp");
    if !is_fresh(&parser, grammar) {
        let tool = antlr_tool(&folder)?.arg("-lib").arg(&beside).args(files(&beside, "g4")?);
        // A file that is only meant for import may fail alone.
        output(&mut tool.command());
    }
    let has_modes =
        |path: &PathBuf| fs::read_to_string(path).is_ok_and(|it| it.contains("\nmode names:"));
    let lexers = files(&folder, "interp")?.into_iter().filter(has_modes);
    let lexer = lexers.max_by_key(|path| path.metadata().map_or(0, |facts| facts.len()));
    let lexer = lexer.ok_or_else(|| Fault::Failed("ANTLR's tool made no lexer".to_owned()))?;
    Ok(java_with(classes)?.args(["-Xss1g", "AntlrRun"]).args([lexer, parser]).arg(start))
}

fn antlr_jar() -> Result<OsString, Fault> {
    let advice = "install conda-forge's antlr, and set ANTLR_JAR to its complete jar";
    std::env::var_os("ANTLR_JAR").ok_or_else(|| Fault::Missing(advice.to_owned()))
}

fn java_with(folder: &Path) -> Result<Program, Fault> {
    let classes = std::env::join_paths([antlr_jar()?, folder.into()])
        .map_err(|error| Fault::Failed(error.to_string()))?;
    Ok(Program::new("java").arg("-cp").arg(classes))
}

fn antlr_tool(folder: &Path) -> Result<Program, Fault> {
    let flags = ["org.antlr.v4.Tool", "-no-listener", "-Xexact-output-dir", "-o"];
    Ok(java_with(folder)?.args(flags).arg(folder))
}

pub fn lark_parser(grammar: &Path, parser: &str, start: &str) -> Result<Program, Fault> {
    let python = installed("python3")?;
    match output(python.command().args(["-c", "import lark"])) {
        Some(_) => Ok(python.args(["-c", RUN_LARK]).arg(grammar).args([parser, start])),
        None => Err(Fault::Missing("pip install lark".to_owned())),
    }
}

pub fn lark(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    const BYTES: usize = 1_000_000;
    let (grammar, input) = (
        shop.text("data.lark", include_str!("../../../inputs/data.lark"))?,
        shop.generated("json", BYTES)?,
    );
    let peer = lark_parser(&grammar, "lalr", "start").map(|program| program.arg(&input));
    race(shop, (&grammar, &input, BYTES), ("Lark's LALR parser", peer), 20.0, plan);
    Ok(())
}
