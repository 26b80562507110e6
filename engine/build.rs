//! Gives stored parsers their version: a checksum of the crate's source.

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "stored")]
    {
        println!("cargo::rerun-if-changed=src");
        let mut checksum = crc32fast::Hasher::new();
        let mut pending = vec![std::path::PathBuf::from("src")];
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                for entry in path.read_dir()? {
                    pending.push(entry?.path());
                }
                pending.sort();
            } else if path.extension().is_some_and(|it| it == "rs") {
                // The same source gives the same sum, whatever its line ends.
                checksum.update(std::fs::read_to_string(path)?.replace('\r', "").as_bytes());
            }
        }
        println!("cargo::rustc-env=GLRDBG_SOURCE_CHECKSUM={:08x}", checksum.finalize());
    }
    Ok(())
}
