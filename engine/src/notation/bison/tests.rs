use super::*;
use crate::grammar::{Cfg, LrType, TermId};

fn foreign(text: &str) -> Foreign {
    let mut grammar =
        read(Source::new("test.y", text), false, &Predicates::new(&[]), &Limits::default())
            .unwrap();
    crate::notation::lower::lower(&mut grammar.draft, &Limits::default()).unwrap();
    grammar
}

fn cfg(text: &str) -> Cfg {
    foreign(text).draft.finish(None, &Limits::default()).unwrap()
}

fn rules(text: &str) -> Vec<String> {
    let cfg = cfg(text);
    cfg.rule_ids().map(|rule| cfg.rule_text(rule)).collect()
}

#[test]
fn symbols_are_in_the_order_of_bisons_report() {
    let cfg = cfg(r#"%type <x> z y %nterm n %left B A %token C A %left "f" %token E "e" F "f"
        %% s: 'x' y {} z n "q" %prec B; n: A C E F; y: 'a'; z: 'b';"#);
    let terminals: Vec<_> = cfg.terminals.iter().map(|t| t.spelling.as_str()).collect();
    assert_eq!(terminals[2..], ["error", "B", "C", "A", "F", "E", "'x'", "\"q\"", "'a'", "'b'"]);
    let names: Vec<_> = cfg.nonterminals.iter().map(|n| n.name.as_str()).collect();
    assert_eq!(names, ["$accept", "s", "$@1", "n", "y", "z"]);
}

#[test]
fn mid_rule_actions_come_before_their_rule() {
    let text = "%% s: {} 'a' { $<i>$ = 1; } <i>{}[v] %?{ \"$$\" } {} { f($<i>6, $v); } %prec 'a';";
    let names = ["$@1", "@2", "@3", "$@4", "@5"];
    let mut expected: Vec<_> = names.iter().map(|name| format!("{name} -> ε")).collect();
    expected.push("s -> $@1 'a' @2 @3 $@4 @5".into());
    assert_eq!(rules(text), expected);
    assert_eq!(cfg(text).start().index(), 1);
}

#[test]
fn semicolons_are_optional_and_declarations_may_follow_rules() {
    let text = r#"%% a[x] /* : */ : b.c[y] "+" ;; | %empty b.c: '\x41' 'A' '\n' %token P _("+");
        a: error %% ignored ' {"#;
    assert_eq!(rules(text), ["a -> b.c P", "a -> ε", r"b.c -> 'A' 'A' '\n'", "a -> error"]);
}

#[test]
fn directives_are_read_or_passed_over() {
    let text = r#"%{ "%}" /* %% */ %} %require "3" %name-prefix="x" %pure_parser %define api.pure
        %define lr.type ielr %define api.token.prefix {T_} %define lr.keep-unreachable-state
        %union u { int i; } %code requires { '}' } %parse-param {a} {b} %expect 2 %expect_rr 0x10
        %token <std::vector<a->b>> END 0 "end", N 300 %destructor { } <*> <> N %no-default-prec
        %glr-parser %left '+' %start s t %% s: s '+' s %dprec 2 %merge <f> %expect 1 | N END; t: N"#;
    let Foreign { token_prefix, end_names, .. } = foreign(text);
    assert_eq!((token_prefix.as_str(), end_names), ("T_", vec!["YYEOF".into(), "END".into()]));
    let cfg = cfg(text);
    assert_eq!(cfg.directives.lr_type, Some(LrType::Ielr));
    assert!(cfg.directives.keep_unreachable_states);
    assert_eq!(cfg.directives.expect_shift_reduce.unwrap().0, 2);
    assert_eq!(cfg.directives.expect_reduce_reduce.unwrap().0, 16);
    assert_eq!(cfg.start_rules.len(), 2);
    assert_eq!(
        (cfg.rules.as_slice()[1].precedence_of, cfg.rules.as_slice()[1].dynamic_precedence),
        (None, 2)
    );
    assert_eq!(cfg.rules.as_slice()[2].rhs[1], Symbol::Term(TermId::END));
}

#[test]
fn doubtful_declarations_warn() {
    let warnings = cfg(r#"%token A "a" B "a" %% s: A B %prec NEG"#).warnings;
    let messages: Vec<_> = warnings.iter().map(Diagnostic::message).collect();
    assert_eq!(
        messages,
        ["this alias belongs to `A`", "`NEG` is not declared, so this rule has no precedence"]
    );
}

#[test]
fn faults_name_their_place() {
    for (text, start) in [
        ("%%", "1:3: expected a name and `:`"),
        ("%tokn A %%", "1:1: bison has no directive `%tokn`; did you mean `%token`?"),
        ("%% s: { '}' ", "1:7: this code is never closed"),
        ("%token s %% s: ;", "1:13: `s` is a token"),
        ("%left A %right A %%", "1:16: `A` has a precedence twice"),
        ("%% s: %empty 'a'", "1:7: `%empty` stands in a rule that is not empty"),
        ("%% s: 'a' %prec s", "1:17: `s` is a non-terminal"),
        ("%token A %start A %% s: A", "1:17: the start symbol `A` is a token"),
        ("%define lr.type glr %%", "1:17: `lr.type` has no such value"),
        ("%% s: a+", "1:8: \"+\" cannot stand here"),
    ] {
        let fault = read(Source::new("y", text), false, &Predicates::new(&[]), &Limits::default())
            .unwrap_err()
            .to_string();
        assert!(fault.starts_with(&format!("y:{start}")), "{text}: {fault}");
    }
}
