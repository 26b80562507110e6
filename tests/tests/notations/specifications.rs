//! ABNF, the dialects of EBNF, and what else people paste.

use glrdbg_engine::{Dialect, Grammar, Notation, Parser, ReadOptions, Source};

use super::{answer, read, trees, warnings};

fn pasted(text: &str) -> Grammar {
    read("pasted.txt", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
fn assert_language(grammar: &Grammar, accepted: &[&str], rejected: &[&str]) {
    let parser = Parser::new(grammar).unwrap();
    accepted.iter().for_each(|text| assert!(answer(&parser, text).is_ok(), "{text:?}"));
    rejected.iter().for_each(|text| assert!(answer(&parser, text).is_err(), "{text:?}"));
}

#[test]
fn abnf_has_counts_lists_cases_and_core_rules() {
    let grammar = pasted(include_str!("samples/sample.abnf"));
    assert_eq!(grammar.notation(), Notation::Abnf);
    assert_language(
        &grammar,
        &["Buy tea , ##,7!\r\n"],
        &["buy tea\r\n", "Buy \r\n", "HOLD12\r\n", "Buy tea\n"],
    );
    assert_language(
        &pasted("a = 2*3\"x\" 0<prose> / %b1100010"),
        &["xX", "xxx", "b"],
        &["x", "xxxx", "B"],
    );
}

#[test]
fn abnf_repetition_is_not_greedy() {
    assert_eq!(trees(&pasted("a = b b\nb = *\"x\""), "xx").len(), 3);
}

#[test]
fn abnf_is_read_across_the_pages_of_an_rfc() {
    let text = "   pair = key \"=\"\n\nAuthor      Standards Track      [Page 7]\n\u{c}\nRFC 9999      Pairs      May 2020\n\n          key\n   key  = 1*ALPHA\n";
    assert_language(&pasted(text), &["a=bc"], &["a="]);
}

#[test]
fn each_dialect_is_told_by_its_content() {
    for (text, dialect, accepted, rejected) in [
        (include_str!("samples/w3c.ebnf"), Dialect::W3c, "buy a-b, buyer 12;", "buy buy;"),
        (include_str!("samples/iso.ebnf"), Dialect::Iso, "buy zab 01;", "buy az;"),
        (
            include_str!("samples/lines.txt"),
            Dialect::Lines,
            "buy tea ; buy jam 1 0 dozen",
            "buy tea 1",
        ),
        (
            "list = \"(\" {item} \")\".\nitem = \"a\" … \"c\" [list].",
            Dialect::Wirth,
            "(a b())",
            "(d)",
        ),
        (
            "list: item (',' item)* [',']\nitem: 'x' | '(' list ')'\n",
            Dialect::Python,
            "x, (x,)",
            "x x",
        ),
        (
            "sum ::= num {\"+\" num} [sign]\nsign ::= \"!\"\nnum ::= [0-9]+",
            Dialect::Manual,
            "12+3!",
            "1+",
        ),
    ] {
        let grammar = pasted(text);
        assert_eq!(grammar.dialect(), Some(dialect), "{text}");
        assert_language(&grammar, &[accepted], &[rejected]);
    }
}

#[test]
fn spelled_white_space_makes_a_grammar_one_of_characters() {
    let text = "pair ::= 'a' ' '? 'b'";
    assert_language(&read("g.ebnf", text).unwrap(), &["a b", "ab"], &["a  b"]);
    let as_tokens =
        ReadOptions::new().character_level(false).read(Source::new("g.ebnf", "pair ::= 'a' 'b'"));
    assert_language(&as_tokens.unwrap(), &["a  b"], &["a"]);
}

#[test]
fn a_rex_token_may_have_the_name_of_a_rule() {
    let text = "s ::= Name 'if'\nName ::= Name^Token | 'if'\n<?TOKENS?>\nName ::= [a-z]+\nOther ::= Name - 'x'";
    assert_language(&read("g.ebnf", text).unwrap(), &["ab if", "if if"], &["ab ab"]);
}

#[test]
fn a_fault_names_its_line_and_the_dialect() {
    let glrdbg_engine::Error::Invalid(faults) =
        read("g.ebnf", "a ::= b\nb ::= ('x' | 'y'\n").unwrap_err()
    else {
        panic!()
    };
    assert_eq!(faults[0].place().unwrap().line(), 2);
    assert!(faults[0].help().unwrap().contains("--dialect"));
}

#[test]
fn yacc_rules_need_no_declarations() {
    let grammar = pasted("e : e PLUS e { $$ = $1 + $3; }\n  | NUM\n  ;\n");
    assert_eq!(trees(&grammar, "NUM PLUS NUM PLUS NUM").len(), 2);
}

#[test]
fn a_jison_file_brings_its_lexer() {
    let text = "%lex\n%%\n\\s+ /* skip */\n[0-9]+\\b return 'NUM';\n\"+\" return '+';\n<<EOF>> return 'EOF';\n/lex\n%left '+'\n%%\ns : e EOF { return $1; } ;\ne : e '+' e -> $1 + $3\n  | NUM ;\n";
    assert_language(&read("g.jison", text).unwrap(), &["1 + 23 + 4"], &["1 +"]);
}

#[test]
fn a_doubtful_plain_grammar_is_warned_of() {
    for (text, word) in [
        ("s -> a s | empty", "empty"),
        ("s -> a items\nitem -> b", "items"),
        ("s -> a [ b ] { c } ( d | e )*", "EBNF"),
    ] {
        let found = warnings(&read("g.cfg", text).unwrap());
        assert!(found.iter().any(|warning| warning.contains(word)), "{text}: {found:?}");
    }
    assert_eq!(warnings(&read("g.cfg", "E -> E + E | E * E | ( E ) | id").unwrap()), [""; 0]);
}

#[test]
fn a_notation_that_is_not_read_is_named() {
    for (name, text, tool) in [
        ("g.txt", "main -> \"a\":+ {% id %}", "nearley"),
        ("g.txt", ":start ::= list\nlist ::= item+", "Marpa"),
        ("g.txt", "list = { item ~ (\",\" ~ item)* }", "pest"),
        (
            "grammar.js",
            "module.exports = grammar({\n  name: 'g',\n  rules: {},\n});",
            "tree-sitter",
        ),
    ] {
        assert!(read(name, text).unwrap_err().to_string().contains(tool), "{tool}");
    }
}
