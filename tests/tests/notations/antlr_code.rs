//! The code in ANTLR grammars: what is followed, and what is reported.

use glrdbg_engine::{Grammar, Parser};

use super::{answer, read, trees, warnings, with_imports};

fn grammar(text: &str) -> Grammar {
    read("T.g4", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn accepts(grammar: &Grammar, text: &str) -> bool {
    answer(&Parser::new(grammar).unwrap(), text).is_ok()
}

/// `text` with `!` in the place of each `#` that `rule` takes.
fn marked(rule: &str, text: &str) -> String {
    let grammar = grammar(&format!("grammar T; s : (m | C)* ; m : M ; M : {rule} ; C : . ;"));
    assert_eq!(warnings(&grammar), [""; 0], "{rule}");
    let tree = trees(&grammar, text)[0].replace(r##"(m "#")"##, "!").replace(r"\n", "\n");
    tree[2..].replace([' ', '"', ')'], "")
}

#[test]
fn a_constant_predicate_switches_an_alternative() {
    for (code, holds) in [
        ("false", false),
        ("False", false),
        ("!true", false),
        ("true && (1 > 2)", false),
        ("true", true),
        ("not False", true),
        ("false || 0 == 0 /* on */", true),
    ] {
        let grammar = grammar(&format!("s : {{{code}}}? x | y ; x : 'a' 'b'? ; y : 'a' ;"));
        assert_eq!(accepts(&grammar, "ab"), holds, "{code}");
        assert_eq!(trees(&grammar, "a")[0].contains('x'), holds, "{code}");
        assert!(!warnings(&grammar).concat().contains("predicate"), "{code}");
    }
    let sums = grammar("e : e {false}? '-' e | e '+' e | 'n' ({false}? '!')* ;");
    assert_eq!(["n+n", "n-n", "n!"].map(|it| accepts(&sums, it)), [true, false, false]);
    let late = grammar("s : 'a' {false}? 'b' | 'c' ;");
    assert!(!accepts(&late, "ab") && accepts(&late, "c"));
}

#[test]
fn a_lexer_predicate_looks_at_the_column_and_the_characters_around() {
    for (rule, expected) in [
        ("{getCharPositionInLine() == 0}? '#'", "!#é#1\n!.#"),
        ("{self.column > 0}? '#'", "#!é!1\n#.!"),
        ("'#' {2 == this.Column}?", "#!é#1\n#.#"),
        ("'#' {p.GetCharPositionInLine() <= 3}?", "!!é#1\n!.!"),
        ("'#' {_input.LA(1) != '.'}?", "!!é!1\n#.!"),
        ("'#' {_input->LA(1) >= '0' && _input->LA(1) <= '9'}?", "##é!1\n#.#"),
        ("'#' {self._input.LA(-2) == ord(\"é\")}?", "##é!1\n#.#"),
        ("'#' {this._input.LA(2) === '#'.charCodeAt(0)}?", "#!é#1\n!.#"),
        ("'#' {InputStream.LA(1) == Eof || InputStream.LA(-2) == -1}?", "!#é#1\n#.!"),
        ("'#' {!(p.GetInputStream().LA(1) < 47)}?", "#!é!1\n#.#"),
        ("'#' ('1' {false}?)?", "!!é!1\n!.!"),
    ] {
        assert_eq!(marked(rule, "##é#1\n#.#"), expected, "{rule}");
    }
}

#[test]
fn an_action_that_is_a_command_is_followed_in_each_target() {
    let lexer = |action: &str| {
        let rules = format!("s : A A ; A : 'a' ; B : 'b' {{{action}}} | 'c' ;");
        let grammar = grammar(&format!("grammar T; {rules}"));
        assert!(!warnings(&grammar).concat().contains("action"), "{action}");
        assert!(!accepts(&grammar, "aca") && !accepts(&grammar, "ac"));
        grammar
    };
    for action in [
        "skip();",
        "self.skip()",
        "l.Skip()",
        "_channel = HIDDEN;",
        "channel = HIDDEN;",
        "Channel = Hidden;",
        "this.setChannel(antlr4.Token.HIDDEN_CHANNEL);",
        "l.SetChannel(antlr.TokenHiddenChannel)",
    ] {
        assert_eq!(trees(&lexer(action), "aba"), [r#"(s "a" "a")"#], "{action}");
    }
    for action in
        ["setType(A);", "this._type = TLexer.A;", "l.SetType(TLexerA)", "skip(); Type = A;"]
    {
        assert_eq!(trees(&lexer(action), "ab"), [r#"(s "a" "b")"#], "{action}");
    }
    assert_eq!(trees(&lexer("more();"), "aba"), [r#"(s "a" "ba")"#]);
    let modes =
        grammar("s : O I C O ; O : '<' {pushMode(M);} ; mode M; I : '<' ; C : '>' {PopMode();} ;");
    assert!(accepts(&modes, "<<><"));
}

#[test]
fn code_that_is_not_wholly_understood_is_reported() {
    for code in [
        "{if (deep) skip();}",
        "{skip(); depth++;}",
        "{setType(kind);}",
        "{setType(Kinds.A);}",
        "{self.channel = HIDDEN}",
        "{other.skip();}",
        "('b' {skip();})?",
        "{false || ready()}?",
        "{self._input.LA(1) == '.'}?",
        "{_input.LA(0) == 1}?",
        &format!("{{{}false{}}}?", "(".repeat(5000), ")".repeat(5000)),
    ] {
        let grammar = grammar(&format!("grammar T; s : A ; A : 'a' {code} ;"));
        assert!(accepts(&grammar, "a") && warnings(&grammar).len() == 1, "{code}");
    }
    assert_eq!(warnings(&grammar("s : {_input.LA(1) == 7}? 'a' ;")).len(), 1);
}

#[test]
fn code_that_replaces_a_part_of_the_lexer_is_reported() {
    for (prequel, is_reported) in [
        ("@lexer::members { @Override public Token emit() { return null; } }", true),
        ("@members {\ndef nextToken(self):\n  pass\n}", true),
        ("@lexer::members { func (l *TLexer) NextToken() antlr.Token { return nil } }", true),
        ("@lexer::members { this.nextToken = function () {}; }", true),
        ("@lexer::members { void twice() { emit(); this.emit(); } /* emit() { } */ }", false),
        ("@parser::members { void emit() {} }", false),
        ("options { superClass = OfTheParser; }", false),
    ] {
        let found = warnings(&grammar(&format!("grammar T; {prequel} s : 'a' ;")));
        assert_eq!(found.len(), usize::from(is_reported), "{prequel}");
    }
    let split = with_imports(&[
        ("P.g4", "parser grammar P; options { tokenVocab = L; } s : A ;"),
        ("L.g4", "lexer grammar L; options { superClass = my.Indents; } A : 'a' ;"),
    ]);
    assert_eq!(warnings(&split.unwrap()), ["the lexer's superclass `my.Indents` is not run"]);
}

#[test]
fn a_channel_beside_more_holds_to_the_end_of_the_token() {
    let grammar = grammar(
        "s : (A | END)* ; A : 'a' ; HIDE : '<' -> more, channel(HIDDEN), pushMode(M) ;
        KEEP : '[' -> more, pushMode(M) ; QUIET : '~' -> channel(2), more ;
        mode M; END : '>' -> popMode ; SHOW : '+' -> more, channel(0) ; IN : . -> more ;",
    );
    assert_eq!(trees(&grammar, "<x>a[y>~a<+>a"), [r#"(s "a" "[y>" "<+>" "a")"#]);
}

#[test]
fn a_literal_behind_a_predicate_is_not_the_rules_alias() {
    assert!(!accepts(&grammar("s : A | 'a' 'b' ; A : {true}? 'a' ;"), "a"));
    assert!(accepts(&grammar("s : A | 'a' 'b' ; A : 'a' {true}? ;"), "a"));
}
