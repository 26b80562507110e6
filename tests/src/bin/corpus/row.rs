//! One grammar of a list, and the files that it names.

use std::path::{Path, PathBuf};
use std::process::Command;

use glrdbg_engine::Source;
use serde_json::Value;

use crate::Outcome;

pub struct Row<'a> {
    pub facts: &'a Value,
    pub clones: &'a Path,
    pub seen: Vec<String>,
    pub faults: Vec<String>,
}

impl<'a> Row<'a> {
    pub fn text(&self, key: &str) -> Outcome<&'a str> {
        Ok(self.facts[key].as_str().ok_or_else(|| format!("a row has no `{key}`"))?)
    }

    pub fn list(&self, key: &str) -> &'a [Value] {
        self.facts[key].as_array().map_or(&[], Vec::as_slice)
    }

    pub fn file(&self, path: &str) -> Outcome<Source> {
        Ok(Source::new(path, String::from_utf8_lossy(&self.bytes(self.facts, path)?)))
    }

    /// An input lies in the grammar's repository, unless the row names another.
    pub fn input(&self, path: &str) -> Outcome<Vec<u8>> {
        self.bytes(
            Some(&self.facts["inputs"]).filter(|it| it.is_object()).unwrap_or(self.facts),
            path,
        )
    }

    /// The file as it is at the commit of `origin`. A folder that is no clone is taken to be at that commit.
    fn bytes(&self, origin: &Value, path: &str) -> Outcome<Vec<u8>> {
        let fact = |key: &str| origin[key].as_str().ok_or_else(|| format!("a row has no `{key}`"));
        let clone = self.clone_folder(fact("repo")?)?;
        if !clone.join(".git").exists() && !clone.join("HEAD").exists() {
            return Ok(std::fs::read(clone.join(path)).map_err(|error| format!("{path}: {error}"))?);
        }
        let object = format!("{}:{path}", fact("commit")?);
        let mut git = Command::new("git");
        git.arg("-C").arg(&clone).args(["show", "--end-of-options", &object]);
        let shown = git.output().map_err(|error| format!("cannot run git: {error}"))?;
        if !shown.status.success() {
            return Err(String::from_utf8_lossy(&shown.stderr).trim().into());
        }
        Ok(shown.stdout)
    }

    fn clone_folder(&self, repository: &str) -> Outcome<PathBuf> {
        let name = repository.rsplit('/').next().unwrap_or(repository);
        let joined = repository.replace('/', "+");
        let folders =
            [repository, &format!("{joined}/repo"), &joined, name, &format!("{name}.git")]
                .map(|folder| self.clones.join(folder));
        let missing = || format!("{} holds no clone of {repository}", self.clones.display());
        Ok(folders.into_iter().find(|folder| folder.is_dir()).ok_or_else(missing)?)
    }
}
