//! Imports go one way: a module uses only those before it, and no files use each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex::Regex;

const ENGINE: &str = "ids limits source error grammar notation analysis lexer table reading ll forest \
                      parse inspect typed trace explain workbench";
const APP: &str = "macros print failure system parallel load context options project request picture \
                   steps handout tree cases commands";
const BINARY: &str = "progress guard memory system debugger manual cli";

/// A module or an item, as the names that follow `crate::`.
type ItemPath = Vec<String>;

#[test]
fn no_module_imports_a_later_one() {
    let mut faults = Vec::new();
    for (package, order) in [("engine", ENGINE), ("app", APP), ("tui", BINARY)] {
        let order: Vec<&str> = order.split(' ').collect();
        let rank = |module: &ItemPath| {
            let rank = order.iter().position(|name| *name == module[0]);
            rank.unwrap_or_else(|| panic!("{package}'s `{}` has no place in the order", module[0]))
        };
        for (user, used) in Package::read(package).imports() {
            let later = used.iter().filter(|it| !user.is_empty() && rank(it) > rank(&user));
            faults.extend(later.map(|it| format!("{} uses {}", user.join("::"), it.join("::"))));
        }
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles =
        ["engine", "app", "tui"].map(|package| circles(&Package::read(package).imports()));
    assert!(circles.iter().all(Vec::is_empty), "{circles:#?}");
}

#[test]
fn the_app_reaches_files_and_the_clock_only_through_its_system() {
    let direct = Regex::new(
        r"\b(fs|env|process)::|io::std|Instant|::now\(|sleep\(|\.(is_file|is_dir|exists|metadata|canonicalize|read_dir)\(\)",
    )
    .unwrap();
    for (name, module) in Package::read("app").0 {
        assert_eq!(direct.find(&module.code), None, "in {}", name.join("::"));
    }
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let files = [
        ("a", "mod b;\nmod c;\npub use b::B;\n"),
        ("a::b", "use super::c::{self, C};\npub struct B;\n"),
        ("a::c", "use crate::a::{B as Other};\npub struct C;\n"),
    ];
    let files = files.map(|(name, text)| (split(name), Module::read(&split(name), text)));
    assert_eq!(circles(&Package(files.into()).imports()), ["a::b -> a::c -> a::b"]);
}

/// A shortest circle through each file that lies on one and is not yet shown.
fn circles(imports: &BTreeMap<ItemPath, BTreeSet<ItemPath>>) -> Vec<String> {
    let (mut circles, mut shown) = (Vec::new(), BTreeSet::new());
    for first in imports.keys() {
        let (mut chains, mut seen) = (vec![vec![first]], BTreeSet::new());
        while !chains.is_empty() && !shown.contains(first) {
            let chain = chains.remove(0);
            for next in imports[chain[chain.len() - 1]].iter().filter(|&it| seen.insert(it)) {
                let longer = [&chain[..], &[next]].concat();
                if next == first {
                    let names: Vec<String> = longer.iter().map(|it| it.join("::")).collect();
                    circles.push(names.join(" -> "));
                    shown.extend(longer.iter().copied());
                }
                chains.push(longer);
            }
        }
    }
    circles
}

struct Package(BTreeMap<ItemPath, Module>);

/// One file, without its tests and comments.
struct Module {
    code: String,
    uses: Vec<ItemPath>,
    re_exports: Vec<ItemPath>,
}

impl Package {
    fn read(name: &str) -> Self {
        let mut package = Package(BTreeMap::new());
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
        package.read_folder(&root, &[]);
        package
    }

    fn read_folder(&mut self, folder: &Path, parent: &[String]) {
        for entry in fs::read_dir(folder).unwrap() {
            let file = entry.unwrap().path();
            let module = match file.file_stem().unwrap().to_str().unwrap() {
                "tests" => continue,
                "mod" | "lib" | "main" => parent.to_vec(),
                name => [parent, &[name.to_owned()]].concat(),
            };
            if file.is_dir() {
                self.read_folder(&file, &module);
            } else if file.extension().is_some_and(|it| it == "rs") {
                let text = fs::read_to_string(&file).unwrap();
                self.0.insert(module.clone(), Module::read(&module, &text));
            }
        }
    }

    /// For each file, the other files that define what it names.
    fn imports(&self) -> BTreeMap<ItemPath, BTreeSet<ItemPath>> {
        let imports_of = |(name, module): (&ItemPath, &Module)| {
            let homes = module.uses.iter().map(|item| self.home(item));
            (name.clone(), homes.filter(|home| home != name && !home.is_empty()).collect())
        };
        self.0.iter().map(imports_of).collect()
    }

    /// The file that defines `item`.
    fn home(&self, item: &[String]) -> ItemPath {
        let depth = (0..=item.len()).rfind(|&depth| self.0.contains_key(&item[..depth]));
        let (module, rest) = item.split_at(depth.unwrap_or(0));
        let (Some(file), Some(name)) = (self.0.get(module), rest.first()) else {
            return module.to_vec();
        };
        if let Some(original) = file.re_exports.iter().find(|it| it.last() == Some(name)) {
            return self.home(original);
        }
        let globs = file.re_exports.iter().filter_map(|it| it.strip_suffix(&["*".to_owned()]));
        let mut sources = globs.filter(|_| !file.defines(name));
        sources.find(|it| self.0[*it].defines(name)).unwrap_or(module).to_vec()
    }
}

impl Module {
    fn read(name: &[String], text: &str) -> Self {
        thread_local! {
            static USE: Regex = Regex::new(r"(?m)^\s*(pub\S* (?:\S+\) )?)?use ([^;]+);").unwrap();
            static PATH: Regex = Regex::new(r"\b\w+(?:::\w+)+").unwrap();
        }
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines = product.lines().filter(|line| !line.trim_start().starts_with("//"));
        let code = lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
        let absolute = |path: ItemPath| absolute(name, &code, path);
        let (mut uses, mut re_exports) = (Vec::new(), Vec::new());
        for found in USE.with(|it| it.captures_iter(&code).collect::<Vec<_>>()) {
            let list = if found.get(1).is_some() { &mut re_exports } else { &mut uses };
            list.extend(leaves(&found[2]).into_iter().filter_map(absolute));
        }
        let body = USE.with(|it| it.replace_all(&code, "").replace("pub(in crate::", ""));
        PATH.with(|it| {
            uses.extend(it.find_iter(&body).filter_map(|it| absolute(split(it.as_str()))))
        });
        Module { code, uses, re_exports }
    }

    fn defines(&self, name: &str) -> bool {
        let openings = ["struct ", "enum ", "trait ", "type ", "fn ", "const ", "index_type!("];
        openings.iter().any(|opening| self.code.contains(&format!("{opening}{name}")))
    }
}

/// `path`, as written in `module`, from the crate's root; `None` if it leads out of the crate.
fn absolute(module: &[String], code: &str, path: ItemPath) -> Option<ItemPath> {
    let mut absolute = module.to_vec();
    match path[0].as_str() {
        "crate" => absolute.clear(),
        "self" | "super" => {}
        child if code.contains(&format!("mod {child};")) => {}
        _ => return None,
    }
    for name in path {
        match name.as_str() {
            "crate" | "self" => {}
            "super" => absolute.truncate(absolute.len() - 1),
            _ => absolute.push(name),
        }
    }
    Some(absolute)
}

/// The paths that a `use` tree such as `a::{b, c::d as e}` names.
fn leaves(tree: &str) -> Vec<ItemPath> {
    let (mut leaves, mut prefixes) = (Vec::new(), vec![String::new()]);
    for piece in tree.split_inclusive(['{', '}', ',']) {
        let written = piece.trim_end_matches(['{', '}', ',']).split_whitespace().next();
        let path = prefixes[prefixes.len() - 1].clone() + written.unwrap_or_default();
        if piece.ends_with('{') {
            prefixes.push(path);
        } else if written.is_some() {
            leaves.push(split(&path));
        }
        if piece.ends_with('}') {
            prefixes.pop();
        }
    }
    leaves
}

fn split(path: &str) -> ItemPath {
    path.split("::").map(str::to_owned).collect()
}
