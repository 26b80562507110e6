//! Builds the programs and makes the inputs, in `target/compare`, once for as long as they are fresh.

use std::cell::OnceCell;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::plan::{Fault, Program};
use crate::{Args, Fallible};

/// A file that is read from a clone of its repository.
pub struct Published<'a> {
    /// Its owner, a slash and its name.
    pub repository: &'a str,
    pub commit: &'a str,
    pub path: &'a str,
}

/// A fork of PostgreSQL, at the commit of release 17.2.
pub const POSTGRES: Published = Published {
    repository: "electric-sql/postgres-pglite",
    commit: "6304632eaa2107bb1763d29e213ff166ff6104c0",
    path: "src/backend/parser/gram.y",
};
pub const TOML: Published = Published {
    repository: "toml-lang/toml",
    commit: "bcbbd1c1f03473ffe97b8bf26a0fc945efe2b4a1",
    path: "toml.abnf",
};
pub const JSON_ABNF: Published = Published {
    repository: "dryruby/ebnf",
    commit: "0efbf2acca13aafdfbce1b3955281895e41447e8",
    path: "examples/abnf/examples/json.abnf",
};

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the package lies in the repository")
}

pub struct Workshop {
    pub folder: PathBuf,
    binary: PathBuf,
    peers: PathBuf,
    clones: Option<PathBuf>,
    rust_peers: OnceCell<Result<PathBuf, Fault>>,
    values: OnceCell<Result<PathBuf, Fault>>,
}

impl Workshop {
    pub fn open(args: &Args) -> Fallible<Self> {
        let target = std::env::var_os("CARGO_TARGET_DIR");
        let target =
            std::path::absolute(target.map_or(repository().join("target"), PathBuf::from))?;
        let binary = match &args.binary {
            Some(binary) => binary.clone(),
            None => build_release(repository(), "--bin=glrdbg", &target)?.join("glrdbg"),
        };
        if output(Command::new(&binary).arg("--version")).is_none() {
            return Err(format!("{} does not run", binary.display()).into());
        }
        let folder = target.join("compare");
        fs::create_dir_all(&folder)?;
        let peers = args.peers.clone().unwrap_or_else(|| repository().join("../shared/peers"));
        let (clones, rust_peers) = (args.clones.clone(), OnceCell::new());
        Ok(Workshop { folder, binary, peers, clones, rust_peers, values: OnceCell::new() })
    }

    pub fn glrdbg(&self) -> Program {
        Program::new(&self.binary)
    }

    /// Builds the whole forest, and prints nothing.
    pub fn parse(&self, engine: &str, grammar: impl AsRef<OsStr>, input: &Path) -> Program {
        self.glrdbg().args(["parse", "--quiet", "--engine", engine]).arg(grammar).arg(input)
    }

    /// What `glrdbg bench` counts for `engine`: the tokens, and the packed nodes.
    pub fn census(
        &self,
        engine: &str,
        grammar: impl AsRef<OsStr>,
        input: &Path,
    ) -> Result<(f64, f64), Fault> {
        let flags =
            ["--json", "--runs", "1", "--budget", "60", "--table", "auto", "--engine", engine];
        let bench = self.glrdbg().arg("bench").arg(grammar).arg(input).args(flags);
        let read = || {
            let report: Value = serde_json::from_str(&output(&mut bench.command())?).ok()?;
            let row = report["results"].as_array()?.iter().find(|row| row["engine"] == engine)?;
            Some((report["tokens"].as_f64()?, row["packed_nodes"].as_f64()?))
        };
        read().ok_or_else(|| Fault::Failed(format!("glrdbg bench gives no figures for {engine}")))
    }

    /// A file that this program writes.
    pub fn file(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<PathBuf, Fault> {
        self.keep(name, &std::env::current_exe()?, |file| {
            let mut out = BufWriter::new(file);
            Ok(write(&mut out).and_then(|()| out.flush())?)
        })
    }

    pub fn text(&self, name: &str, text: &str) -> Result<PathBuf, Fault> {
        self.file(name, |out| out.write_all(text.as_bytes()))
    }

    /// One of the baselines' own files.
    pub fn shared(&self, name: &str) -> Result<PathBuf, Fault> {
        let advice = || Fault::Missing("name the baselines' folder with --peers".to_owned());
        Some(self.peers.join(name)).filter(|path| path.is_file()).ok_or_else(advice)
    }

    /// An input of the baseline `kind`, from the baselines' generator.
    pub fn generated(&self, kind: &str, bytes: usize) -> Result<PathBuf, Fault> {
        let generator = self.shared("generate.py")?;
        self.keep(&format!("{kind}-{bytes}.txt"), &generator, |file| {
            let mut python = installed("python3")?.command();
            finish(python.arg(&generator).args([kind, &bytes.to_string()]).stdout(file))
        })
    }

    pub fn baseline(&self, kind: &str, input: &Path) -> Result<Program, Fault> {
        let (script, folder) = (self.shared("build.sh")?, self.folder.join("baselines"));
        let program = folder.join(kind);
        if !fs::read_dir(&self.peers)?.flatten().all(|source| is_fresh(&program, &source.path())) {
            ["flex", "bison", "gcc"].into_iter().try_for_each(|tool| installed(tool).map(drop))?;
            finish(Command::new("sh").arg(script).arg(&folder))?;
        }
        Ok(Program::new(program).arg(input))
    }

    /// A program of `benches/peers`.
    pub fn rust_peer(&self, name: &str) -> Result<Program, Fault> {
        let folder = self.rust_peers.get_or_init(|| {
            let advice =
                "run cargo build --release in benches/peers, with crates.io and a C compiler";
            build_release(&repository().join("benches/peers"), "--bins", &self.folder.join("peers"))
                .map_err(|_| Fault::Missing(advice.to_owned()))
        });
        Ok(Program::new(folder.clone()?.join(name)))
    }

    /// The program of `benches/values`, about to do its work in this `way`.
    pub fn values(&self, way: &str) -> Result<Program, Fault> {
        let folder = self.values.get_or_init(|| {
            let advice = "run cargo build --release in benches/values, with crates.io";
            build_release(
                &repository().join("benches/values"),
                "--bins",
                &self.folder.join("values"),
            )
            .map_err(|_| Fault::Missing(advice.to_owned()))
        });
        Ok(Program::new(folder.clone()?.join("glrdbg-values")).arg(way))
    }

    pub fn marpa(&self) -> Result<Program, Fault> {
        let advice = "apt-get install libmarpa-r2-perl, or cpan Marpa::R2";
        output(Command::new("perl").args(["-MMarpa::R2", "-e1"]))
            .map(|_| Program::new("perl").arg(repository().join("benches/peers/marpa.pl")))
            .ok_or_else(|| Fault::Missing(advice.to_owned()))
    }

    /// In a folder where no other file can be taken for its lexer.
    pub fn published(&self, grammar: &Published) -> Result<PathBuf, Fault> {
        self.published_in(grammar.repository, grammar)
    }

    pub fn published_in(&self, folder: &str, file: &Published) -> Result<PathBuf, Fault> {
        let Published { repository, commit, path } = *file;
        let last = |path: &str| path.rsplit('/').next().unwrap_or(path).to_owned();
        let (joined, name) = (repository.replace('/', "+"), last(repository));
        let places =
            [repository, &format!("{joined}/repo"), &joined, &name, &format!("{name}.git")];
        let clone = self.clones.iter().flat_map(|clones| places.iter().map(|it| clones.join(it)));
        let advice =
            format!("clone {repository} from GitHub into a folder, and name that with --clones");
        let clone = { clone }.find(|place| place.is_dir()).ok_or(Fault::Missing(advice))?;
        fs::create_dir_all(self.folder.join(folder))?;
        self.keep(&format!("{folder}/{}", last(path)), &clone, |file| {
            let mut git = installed("git")?.command();
            finish(
                git.arg("-C").arg(&clone).args(["show", &format!("{commit}:{path}")]).stdout(file),
            )
        })
    }

    /// Makes the file unless it is newer than `source`. An interrupted run leaves no half of it.
    fn keep(
        &self,
        name: &str,
        source: &Path,
        make: impl FnOnce(File) -> Result<(), Fault>,
    ) -> Result<PathBuf, Fault> {
        let path = self.folder.join(name);
        if !is_fresh(&path, source) {
            let draft = tempfile::NamedTempFile::new_in(&self.folder)?;
            make(draft.reopen()?)?;
            draft.persist(&path).map_err(io::Error::from)?;
        }
        Ok(path)
    }
}

/// A program on the path, whose Debian package has the same name.
pub fn installed(name: &str) -> Result<Program, Fault> {
    let advice = || Fault::Missing(format!("apt-get install {name}"));
    output(Command::new(name).arg("--version")).map(|_| Program::new(name)).ok_or_else(advice)
}

/// What a command prints, if it succeeds.
pub fn output(command: &mut Command) -> Option<String> {
    let output = command.stderr(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

/// As [`output`], where a failure is a fault.
pub fn run(command: &mut Command) -> Result<String, Fault> {
    output(command)
        .ok_or_else(|| Fault::Failed(format!("{} failed", command.get_program().display())))
}

fn finish(command: &mut Command) -> Result<(), Fault> {
    match command.status()? {
        status if status.success() => Ok(()),
        status => {
            Err(Fault::Failed(format!("{} ended with {status}", command.get_program().display())))
        }
    }
}

/// Gives the folder of the programs.
fn build_release(package: &Path, which: &str, target: &Path) -> Fallible<PathBuf> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["build", "--release", "--locked", which, "--target-dir"]).arg(target);
    match cargo.current_dir(package).status()?.success() {
        true => Ok(target.join("release")),
        false => Err(format!("cannot build {}", package.display()).into()),
    }
}

pub fn is_fresh(made: &Path, source: &Path) -> bool {
    let changed = |path: &Path| path.metadata().and_then(|facts| facts.modified()).ok();
    changed(made).is_some_and(|made| Some(made) >= changed(source))
}
