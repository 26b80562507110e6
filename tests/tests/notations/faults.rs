//! Each message about a bad grammar says where, what, and what to write.

use crate::read;

const NATIVE: &[&str] = &[
    "",
    "%token A /a/",
    "s : \"a\"\nt : \"b\" ;",
    "s : \"a\" ;\n  | \"b\" ;",
    "s -> a ;",
    "s ::= a ;",
    "s : \"a ;",
    "s : \"\" ;",
    "s : \"\\q\" ;",
    "s : “a” ;",
    "s : [a-z] ;",
    "s : /a/ ;",
    "s : \"a\" { act(); } ;",
    "s : + s ;",
    "s : (\"a\" | \"b\" ;",
    "s : \"a\"*? ;",
    "s : lst(s, \",\") ;",
    "s : exprs ;\nexpr : \"a\" ;",
    "%token NAME /a/\nNAME : \"a\" ;",
    "s : \"-\" s %prec NEG ;",
    "%left A\ns : %prec A s ;",
    "%left A\ns : (s %prec A) ;",
    "%left \"+\"\n%right \"+\"\ns : ;",
    "%left\ns : ;",
    "%tokens A\ns : ;",
    "%token /a/\ns : ;",
    "%start t\ns : ;",
    "%table slow\ns : ;",
    "s : f ;\nf(x) : x ;",
    "s : f(s, s) ;\nf(x) : x ;",
    "s : f(s) ;\nf(x, x) : x ;",
    "s : f(s) ;\nf(x) : x ;\nf(y) : y y ;",
    "s : s* ;\n`s*` : ;",
    "%token A \"a\" B \"a\"\ns : \"a\" ;",
    "%token A /a*/\ns : A ;",
    "%token A /a|[^\\s\\S]*/\ns : A ;",
    "%token A /a(b/\ns : A ;",
    "%token A /[a/\ns : A ;",
    "%token A /a/b/\ns : A ;",
    "%token A /a/g\ns : A ;",
    "%token A /<.*?>x*/\ns : A ;",
    "%fragment DIGIT /[0-9]/\n%token A /{DIGITS}/\ns : A ;",
    "%skip \"(\" -> push(coment)\n%mode comment { %skip \")\" -> pop }\ns : ;",
    "%skip \"(\" -> enter(comment)\ns : ;",
    "%mode m {\n%skip /a/\ns : ;",
    "%mode m { %left \"+\" }\ns : ;",
    "/* open\ns : ;",
    "s : \0 ;",
];

const PLAIN: &[&str] = &[
    "",
    "# only a comment",
    "S = a",
    "| a",
    "-> a",
    "a S -> b",
    "S -> \"a",
    "%token a\nS -> a",
    "%left\nS -> a",
    "%left S\nS -> a",
    "%start T\nS -> a",
    "S -> a %prec NEG",
    "S -> a %prec",
];

fn messages(name: &str, grammars: &[&str]) -> String {
    let message = |text: &&str| format!("{text:?}\n  {}\n", read(name, text).expect_err(text));
    grammars.iter().map(message).collect()
}

#[test]
fn native_faults() {
    insta::assert_snapshot!(messages("g.glr", NATIVE));
}

#[test]
fn plain_faults() {
    insta::assert_snapshot!(messages("g.cfg", PLAIN));
}

#[test]
fn the_edit_for_an_unknown_name_mends_the_file() {
    for (name, text) in [
        ("g.glr", "s : lsit ; list : \"a\" ;"),
        ("g.glr", "%tokn A /a/\ns : A ;"),
        ("g.y", "%tokn A\n%%\ns : A ;"),
        ("g.mly", "%token A\n%start <unit> s\n%%\ns: itme {} item: A {}"),
        ("g.g4", "grammar g; s : lsit ; list : 'a' ;"),
        ("g.lark", "start: lsit\nlist: \"a\"\n"),
        ("g.l", "%x TEXT\n%%\n<TXET>a return A;\n"),
        ("g.mll", "let digit = ['0'-'9']\nrule token = parse digti { A }"),
    ] {
        let Err(glrdbg_engine::Error::Invalid(faults)) = read(name, text) else { panic!("{text}") };
        let (place, new) = faults[0].edit().expect(text);
        let mut mended = text.to_owned();
        mended.replace_range(place.range(), new);
        read(name, &mended).expect(&mended);
    }
}
