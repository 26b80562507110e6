//! Typed trees of real grammars compile, and hold their inputs.

use glrdbg_engine::typed::Arena;

macro_rules! typed {
    ($module:ident, $name:literal) => {
        mod $module {
            include!(concat!(env!("OUT_DIR"), "/", $name, ".rs"));

            #[test]
            fn each_input_and_each_half_of_one_has_a_tree() {
                let arena = super::Arena::new();
                for input in glrdbg_grammars::find($name).unwrap().inputs {
                    match parse(&arena, input.text) {
                        Ok(root) => assert_eq!(
                            root.span().range(),
                            parser().parse(input.text).unwrap().root().range()
                        ),
                        Err(error) => {
                            assert!(parser().parse(input.text).unwrap().is_ambiguous(), "{error}")
                        }
                    }
                    let half = &input.text[..input.text.floor_char_boundary(input.text.len() / 2)];
                    let repaired = parse_repairing(&arena, half);
                    assert!(repaired.is_ok() || parser().parse(half).unwrap().is_ambiguous());
                }
            }
        }
    };
}

typed!(c11, "c11");
typed!(modern, "modern");
typed!(python, "python");
typed!(json, "json");
typed!(imp, "imp-menhir");
