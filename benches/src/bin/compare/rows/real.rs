//! The bundled `python` and `gnu-c`, on source that the machine has.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::growth::{megabytes, tenfold};
use crate::plan::Bound::AtLeast;
use crate::plan::Figure::Speed;
use crate::plan::{Fault, Plan};
use crate::workshop::{Workshop, installed, run};

const RACED_BYTES: usize = 10_000_000;
const GROWN_BYTES: [usize; 2] = [5_000_000, 50_000_000];
/// The last has thousands of inline functions, and the others mostly prototypes.
const HEADERS: &str =
    "stdio stdlib string math pthread signal unistd wchar complex stdatomic immintrin";

/// A language's source, which stays valid when it is repeated.
struct Corpus {
    grammar: &'static str,
    extension: &'static str,
    title: &'static str,
    text: String,
}

impl Corpus {
    /// The modules at the top of Python's own library.
    fn python() -> Result<Self, Fault> {
        let mut python = installed("python3")?.command();
        let module = run(python.args(["-c", "import os; print(os.__file__)"]))?;
        let folder = Path::new(module.trim_end()).with_file_name("");
        let mut files: Vec<PathBuf> =
            folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        files.retain(|file| file.extension().is_some_and(|extension| extension == "py"));
        files.sort();
        let text =
            files.iter().map(std::fs::read_to_string).collect::<io::Result<Vec<_>>>()?.join("\n");
        Ok(Corpus { grammar: "python", extension: "py", title: "Python's library", text })
    }

    fn c(shop: &Workshop) -> Result<Self, Fault> {
        let includes: String =
            HEADERS.split(' ').map(|header| format!("#include <{header}.h>\n")).collect();
        let mut gcc = installed("gcc")?.command();
        let text =
            run(gcc.args(["-E", "-O2", "-D_GNU_SOURCE"]).arg(shop.text("headers.c", &includes)?))?;
        Ok(Corpus { grammar: "gnu-c", extension: "i", title: "system headers", text })
    }

    /// How often the text must stand to make about `bytes`.
    fn copies(&self, bytes: usize) -> usize {
        ((bytes + self.text.len() / 2) / self.text.len()).max(1)
    }

    fn file(&self, copies: usize, shop: &Workshop) -> Result<PathBuf, Fault> {
        let write =
            |out: &mut dyn Write| (0..copies).try_for_each(|_| out.write_all(self.text.as_bytes()));
        shop.file(&format!("{}-{copies}.{}", self.grammar, self.extension), write)
    }

    fn race(
        &self,
        (peer, least): (&str, f64),
        shop: &Workshop,
        plan: &mut Plan,
    ) -> Result<(), Fault> {
        let input = self.file(self.copies(RACED_BYTES), shop)?;
        let ours = plan.job(shop.parse("auto", self.grammar, &input));
        let theirs = plan.peer(shop.rust_peer("tree-sitter").map(|program| program.arg(&input)));
        let work =
            format!("auto: {}, {}, about {}", self.grammar, self.title, megabytes(RACED_BYTES));
        plan.pair((&work, ours), (peer, theirs), &[(Speed, AtLeast(least))]);
        Ok(())
    }

    fn grow(&self, shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
        let copies = |bytes| self.copies(GROWN_BYTES[0]) * (bytes / GROWN_BYTES[0]);
        let parse = |bytes| Ok(shop.parse("auto", self.grammar, &self.file(copies(bytes), shop)?));
        let size = |bytes| format!("about {}", megabytes(bytes));
        tenfold(&format!("auto: {}", self.grammar), &GROWN_BYTES, size, plan, parse).map(drop)
    }
}

pub fn python(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    Corpus::python()?.race(("tree-sitter-python", 5.0), shop, plan)
}

pub fn gnu_c(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    Corpus::c(shop)?.race(("tree-sitter-c", 10.0), shop, plan)
}

pub fn growth(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    Corpus::python()?.grow(shop, plan)?;
    Corpus::c(shop)?.grow(shop, plan)?;
    let tour = glrdbg_grammars::find("modern").expect("it is bundled").inputs[0].text;
    Corpus { grammar: "modern", extension: "mod", title: "its tour", text: tour.to_owned() }
        .grow(shop, plan)
}

/// A call that is still being typed, in a file as large as an editor meets.
pub fn half_line(shop: &Workshop, plan: &mut Plan) -> Result<(), Fault> {
    let text = Corpus::python()?.text;
    let end = text[..text.floor_char_boundary(1_000_000)].rfind("\ndef ").unwrap_or(0);
    let (input, work) =
        (shop.text("large.py", &text[..=end])?, "--recover: 1 MB of Python, with an open bracket");
    super::context::repair(shop, ("python", &input), ("\nclass ", "\nx = f(a,"), work, plan)
}
