//! ANTLR and Lark grammars, beside their own tools.

use std::path::Path;

use super::growth::megabytes;
use crate::plan::Bound::AtLeast;
use crate::plan::Figure::Speed;
use crate::plan::{Fault, Plan, Program};
use crate::workshop::{Workshop, installed, output, run};

const RUN_LARK: &str =
    "import lark, sys; lark.Lark.open(sys.argv[1], parser='lalr').parse(open(sys.argv[2]).read())";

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
    let advice = || {
        Fault::Missing(
            "install conda-forge's antlr, and set ANTLR_JAR to its complete jar".to_owned(),
        )
    };
    let (jar, folder) =
        (std::env::var_os("ANTLR_JAR").ok_or_else(advice)?, grammar.with_file_name("antlr"));

    run(installed("java")?
        .command()
        .arg("-cp")
        .arg(&jar)
        .args(["org.antlr.v4.Tool", "-no-listener", "-Xexact-output-dir", "-o"])
        .args([&folder, grammar]))?;
    run(installed("javac")?
        .command()
        .arg("-cp")
        .arg(&jar)
        .args(["DataLexer.java", "DataParser.java"].map(|file| folder.join(file))))?;
    let classes = std::env::join_paths([jar, folder.into()])
        .map_err(|error| Fault::Failed(error.to_string()))?;
    Ok(installed("java")?.arg("-cp").arg(classes).arg("org.antlr.v4.gui.TestRig"))
}

pub fn lark(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    const BYTES: usize = 1_000_000;
    let (grammar, input) = (
        shop.text("data.lark", include_str!("../../../inputs/data.lark"))?,
        shop.generated("json", BYTES)?,
    );
    let peer = installed("python3").and_then(|python| {
        match output(python.command().args(["-c", "import lark"])) {
            Some(_) => Ok(python.args(["-c", RUN_LARK]).args([&grammar, &input])),
            None => Err(Fault::Missing("pip install lark".to_owned())),
        }
    });
    race(shop, (&grammar, &input, BYTES), ("Lark's LALR parser", peer), 20.0, plan);
    Ok(())
}
