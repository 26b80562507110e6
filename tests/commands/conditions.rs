//! Verdicts that rest on code which is not run, on a guess, or on prose.

use crate::support::Folder;

const ANTLR: &str = "grammar G;
s : stat* EOF ;
stat : {this.isType()}? ID ID ';'
  | ID ({!this.strict() && other}? '!'
      | '?') ';'
  | e ({more}? ',' e)* '.' {act();} ;
e : e {tight}? '+' e | NUM | '(' e ')' ;
ID : LETTER+ ;
fragment LETTER : [a-z] | {wide()}? 'é' ;
NUM : [0-9]+ ;
HASH : '#' {count++;} ;
WS : ' ' -> skip ;
";

fn assumed_lines(folder: &Folder, args: &[&str]) -> Vec<u64> {
    let verdict = folder.run(&[&["parse", "--json"], args].concat()).json();
    let assumed = verdict["assumed"].as_array().expect("a list");
    assumed.iter().map(|it| it["line"].as_u64().expect("a line")).collect()
}

#[test]
fn only_the_code_that_an_input_reached_is_assumed_on_every_engine() {
    let folder = Folder::new().with("G.g4", ANTLR);
    for (text, lines) in [
        ("1.", &[][..]),
        ("a?;", &[]),
        ("a b;", &[3]),
        ("a!;", &[4]),
        ("1,2.", &[6]),
        ("(1+2).", &[7]),
        ("aé?; a b;", &[3, 9]),
        ("1 #", &[11]),
        ("1 1 #", &[]),
    ] {
        for engine in ["auto", "glr", "earley", "cyk"] {
            let args = ["G.g4", "--text", text, "--engine", engine];
            assert_eq!(assumed_lines(&folder, &args), lines, "{text} {engine}");
        }
    }
}

#[test]
fn each_command_says_that_its_verdict_is_conditional() {
    let folder = Folder::new().with("G.g4", ANTLR);
    let condition = "conditional on what is assumed at G.g4:3 (this predicate is taken to hold)";
    folder.run(&["parse", "G.g4", "--text", "a b;"]).exits(0).prints(condition);
    for command in ["trees", "trace", "explain"] {
        folder.run(&[command, "G.g4", "--text", "a b;"]).exits(0).says(condition);
    }
}

#[test]
fn a_predicate_is_set_by_its_code_a_name_in_it_or_its_line() {
    let folder = Folder::new().with("G.g4", ANTLR);
    let parse = |text, value| folder.run(&["parse", "G.g4", "--text", text, "--predicate", value]);
    for value in ["isType=false", "this.isType()=false", "{ this.isType() }?=false", "G.g4:3=false"]
    {
        parse("a b;", value).exits(1).says("past the predicate at G.g4:3:8, but that is false");
    }
    parse("a!;", "strict=true").exits(1);
    parse("a!;", "strict=false").exits(0).prints("conditional");
    parse("é?;", "wide=false").exits(1);
    parse("a!;", "strct=true").exits(2).says("did you mean `strict`?");
    parse("a!;", "strict").exits(2).says("=true or =false");

    let entry = "[[grammar]]\npath = 'G.g4'\npredicate = ['strict=false', 'other=true']";
    let folder = folder.with("glrdbg.toml", entry);
    assert_eq!(assumed_lines(&folder, &["G.g4", "--text", "a!;"]), [0; 0]);
    folder.run(&["parse", "G.g4", "--text", "a!;", "--predicate", "other=false"]).exits(1);
}

#[test]
fn blanks_inside_a_word_make_the_verdict_conditional_if_every_tree_has_some() {
    let folder = Folder::new()
        .with("commas.ebnf", "list ::= Name (',' Name)*\nName ::= [a-z]+\n")
        .with("digits.ebnf", "sum ::= n '+' n\nn ::= d | n d\nd ::= '0' | '1'\n")
        .with("names.ebnf", "list ::= Name+\nName ::= [a-z]+\n");
    for (args, lines) in [
        (&["commas.ebnf", "--text", "a b"][..], &[2][..]),
        (&["commas.ebnf", "--text", "ab , c"], &[]),
        (&["commas.ebnf", "--text", "a b", "--level", "tokens"], &[]),
        (&["digits.ebnf", "--text", "1 0 + 1"], &[2]),
        (&["digits.ebnf", "--text", "10 + 1"], &[]),
        (&["names.ebnf", "--text", "a b"], &[]),
    ] {
        assert_eq!(assumed_lines(&folder, args), lines, "{args:?}");
    }
}

#[test]
fn there_is_no_verdict_where_prose_could_stand() {
    let folder = Folder::new()
        .with("g.abnf", "a = \"x\" [b] \".\" / \"y\" <some text>\n")
        .with("g.ebnf", "s = 'x', ? any letter ?, '.' | 'y';\n");
    for command in [&["parse"][..], &["parse", "--recover"], &["trees"], &["trace"], &["explain"]] {
        let run = |grammar, text| folder.run(&[command, &[grammar, "--text", text]].concat());
        run("g.abnf", "x.").exits(0);
        run("g.abnf", "z").exits(1);
        run("g.abnf", "x.z").exits(2).says("no verdict: `b`");
        run("g.abnf", "y").exits(2).says("no verdict: `<some text>`");
        run("g.ebnf", "xq.").exits(2).says("no verdict: `? any letter ?`");
        run("g.ebnf", "yy").exits(1);
    }
}

#[test]
fn the_code_of_bison_flex_and_ocamllex_is_assumed_where_it_is_reached() {
    let grammar = "%glr-parser\n%token A B C D\n%%\ns: A\n | %?{ is_new } B\n | C { if (x) YYERROR; }\n | A A { if (y) YYERROR; }\n | D ;";
    let lexer = "%%\na return A;\nb return B;\nc return C;\nd { if (z) return D; return A; }\n";
    let ocaml = "rule token = parse\n| 'a' { A }\n| 'b' { if !flag then B else A }\n";
    let folder = Folder::new()
        .with("g.y", grammar)
        .with("g.l", lexer)
        .with("m.mly", "%token A B\n%start <unit> s\n%%\ns: A {} | B {}")
        .with("m.mll", ocaml);
    for (grammar, text, lines) in [
        ("g.y", "a", &[][..]),
        ("g.y", "b", &[5]),
        ("g.y", "c", &[6]),
        ("g.y", "aa", &[7]),
        ("g.y", "d", &[5]),
        ("m.mly", "a", &[]),
        ("m.mly", "b", &[3]),
    ] {
        assert_eq!(assumed_lines(&folder, &[grammar, "--text", text]), lines, "{grammar} {text}");
    }
    folder.run(&["parse", "g.y", "--text", "b", "--predicate", "is_new=false"]).exits(1);
}

#[test]
fn a_rejection_says_that_no_lexer_is_in_use() {
    let folder = Folder::new().with("g.y", "%token NUM\n%%\ns: NUM { if (x) YYERROR; };");
    folder.run(&["parse", "g.y", "--text", "12"]).exits(1).says("no lexer is used");
}

#[test]
fn explain_gives_what_is_assumed_in_its_json() {
    let run =
        Folder::new().with("G.g4", ANTLR).run(&["explain", "G.g4", "--text", "a b;", "--json"]);
    assert_eq!(run.json()["assumed"][0]["line"], 3);
}
