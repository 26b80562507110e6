use glrdbg_build::Generator;

fn main() {
    Generator::new("interpreter/script.glr").deny_conflicts().run();
    for grammar in ["c11/c11.glr", "modern/modern.glr", "python/python.glr", "json/json.glr"] {
        Generator::new(format!("../grammars/{grammar}")).run();
    }
    Generator::new("../grammars/imp-menhir/imp-menhir.mly")
        .lexer("../grammars/imp-menhir/imp-menhir.mll")
        .run();
}
