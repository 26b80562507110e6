//! `tree-sitter FILE`: parses JSON, and prints the number of nodes.

use glrdbg_peers::{Fallible, path};

fn main() -> Fallible<()> {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_json::LANGUAGE.into())?;
    let tree = parser.parse(std::fs::read(path(1)?)?, None).ok_or("no tree")?;
    if tree.root_node().has_error() {
        return Err("rejected".into());
    }
    println!("{}", tree.root_node().descendant_count());
    std::process::exit(0)
}
