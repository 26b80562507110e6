//! Imports go one way: a module uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

const ENGINE: &str = "ids limits source error grammar notation analysis lexer table ll forest \
                      parse inspect trace explain workbench";
const BINARY: &str =
    "print failure guard parallel load context options picture tree cases debugger commands";

#[test]
fn no_module_imports_a_later_one() {
    let mention = Regex::new(r"(?m)^[^/]*?\bcrate::(\w+)").unwrap();
    let mut faults = Vec::new();
    for (package, order) in [("engine", ENGINE), ("tui", BINARY)] {
        let modules: Vec<&str> = order.split(' ').collect();
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src");
        for (rank, module) in modules.iter().enumerate() {
            let files = sources(&root.join(module));
            assert!(!files.is_empty(), "{package} has no module {module}");
            for file in files {
                let text = fs::read_to_string(&file).unwrap();
                let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
                let used = mention.captures_iter(product).map(|found| found[1].to_owned());
                let later = used.filter(|name| modules[rank + 1..].contains(&name.as_str()));
                faults.extend(later.map(|name| format!("{} uses {name}", file.display())));
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

/// The files of the module at `path`, without its tests.
fn sources(path: &Path) -> Vec<PathBuf> {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        return Vec::new();
    }
    let own = Some(path.with_extension("rs")).filter(|file| file.is_file());
    let mut files: Vec<PathBuf> = own.into_iter().collect();
    for entry in fs::read_dir(path).into_iter().flatten() {
        files.extend(sources(&entry.unwrap().path()));
    }
    files
}
