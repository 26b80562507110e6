//! bison, flex, menhir and ocamllex files, used as they are.

use serde_json::json;

use crate::support::Folder;

const SUMS_Y: &str = r#"%{ static const char *fence = "%}"; /* %% */ %}
%require "3"
%name-prefix="sums_"
%define api.token.prefix {TOK_}
%union { std::vector<int> *all; }
%token <std::map<int, std::vector<int>>> NUM 300 _("number")
%token PLUS "+" END 0 "end of file"
%destructor { free($$); } <*> <>
%left "+"
%left '*'
%%
line[result] /* the start */ : { enter('}'); } sum[value] { $result = $value; }
sum: sum "+" sum { puts("}"); // }
  } ;;
  | sum '\x2a' sum | "number"
%%
unbalanced { ' "#;

const SUMS_L: &str = r#"%option noyywrap
%x COMMENT
%%
[0-9]+     { return sums::token::TOK_NUM; }
"+"        return(TOK_PLUS);
"*"        return yytext[0];
"/*"       BEGIN(COMMENT);
<COMMENT>{
  "*/"     BEGIN 0;
  .|\n     ;
}
" "        |
\n         {}
<<EOF>>    return TOK_END;
"#;

const LISTS_MLY: &str = r#"%token <int> INT
%token PLUS "+" TIMES "*" COMMA "," LET EOF
%left "+"
%left "*"
%start <int list> all
%start <int> one
%%
all: xs = separated_list(",", expr) EOF { xs }
let one := LET?; ~ = expr; <>
expr: n = INT { n } | a = expr f = op b = expr { f a b }
%inline op: "+" { ( + ) } | "*" { ( * ) }
"#;

const LISTS_MLL: &str = r#"{ open Lists let words = ["let", LET] }
rule token = parse
  | [' ' '\n'] { token lexbuf }
  | "(*" { comment lexbuf; token lexbuf }
  | ['0'-'9']+ as n { INT (int_of_string n) }
  | ['a'-'z']+ as word { try List.assoc word words with Not_found -> failwith word }
  | '+' { PLUS } | '*' { TIMES } | ',' { COMMA } | eof { EOF }
and comment = parse "*)" { () } | "(*" { comment lexbuf; comment lexbuf } | _ { comment lexbuf }
"#;

fn sums() -> Folder {
    Folder::new().with("sums.y", SUMS_Y).with("scan.l", SUMS_L)
}

fn lists() -> Folder {
    Folder::new().with("lists.mly", LISTS_MLY).with("lists.mll", LISTS_MLL)
}

fn sexp(folder: &Folder, args: &[&str]) -> String {
    folder.run(&[&["trees", "--format", "sexp"], args].concat()).exits(0).stdout.trim().to_owned()
}

/// The rules, states, and shift/reduce and reduce/reduce conflicts.
fn counts(name: &str, grammar: &str, table: &str) -> [u64; 4] {
    let run = Folder::new().with(name, grammar).run(&["check", name, "--json", "--table", table]);
    let found = run.exits(0).json();
    ["rules", "states", "shift_reduce", "reduce_reduce"].map(|key| found[key].as_u64().unwrap())
}

#[test]
fn a_bison_grammar_runs_with_the_only_lexer_beside_it() {
    assert_eq!(
        sexp(&sums(), &["sums.y", "--text", "1 + /* + */ 2 * 3"]),
        r#"(line ($@1) (sum (sum "1") "+" (sum (sum "2") "*" (sum "3"))))"#
    );
    let rejected = sums().run(&["parse", "sums.y", "--text", "1 + *", "--json"]).exits(1).json();
    assert_eq!(rejected["error"]["expected"], json!(["NUM"]));
}

#[test]
fn with_no_lexer_a_token_matches_its_literal_alias_or_name() {
    let folder = Folder::new().with("sums.y", SUMS_Y);
    folder.run(&["parse", "sums.y", "--text", "number PLUS NUM * NUM + NUM"]).exits(0);
    folder.run(&["parse", "sums.y", "--text", "num plus Num", "--ignore-case"]).exits(0);
    folder.run(&["parse", "sums.y", "--text", "1"]).exits(1);
}

#[test]
fn a_mid_rule_action_is_a_rule_and_can_cause_a_conflict() {
    assert_eq!(counts("g.y", "%% s: 'a' 'b' {} %prec 'a' | 'a' 'c'", "lalr"), [2, 5, 0, 0]);
    assert_eq!(counts("g.y", "%% s: {} 'a' 'b' | 'a' 'c'", "lalr"), [3, 7, 1, 0]);
    assert_eq!(counts("g.y", "%% s: 'a' %?{ ok } {}", "lalr"), [2, 4, 0, 0]);
}

#[test]
fn conflicts_are_counted_as_bison_counts_them() {
    let conflicts = |grammar: &str| counts("g.y", grammar, "lalr")[2..].to_vec();
    assert_eq!(conflicts("%% s: a 'x' | b 'x' | c 'x' | 'x'; a: ; b: ; c: ;"), [1, 2]);
    assert_eq!(conflicts("%left '+' %% e: e '+' e | 'n'"), [0, 0]);
    assert_eq!(conflicts("%precedence '+' %% e: e '+' e | 'n'"), [1, 0]);
    // The last terminal decides, though it has no precedence.
    assert_eq!(conflicts("%left '+' %% e: e '+' 'x' e | 'n'"), [1, 0]);
    assert_eq!(
        conflicts("%left 'x' %left 'y' %% s: a 'x' | b 'x'; a: %prec 'x'; b: %prec 'y';"),
        [0, 1]
    );
    assert_eq!(
        conflicts("%glr-parser %% s: a %dprec 1 | b %dprec 2 %merge <f>; a: 'x'; b: 'x';"),
        [0, 1]
    );
}

#[test]
fn states_have_bisons_numbers() {
    let folder = Folder::new().with("g.y", "%token N %% e: e '+' e | N");
    let found = folder.run(&["check", "g.y", "--json"]).exits(0).json();
    assert_eq!(found["conflicts"][0]["state"], 5);
    assert_eq!(found["conflicts"][0]["actions"], json!(["s4", "r1"]));
}

#[test]
fn expect_allows_that_many_conflicts() {
    let check = |count: usize| {
        let folder = Folder::new().with("g.y", format!("%expect {count} %% e: e '+' e | 'n'"));
        folder.run(&["check", "g.y", "--deny", "conflicts"])
    };
    check(1).exits(0);
    check(0).exits(1);
    check(2).exits(0).says("%expect");
}

#[test]
fn lr_type_chooses_the_table() {
    let rules = "%left 'a' %% s: 'a' x 'a' | 'b' x 'b'; x: 'a' | 'a' 'a';";
    for (define, status) in
        [("", 1), ("%define lr.type ielr", 0), ("%define lr.type canonical-lr", 0)]
    {
        let folder = Folder::new().with("g.y", format!("{define} {rules}"));
        folder.run(&["parse", "g.y", "--text", "baab"]).exits(status);
    }
}

#[test]
fn error_rules_recover() {
    let folder = Folder::new().with("g.y", "%% all: | all line; line: 'a' 'b' ';' | error ';';");
    let run = folder.run(&["parse", "g.y", "--recover", "--json", "--text", "ab; bb; ab; ab; a;"]);
    let errors = run.exits(1).json()["errors"].clone();
    let offsets: Vec<_> = errors.as_array().unwrap().iter().map(|e| e["offset"].clone()).collect();
    assert_eq!(offsets, [4, 17]);
}

#[test]
fn a_menhir_grammar_runs_with_the_lexer_of_its_stem() {
    assert_eq!(
        sexp(&lists(), &["lists.mly", "--text", "1 * 2 (* (* *) *) + 3"]),
        r#"(all ("loption(separated_nonempty_list(COMMA,expr))" ("separated_nonempty_list(COMMA,expr)" (expr (expr (expr "1") "*" (expr "2")) "+" (expr "3")))) "")"#
    );
    assert_eq!(
        sexp(&lists(), &["lists.mly", "--start", "one", "--text", "let 1"]),
        r#"(one ("option(LET)" "let") (expr "1"))"#
    );
}

#[test]
fn an_operator_rule_has_conflicts_unless_it_is_inlined() {
    assert_eq!(counts("g.mly", LISTS_MLY, "lalr")[2], 0);
    assert_eq!(counts("g.mly", &LISTS_MLY.replace("%inline", ""), "lalr")[2], 2);
}

#[test]
fn a_guess_names_its_line_and_an_override_corrects_it() {
    let lexer = "rule token = parse\n | ' ' { token lexbuf }\n | ['a'-'z' 'A'-'Z']+ as s { if is_type s then TYPE else NAME }";
    let folder = Folder::new()
        .with("g.mly", "%token TYPE NAME %start s %% s: TYPE NAME {}")
        .with("g.mll", lexer)
        .with("types.glr", "%token TYPE /[A-Z][a-z]*/");
    let parse = ["parse", "g.mly", "--text", "List x"];
    folder.run(&parse).exits(1).says("assumed that it gives `NAME`").says("g.mll:3");
    folder.run(&[&parse[..], &["--lexer", "g.mll", "--lexer", "types.glr"]].concat()).exits(0);
}

#[test]
fn an_ocamllex_file_alone_gives_tokens() {
    let found = lists().run(&["tokens", "lists.mll", "--text", "let 12", "--json"]).exits(0).json();
    let kinds: Vec<_> =
        found["tokens"].as_array().unwrap().iter().map(|t| t["kind"].clone()).collect();
    assert_eq!(kinds, ["LET", "INT", "EOF"]);
}

#[test]
fn the_native_form_gives_the_same_trees() {
    for (folder, grammar, text) in
        [(sums(), "sums.y", "1 + /**/ 2 * 3"), (lists(), "lists.mly", "1 + 2, (* *) 3")]
    {
        let native = folder.run(&["transform", "native", grammar]).exits(0).stdout;
        let folder = folder.with("native/g.glr", native);
        assert_eq!(
            sexp(&folder, &["native/g.glr", "--text", text]),
            sexp(&folder, &[grammar, "--text", text])
        );
    }
}

#[test]
fn a_fault_names_the_users_file_and_line() {
    let folder = Folder::new().with("g.mly", "%token A\n%start s\n%%\ns: lsit(A) {}");
    folder.run(&["check", "g.mly"]).exits(2).says("g.mly:4:4").says("did you mean `list`?");
}
