//! All the rest is a library, which cargo can compile beside the engine. A binary would wait for it.

fn main() -> std::process::ExitCode {
    glrdbg::run()
}
