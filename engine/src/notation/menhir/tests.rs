use super::*;
use crate::grammar::Cfg;
use crate::limits::Limit;
use crate::notation::lower::lower;

const TOKENS: &str = "%token A \"a\" B C %start s\n";

fn try_read(text: &str, start: Option<&str>) -> Result<Cfg, Error> {
    let limits = Limits::default();
    let mut draft = read(Source::new("m", text), start, &limits)?;
    lower(&mut draft, &limits)?;
    draft.finish(start, &limits)
}

fn cfg(text: &str) -> Cfg {
    try_read(&format!("{TOKENS}{text}"), None).unwrap()
}

fn rules(text: &str) -> String {
    let cfg = cfg(text);
    cfg.rule_ids().map(|rule| cfg.rule_text(rule)).collect::<Vec<_>>().join("; ")
}

fn precedences(text: &str) -> Vec<String> {
    let cfg = cfg(text);
    let name = |rule: crate::grammar::RuleId| {
        cfg.rules[rule].precedence_of.map(|id| cfg.terminals[id].name.clone())
    };
    cfg.rule_ids().map(|rule| name(rule).unwrap_or_default()).collect()
}

#[test]
fn code_types_comments_and_attributes_are_passed_over() {
    let text = r#"%{ let f = "%}" (* %% *) %} %parameter<M : sig val f : int -> int end>
        %token <[> `A ] -> 'a list> D [@cost [1]], E "\069" %[@trace true] %type <int> s list(A)
        %on_error_reduce s, A* %attribute s A [@x] /* %% */ // %%
        %% %public s [@y]: x = "a" [@z]; D; "\069" { {a = '}'} (* } *) } ;; %% ' { ("#;
    assert_eq!(rules(text), "s -> A D E");
    assert_eq!(cfg(text).terminals[6].alias.as_deref(), Some("E"));
}

#[test]
fn alternatives_share_an_action_and_the_precedence_after_it() {
    assert_eq!(rules("%% s: | | A {} | t {} t: B {}"), "s -> ε; s -> A; s -> t; t -> B");
    assert_eq!(rules("%% s: t {} t: B {} s: A {}"), "s -> t; s -> A; t -> B");
    let text = "%left p q %% s: A | B {} %prec p | C %prec q | A A {}";
    assert_eq!(precedences(text), ["p", "p", "q", "A"]);
}

#[test]
fn each_application_is_one_nonterminal() {
    assert_eq!(
        rules("%% s: twice(option, A) A? {} twice(F, X): F(X) F(X) {}"),
        "s -> twice(option,A) option(A); option(A) -> ε; option(A) -> A; \
         twice(option,A) -> option(A) option(A)"
    );
    assert_eq!(
        rules("%% s: delimited(A, separated_list(C, B), A) {}"),
        "s -> A loption(separated_nonempty_list(C,B)) A; \
         separated_nonempty_list(C,B) -> B; \
         separated_nonempty_list(C,B) -> B C separated_nonempty_list(C,B); \
         loption(separated_nonempty_list(C,B)) -> ε; \
         loption(separated_nonempty_list(C,B)) -> separated_nonempty_list(C,B)"
    );
}

#[test]
fn anonymous_rules_are_inlined_and_named_by_their_symbols() {
    assert_eq!(
        rules("%% s: f(B) midrule(A {}) midrule(A {}) {} %inline f(X): midrule(A X {} | {}) {}"),
        "s -> midrule(A B | ε) midrule(A) midrule(A)#2; midrule(A) -> A; midrule(A)#2 -> A; \
         midrule(A B | ε) -> A B; midrule(A B | ε) -> ε"
    );
}

#[test]
fn a_rule_of_the_file_hides_that_of_the_library() {
    let text = "%% s: A* {} list(X): {} | list(X) X {}";
    assert_eq!(rules(text), "s -> list(A); list(A) -> ε; list(A) -> list(A) A");
}

#[test]
fn precedence_is_found_after_inlining() {
    let text = "%left A B p %% s: s op s {} | C tail {} %inline op: A | B {} \
        %inline tail: {} | s %prec p {}";
    assert_eq!(rules(text), "s -> s A s; s -> s B s; s -> C; s -> C s");
    assert_eq!(precedences(text), ["A", "B", "C", "p"]);
}

#[test]
fn the_newer_syntax_needs_no_actions() {
    let text = "%% let s := | ~ = t; (x, (_, ~)) = B; <Pair> | endrule(| A; A | C) | { () }
        let t == A | _ = B; %prec A <>";
    let fault = try_read(&format!("{TOKENS}{text}"), None).unwrap_err().to_string();
    assert!(fault.contains("`t` cannot pass its `%prec` to the rule on line 2"), "{fault}");
    let text = text.replace("%prec A", "");
    assert_eq!(rules(&text), "s -> A B; s -> B B; s -> A A; s -> C; s -> ε");
}

#[test]
fn what_no_start_symbol_reaches_is_left_out_unless_chosen() {
    let text = format!("{TOKENS}%start <int> t %% s: A {{}} t: error {{}} u: C {{}}");
    let cfg = try_read(&text, None).unwrap();
    assert_eq!((cfg.rule_ids().count(), cfg.start_rules.len()), (2, 2));
    assert_eq!(cfg.warnings[0].message(), "no start symbol reaches `u`");
    assert!(cfg.error_token.is_some());
    for start in ["t", "u"] {
        let cfg = try_read(&text, Some(start)).unwrap();
        assert_eq!(cfg.nonterminals[cfg.start()].name, start);
    }
}

#[test]
fn one_part_of_a_grammar_is_read_with_warnings() {
    let cfg = try_read("%% %inline f: X {} s: f Y {}", None).unwrap();
    assert_eq!(cfg.rule_text(cfg.rule_ids().next().unwrap()), "s -> X Y");
    assert_eq!(cfg.warnings.len(), 2);
}

#[test]
fn faults_name_their_place() {
    for (text, start) in [
        ("s: A {}", "2:2: expected a declaration or `%%`"),
        ("%tokn D %%", "2:1: expected a declaration or `%%`; did you mean `%token`?"),
        ("%% s: A { \"}", "2:9: this action is never closed"),
        ("%% s: A {} B {}", "2:12: nothing can follow an action"),
        ("%% s: lisst(A) {}", "2:7: `lisst` is not defined; did you mean `list`?"),
        ("%% s: \"b\" {}", "2:7: `\"b\"` is not defined"),
        ("%% s: list {}", "2:7: `list` takes 1 argument"),
        ("%% s: A(B) {}", "2:7: `A` takes 0 arguments"),
        ("%% s: list() {}", "2:12: expected an argument"),
        ("%% s: A {} s(X): B {}", "2:12: `s` is defined again in another way"),
        ("%% B: A {}", "2:4: `B` is defined twice"),
        ("%% s: A %prec p {}", "2:15: `p` is no token or precedence level"),
        ("%% s(X): X {}", "1:25: the start symbol `s` has parameters"),
        ("%% s: t {} %inline t: A t {}", "2:20: `t` is inlined into itself"),
        ("%% s: f(A) {} f(X): f(pair(X, X)) {}", "2:21: the arguments here grow without end"),
    ] {
        let fault = try_read(&format!("{TOKENS}{text}"), None).unwrap_err().to_string();
        assert!(fault.starts_with(&format!("m:{start}")), "{text}: {fault}");
    }
}

#[test]
fn explosive_grammars_reach_a_limit() {
    let doubling: String = (0..40).map(|n| format!("%inline d{n}: d{0} d{0} ", n + 1)).collect();
    for text in [
        format!("%% s: {}", "ioption(A) ".repeat(40)),
        format!("%% s: d0 {doubling} %inline d40: A"),
        format!("%% s: {}A{}", "list(".repeat(5000), ")".repeat(5000)),
        format!("%% s: A{}", "?".repeat(5000)),
    ] {
        let limits = Limits::default().with(Limit::Rules, 1000);
        let result = read(Source::new("m", format!("{TOKENS}{text}")), None, &limits);
        assert!(matches!(result, Err(Error::Limit(_))), "{text}");
    }
}

#[test]
fn a_public_rule_adds_to_the_librarys_under_its_own_parameters() {
    assert_eq!(
        rules("%% s: option(B) {} %public option(Y): Y Y {}"),
        "s -> option(B); option(B) -> ε; option(B) -> B; option(B) -> B B"
    );
}
