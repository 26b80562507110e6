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
fn a_page_number_in_an_abnf_comment_is_no_footer() {
    let text = "pair = key ; as on [Page 12]\n  \"=\"\n  key ; [Page 13]\nkey = DIGIT [Page ]\nPage = \"p\"";
    assert_language(&read("g.abnf", text).unwrap(), &["1=2p"], &["1", "1="]);
}

#[test]
fn abnf_adds_to_a_core_rule_unless_the_file_defines_it() {
    let added = read("g.abnf", "n = 1*HEXDIG\ndigit =/ \"_\"").unwrap();
    assert_language(&added, &["1_f"], &["g"]);
    let replaced = read("g.abnf", "n = DIGIT\nDIGIT =/ \"_\"\nDIGIT = \"0\"").unwrap();
    assert_language(&replaced, &["_", "0"], &["1"]);
}

#[test]
fn angle_brackets_in_abnf_hold_a_name_or_prose() {
    let text = "<pair> = <Key> <SP> key / <other> / host\nkey = \"k\" [<key>]\nhost = <host>";
    let grammar = read("g.abnf", text).unwrap();
    assert_language(&grammar, &["kk k"], &["other", "host"]);
    assert_eq!(warnings(&grammar).iter().filter(|it| it.contains("prose")).count(), 2);
}

fn given(dialect: Dialect, text: &str) -> Grammar {
    let read = ReadOptions::new().dialect(dialect).read(Source::new("g.ebnf", text));
    read.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[test]
fn a_given_dialect_has_tokens_only_if_they_are_asked_for() {
    let text = "word ::= STEM END\nSTEM ::= [a-z]+\nEND ::= 'ed' | '!'";
    assert_language(&given(Dialect::W3c, text), &["walked"], &["walk !", " walked"]);
    let options = || ReadOptions::new().dialect(Dialect::W3c);
    let lexer = Source::new("l.glr", "%skip / +/");
    for options in [options().character_level(false), options().lexer(lexer)] {
        let grammar = options.read(Source::new("g.ebnf", text)).unwrap();
        assert_language(&grammar, &["walk !"], &["walked"]);
    }
}

#[test]
fn a_given_dialect_follows_its_standard() {
    use Dialect::{Iso, W3c};
    for (dialect, text, accepted, rejected) in [
        (Iso, "bits = bit, {bit}; bit = '0' | '1';", "01", "0 1"),
        (Iso, "s = '1' - '9';", "1", "5"),
        (W3c, "s ::= '1' - '9'", "1", "5"),
        (Iso, r"s = 'C:\new';", r"C:\new", "C:\new"),
        (Iso, "s = \"”\", 'a';", "”a", "a"),
        (Iso, "s = fullstop, full\n st op;\nfull\nstop = '.';", "..", "."),
        (Iso, "s = bit-one; bit = '0' | one; one = '1';", "0", "1"),
        (Iso, "s = 'a' /['b']/ 'c' // d; d = 'd';", "d", "ab"),
        (Iso, "(* One. *) s = 'a' | 2 * ? in\ntwo lines ?;", "a", ""),
        (Iso, "s = sign-, '1'; sign = ['+'], ['-'];", "-1", "1"),
        (Iso, "s = {gap}-, '1'; gap = dot; dot = ['.'];", "..1", "1"),
        (W3c, "s ::= [U+0041]+", "U+4", "A"),
        (W3c, r"s ::= [\\u{]+", r"\u", "a"),
        (W3c, "s ::= [#x41-#xDBFF] | #xDC00", "é", "\u{e000}"),
        (W3c, "s ::= [^#x61-#xD7FF#xE000-#x7FFFFFFF]", "A", "\u{e000}"),
    ] {
        assert_language(&given(dialect, text), &[accepted], &[rejected]);
    }
}

#[test]
fn counts_and_classes_tell_what_a_file_means() {
    for (text, accepted, rejected) in [
        ("pin = 2*bit;\nbit = '0' | '1';", "01", "2"),
        ("s = 2*('x' | 'y').", "xy", "x"),
        ("hex ::= '0' [xX] [0-9a-f]", "0Xf", "0f"),
    ] {
        assert_language(&read("g.ebnf", text).unwrap(), &[accepted], &[rejected]);
    }
    let habit = read("g.ebnf", "s = '1' - '9', '!';").unwrap();
    assert_language(&habit, &["5!"], &["0!"]);
    assert!(warnings(&habit).iter().any(|it| it.contains("range")));
}

#[test]
fn the_left_side_of_an_exception_may_be_recursive() {
    let grammar = given(Dialect::Iso, "s = list - '[x]'; list = '[', {list | 'x'}, ']';");
    assert_language(&grammar, &["[]", "[xx]", "[[x]]"], &["[x]", "[[x]"]);
    let whole = given(Dialect::Iso, "s = list; list = '[', {list | 'x'}, ']';");
    assert_eq!(trees(&grammar, "[x[x]]"), trees(&whole, "[x[x]]"));

    let nested = given(Dialect::Iso, "list = '[', {list - '[]' | 'x'}, ']';");
    assert_language(&nested, &["[]", "[[x]]", "[[[x]]x]"], &["[[]]", "[[x[]]]"]);
    let sum = given(Dialect::W3c, "s ::= e - ([0-9]* '0')\ne ::= e e | '(' e ')' | [0-9]");
    assert_language(&sum, &["(0)", "(1)0"], &["0", "120"]);
    assert_eq!(trees(&sum, "1203").len(), 5);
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
