//! Grammars built in code.

use glrdbg_engine::GrammarBuilder;

use crate::{error_offset, trees};

#[test]
fn a_built_grammar_parses_with_its_precedence() {
    let grammar = GrammarBuilder::new()
        .skip(" ")
        .token("n", "[0-9]")
        .literals(&["<", "-", "^"])
        .nonassoc(&["<"])
        .left(&["-"])
        .right(&["^"])
        .rule("e", &["e", "<", "e"])
        .rule("e", &["e", "-", "e"])
        .rule_with_precedence("e", &["-", "e"], "^")
        .rule("e", &["n"])
        .build()
        .unwrap();
    assert_eq!(trees(&grammar, "-1 - 2"), [r#"(e (e "-" (e "1")) "-" (e "2"))"#]);
    assert_eq!(error_offset(&grammar, "1<2<3"), 3);
}

#[test]
fn any_name_literal_or_pattern_stays_what_it_is() {
    let (head, token, literal) = ("a `rule` ;\\\"\n", "%left", "\"\\\n");
    let builder =
        GrammarBuilder::new().token(token, "(?x) / [/] # slashes\n \\n").literals(&[literal]);
    let grammar = builder.rule(head, &[token, literal]).rule("ε", &[]).build().unwrap();
    assert_eq!(grammar.nonterminals().collect::<Vec<_>>(), [head, "ε"]);
    assert_eq!(grammar.terminals().collect::<Vec<_>>(), [token, literal]);
    assert_eq!(trees(&grammar, "//\n\"\\\n").len(), 1);
}

#[test]
fn an_external_token_matches_no_text() {
    let grammar = GrammarBuilder::new().external(&["A"]).rule("s", &["A"]).build().unwrap();
    assert_eq!(grammar.terminals().collect::<Vec<_>>(), ["A"]);
    assert_eq!(error_offset(&grammar, "A"), 0);
}

#[test]
fn a_slip_is_an_error() {
    let fault = |builder: GrammarBuilder| builder.build().unwrap_err().to_string();
    assert!(fault(GrammarBuilder::new().rule("expr", &["exr"])).contains("did you mean `expr`?"));
    assert!(
        fault(GrammarBuilder::new().token("A", "").rule("s", &["A"])).contains("the empty string")
    );
    assert!(fault(GrammarBuilder::new().literals(&[""]).rule("s", &[""])).contains("is empty"));
    assert!(
        fault(GrammarBuilder::new().token("A", "a(").rule("s", &["A"])).contains("unclosed group")
    );
}
