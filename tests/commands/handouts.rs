//! `--format latex` and `markdown`.

use crate::support::{Folder, glrdbg};

/// Its symbols mean something in LaTeX or in Markdown.
const GRAMMAR: &str = r#"%token W /[^ ]+/
%skip / +/
s : `a_$#` "\\" "{" "%" "&" "^~" "[*" "<b>--" "é→漢" "|" "```" W | ε ;
`a_$#` : "]" | ε ;"#;
const INPUT: &str = r"] \ { % & ^~ [* <b>-- é→漢 | ``` \input{x}";

/// Every kind of handout.
fn handouts(format: &str) -> Vec<String> {
    let folder = Folder::new().with("g.glr", GRAMMAR).with("in.txt", INPUT);
    let commands = [
        "tables g.glr --steps",
        "tables g.glr --item-automaton --extended-grammar --table lr1",
        "trace g.glr in.txt --why",
        "trace g.glr in.txt --textbook",
        "trace g.glr in.txt --engine cyk",
        "trees g.glr in.txt",
        "trees g.glr in.txt --derivation leftmost",
        "trees g.glr in.txt --forest",
        "derive g.glr in.txt --steps",
        "pda g.glr in.txt --items --steps",
        "tokens g.glr in.txt --dfa --steps",
        "transform cnf g.glr",
        r"regex (_|\$)*%∅? --steps",
    ];
    let run = |command: &str| {
        let words: Vec<&str> = command.split(' ').chain(["--format", format]).collect();
        folder.run(&words).exits(0).stdout
    };
    commands.map(run).into()
}

#[test]
fn symbols_stay_text_in_markdown() {
    for page in handouts("markdown") {
        let (mut fence, mut columns) = (None, None);
        for line in page.lines() {
            if fence.is_some() || line.starts_with("```") {
                fence =
                    if fence == Some(line) { None } else { fence.or(line.strip_suffix("text")) };
                continue;
            }
            let bare = line.replace(r"\\", "");
            let unescaped =
                |c: char| bare.matches(c).count() - bare.matches(&format!("\\{c}")).count();
            assert_eq!("<`*_$[&".chars().map(unescaped).sum::<usize>(), 0, "{line}");
            columns = line.starts_with('|').then(|| columns.unwrap_or(unescaped('|')));
            assert_eq!(unescaped('|'), columns.unwrap_or(0), "{line}");
        }
        assert_eq!(fence, None, "{page}");
    }
}

#[test]
fn symbols_stay_text_in_latex() {
    let pages = handouts("latex");
    assert!(
        pages.iter().all(|page| !page.contains(r"\input") && page.ends_with("\\end{document}\n"))
    );
    assert!(pages[5].contains(r"a\_\$\#") && pages[5].contains(r"\textbackslash{}input\{x\}"));
}

#[test]
#[cfg(feature = "reference")]
fn reference_the_latex_compiles_and_fits_its_paper() {
    for page in handouts("latex") {
        let folder = Folder::new().with("page.tex", &page);
        let mut latex = std::process::Command::new("pdflatex");
        latex.args(["-interaction=nonstopmode", "-halt-on-error", "page.tex"]);
        let output = latex.current_dir(folder.path("")).output().expect("pdflatex is installed");
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && !log.contains(r"Overfull \hbox"), "{page}\n{log}");
    }
}

#[test]
fn a_chart_has_a_table_for_each_set_and_a_triangle_one_in_all() {
    let trace =
        |flag: &str| glrdbg(&["trace", "arith", "--text", "n + n", "--format", "markdown", flag]);
    trace("--textbook").prints("### set 3\n").prints(r"| complete \[E → E + E •, 0\] |");
    trace("--engine=cyk")
        .prints("| 3 | E |  |  |\n| 2 | - | - |  |\n| 1 | E | - | E |\n|  | n | + | n |\n");
}
