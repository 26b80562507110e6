//! Grammars with no lexer, and lexers with overrides.

use glrdbg_engine::{Grammar, ReadOptions, Source};

use crate::{error_offset, trees};

const QUERY: &str = r#"%token SELECT NAME ARROW "=>"
%right UNUSED
%%
query: SELECT NAME | NAME ARROW '(' ;
"#;

const LEXER: &str = r#"%%
[ \n]+   ;
"select" return SELECT;
[a-z]+   return NAME;
"=>"     return ARROW;
"("      return '(';
"#;

fn query(options: ReadOptions) -> Grammar {
    options.read(Source::new("query.y", QUERY)).unwrap()
}

fn with(lexers: &[(&str, &str)]) -> ReadOptions {
    lexers
        .iter()
        .map(|&(name, text)| Source::new(name, text))
        .fold(ReadOptions::new(), ReadOptions::lexer)
}

#[test]
fn with_no_lexer_a_token_matches_its_literal_alias_or_name() {
    let grammar = query(ReadOptions::new());
    assert_eq!(trees(&grammar, "NAME => ("), [r#"(query "NAME" "=>" "(")"#]);
    assert_eq!(trees(&grammar, "NAME ARROW (").len(), 1);
    assert_eq!(error_offset(&grammar, "select NAME"), 0);
}

#[test]
fn token_names_set_the_lexer_aside() {
    let grammar = query(with(&[("query.l", "%%\n[ broken")]).token_names(true));
    assert_eq!(trees(&grammar, "NAME ARROW '('").len(), 1);
    let own = ReadOptions::new()
        .token_names(true)
        .read(Source::new("g.glr", "%token N /[0-9]/\ns : N \"+\" N ;"));
    assert_eq!(trees(&own.unwrap(), "N + N").len(), 1);
}

#[test]
fn keywords_match_in_any_case_and_still_beat_an_override() {
    let grammar = query(with(&[("names.glr", r"%token NAME /\w+/")]).ignore_case(true));
    assert_eq!(trees(&grammar, "Select selected"), [r#"(query "Select" "selected")"#]);
    assert_eq!(error_offset(&grammar, "select select"), 7);
    assert_eq!(trees(&query(with(&[("query.l", LEXER)]).ignore_case(true)), "SELECT x").len(), 1);
}

#[test]
fn ignoring_case_supplies_the_keywords_that_a_lexer_lacks() {
    let lexer = LEXER.replace("\"select\" return SELECT;\n", "");
    assert_eq!(trees(&query(with(&[("query.l", &lexer)]).ignore_case(true)), "select x").len(), 1);
}

#[test]
fn tokens_that_differ_only_in_case_stay_apart() {
    let grammar =
        ReadOptions::new().ignore_case(true).read(Source::new("g.cfg", "S -> a A b")).unwrap();
    assert_eq!(trees(&grammar, "a A B").len(), 1);
    assert_eq!(error_offset(&grammar, "a a b"), 2);
}

#[test]
fn an_override_replaces_the_rules_of_its_token_in_either_order() {
    let lexers = [
        ("query.l", LEXER),
        ("patch", "%token NAME /[a-z]{3,}/\n%token \"=>\" /=+>/\n%skip /#.*/"),
    ];
    for lexers in [lexers, [lexers[1], lexers[0]]] {
        let grammar = query(with(&lexers));
        assert_eq!(trees(&grammar, "abc ===> ( # note").len(), 1);
        assert_eq!(trees(&grammar, "select abc").len(), 1);
        assert_eq!(error_offset(&grammar, "select ab"), 9, "flex's default rule drops `ab`");
    }
}

#[test]
fn an_override_gives_a_plain_terminal_a_pattern() {
    let options = with(&[("tokens.glr", "%token id /[a-z]+/\n%token nl /\\n/")]);
    let grammar = options.read(Source::new("g.cfg", "S -> if id nl")).unwrap();
    assert_eq!(trees(&grammar, "if iffy  \n  "), [r#"(S "if" "iffy" "\n")"#]);
}

#[test]
fn a_wrong_override_is_named() {
    let fault = |name, text| {
        with(&[(name, text)]).read(Source::new("query.y", QUERY)).unwrap_err().to_string()
    };
    assert_eq!(
        fault("p.glr", "%token NAMES /a/"),
        "p.glr:1:8: the grammar has no token `NAMES`; did you mean `NAME`?"
    );
    assert!(
        fault("p.glr", "%skip /a/\ns : NAME ;").starts_with("p.glr:2:1: this belongs in a grammar")
    );
    assert!(fault("other.y", QUERY).starts_with("other.y:1:1: this is a grammar"));
}
