//! `tree-sitter FILE`: parses Python, C or else JSON, by the extension, and prints the number of nodes.

use glrdbg_peers::{Fallible, path};

fn main() -> Fallible<()> {
    let path = std::path::PathBuf::from(path(1)?);
    let (language, must_accept) = match path.extension().and_then(|it| it.to_str()) {
        Some("py") => (tree_sitter_python::LANGUAGE, false),
        Some("i") => (tree_sitter_c::LANGUAGE, false),
        _ => (tree_sitter_json::LANGUAGE, true),
    };
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&language.into())?;
    let tree = parser.parse(std::fs::read(path)?, None).ok_or("no tree")?;
    // Real source holds a few things that these grammars lack, and they recover from those.
    if must_accept && tree.root_node().has_error() {
        return Err("rejected".into());
    }
    println!("{}", tree.root_node().descendant_count());
    std::process::exit(0)
}
