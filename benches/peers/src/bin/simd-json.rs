//! `simd-json FILE`: parses JSON to a tape, its fastest form, and prints the number of entries.

use glrdbg_peers::{Fallible, path};

fn main() -> Fallible<()> {
    let mut bytes = std::fs::read(path(1)?)?;
    let tape = simd_json::to_tape(&mut bytes)?;
    println!("{}", tape.0.len());
    std::process::exit(0)
}
