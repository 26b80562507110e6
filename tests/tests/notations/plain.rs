//! The plain notation.

use glrdbg_engine::{Grammar, Notation};

use crate::{error_offset, plain, rules, trees, warnings};

#[test]
fn every_arrow_and_every_spelling_of_the_empty_word() {
    for arrow in ["->", "→", "↦", "::=", ":="] {
        for empty in ["ε", "epsilon", ""] {
            let grammar: Grammar = format!("S {arrow} a S | {empty}").parse().unwrap();
            assert_eq!(grammar.notation(), Notation::Plain);
            assert_eq!(rules(&grammar), ["S -> a S", "S -> ε"], "{arrow} {empty}");
        }
    }
}

#[test]
fn a_line_goes_on_with_a_bar() {
    assert_eq!(
        rules(&plain("S -> a\n| b\n\n  | c\nS -> d")),
        ["S -> a", "S -> b", "S -> c", "S -> d"]
    );
}

#[test]
fn heads_are_nonterminals_and_the_first_is_the_start() {
    let grammar = plain("top -> Word rest\nrest -> B");
    assert_eq!(grammar.start(), "top");
    assert_eq!(grammar.terminals().collect::<Vec<_>>(), ["Word", "B"]);
    assert_eq!(trees(&grammar, " Word\n\tB "), [r#"(top "Word" (rest "B"))"#]);
    assert_eq!(trees(&grammar, "WordB").len(), 1);
}

#[test]
fn brackets_stars_and_pluses_are_terminals() {
    assert_eq!(trees(&plain("S -> ( a ) * [ b ] + { c } ?"), "(a)*[b]+{c}?").len(), 1);
}

#[test]
fn angled_heads_and_quotes() {
    let grammar = plain("<list> ::= x | <list> \",\" x");
    assert_eq!(trees(&grammar, "x, x"), [r#"(<list> (<list> "x") "," "x")"#]);
    let grammar = plain("S -> \"aSb\" | 'S' | \"|\" | \"two words\"");
    assert_eq!(grammar.terminals().collect::<Vec<_>>(), ["aSb", "S", "|", "two words"]);
}

#[test]
fn punctuation_that_touches_a_name_splits_off() {
    assert_eq!(
        rules(&plain("E -> E+T | T\nT -> (E) | id")),
        ["E -> E + T", "E -> T", "T -> ( E )", "T -> id"]
    );
}

#[test]
fn letters_split_only_in_a_compact_grammar_where_a_word_holds_a_head() {
    assert_eq!(rules(&plain("S → aSb | ε")), ["S -> a S b", "S -> ε"]);
    assert_eq!(rules(&plain("S -> aSb | a b")), ["S -> aSb", "S -> a b"]);
    assert_eq!(rules(&plain("S -> ab | cd")), ["S -> ab", "S -> cd"]);
    assert_eq!(rules(&plain("S -> aSid | num")), ["S -> a S id", "S -> num"]);
}

#[test]
fn only_a_surprising_reading_of_letters_is_remarked_on() {
    let remark = |text| warnings(&plain(text)).join("\n");
    assert!(remark("list -> item|list,listing\nitem -> x").contains("`list i n g`"));
    assert!(remark("S -> A B\nA -> aA | a\nB -> b").contains("`aA` is one terminal"));
    for clear in ["S -> aSb | ε", "S -> idS | num", "S -> Sam runs | NUM S"] {
        assert_eq!(remark(clear), "", "{clear}");
    }
}

#[test]
fn precedence_lines_work() {
    let grammar = plain("%nonassoc <\n%left +\n%right ^\nE -> E < E | E + E | E ^ E | n");
    assert_eq!(trees(&grammar, "n+n+n"), [r#"(E (E (E "n") "+" (E "n")) "+" (E "n"))"#]);
    assert_eq!(trees(&grammar, "n^n^n"), [r#"(E (E "n") "^" (E (E "n") "^" (E "n")))"#]);
    assert_eq!(error_offset(&grammar, "n<n<n"), 3);
}

#[test]
fn a_repeated_alternative_is_warned_of_and_counts_once() {
    let grammar = plain("S -> a | b | a");
    assert_eq!(warnings(&grammar), ["`S -> a` is repeated"]);
    assert_eq!(trees(&grammar, "a").len(), 1);
}

#[test]
fn text_pasted_from_a_pdf_reads_as_typed() {
    let pasted = "<s>\u{a0}::=\u{a0}“if”\u{a0}<s>\u{2009}‘x’ \u{200b}∣ ϵ";
    assert_eq!(rules(&plain(pasted)), rules(&plain("<s> ::= \"if\" <s> 'x' | ε")));
}
