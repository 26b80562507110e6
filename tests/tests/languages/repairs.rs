//! The lexer follows a repair, and a long text gives what a short one does.

use glrdbg_engine::{Child, Grammar, Parser, Visit};

use crate::support::{all_parsers, native};

fn bundled(name: &str) -> Grammar {
    native(glrdbg_grammars::find(name).unwrap().grammar.text)
}

/// For each error its line, that of its opener, and its first repair.
fn repairs(grammar: &Grammar, text: &str) -> Vec<(usize, Option<usize>, String)> {
    let repaired = Parser::new(grammar).unwrap().parse_repairing(text).unwrap();
    let describe = |mistake: &glrdbg_engine::Mistake| {
        let edits = mistake.repairs()[0].iter().map(|edit| match edit.is_insertion() {
            true => format!("+{}", edit.token()),
            false => format!("-{}", edit.text()),
        });
        let (error, edits) = (mistake.error(), edits.collect::<Vec<_>>());
        (error.place().line(), error.opener().map(|it| it.line()), edits.join(" "))
    };
    repaired.mistakes().iter().map(describe).collect()
}

#[test]
fn a_bracket_is_closed_where_the_indentation_ends_it() {
    let python = bundled("python");
    assert_eq!(repairs(&python, "x = f(1\ny = 2\nz = 3\n"), [(2, Some(1), "+)".into())]);
    let text = "def f():\n    x = g([\n    y\n    z = 1\ndef h(): pass\n";
    assert_eq!(repairs(&python, text), [(4, Some(2), "+] +)".into())]);
    let repaired = Parser::new(&python).unwrap().parse_repairing(text).unwrap();
    assert_eq!(repaired.mistakes()[0].repairs()[0][0].range().start, text.find("\n    y").unwrap());
    assert_eq!(repaired.forest().tree().children().count(), 2);
}

#[test]
fn a_block_that_took_an_outer_closer_is_the_one_that_is_closed() {
    let text = "void f(void) {\n  if (a) {\n  b = 1;\n}\nvoid g(void) {\n  c = 2;\n}\n";
    assert_eq!(repairs(&bundled("c11"), text), [(5, Some(2), "+}".into())]);
}

#[test]
fn layout_follows_a_repair() {
    let python = bundled("python");
    for text in [
        "a = 1\n    b = 2\n    c = 3\nd = 4\n",
        "if a:\n        b = 2\n    c = 3\n    d = 4\ne = 5\n",
        "if a:\nb = 2\nc = 3\nd = 4\n",
        "a = 1\n)\nb = 2\nc = 3\n",
        "a = f(\"it isn't closed)\nb = 2\nc = 3\n",
    ] {
        assert_eq!(repairs(&python, text).len(), 1, "{text}");
    }
}

#[test]
fn modes_follow_a_repair() {
    let grammar = native(
        "%skip / /\n%token N /[a-z]+/\n%token \"<\" -> push(IN)\n%mode IN {\n%token D /[0-9]/\n%token \">\" -> pop\n}\n\
         s : (N \"=\" (N | \"<\" D \">\") \";\")* ;",
    );
    assert_eq!(repairs(&grammar, "a = <1; b = c; d = <2>;"), [(1, None, "+>".into())]);
    assert_eq!(repairs(&grammar, "a <= b; b = c; d = <2>;"), [(1, None, "-<".into())]);
}

#[test]
fn every_engine_makes_the_same_repairs() {
    let text = "let a = (1 +\nlet b = { let c = 2 }\nf<a>(b / 2 / ]\n";
    let answer = |parser: &Parser| {
        let repaired = parser.parse_repairing(text).unwrap();
        let edits: Vec<_> = repaired.mistakes().iter().map(|it| it.repairs().to_vec()).collect();
        (repaired.forest().tree().to_string(), edits)
    };
    // The weak tables give precedence another meaning.
    let parsers = all_parsers(&bundled("modern")).split_off(4);
    assert_eq!(answer(&parsers[0]).1.len(), 2);
    assert!(parsers.iter().all(|parser| answer(parser) == answer(&parsers[0])));
}

#[test]
fn an_empty_token_stretches_no_span() {
    let parser = Parser::new(&bundled("python")).unwrap();
    let forest = parser.parse("def f():\n    pass\n\n# next\ndef g(): pass\n").unwrap();
    assert_eq!(forest.tree().children().next().unwrap().root().text(), "def f():\n    pass\n");
}

/// In a long text the scanner runs in bulk, and goes back wherever a token is refused.
#[test]
fn a_long_text_in_context_has_the_tokens_of_its_parts() {
    let parser = Parser::new(&bundled("modern")).unwrap();
    let tour = glrdbg_grammars::find("modern").unwrap().inputs[0].text;
    let leaves = |text: &str| -> Vec<String> {
        let forest = parser.parse(text).unwrap();
        let leaf = |visit| {
            if let Visit::Token(it) = visit {
                Some(format!("{} {}", it.name(), it.text()))
            } else {
                None
            }
        };
        forest.tree().walk().filter_map(leaf).collect()
    };
    let parts: Vec<String> =
        (0..300).map(|n| "let a = b + 1\n".repeat(n * n % 61) + tour).collect();
    assert!(leaves(&parts.concat()) == Vec::from_iter(parts.iter().flat_map(|part| leaves(part))));
}

#[test]
fn values_stream_in_context() {
    let grammar = native(
        "%skip / /\n%token N /[a-z]+/\n%token R /\\/[a-z ]+\\//\n%contextual\n%insert \";\" %before $end\n\
         s : d | s d ;\nd : \"let\" N \"=\" e \";\" ;\ne : N | R | e \"/\" N ;",
    );
    let parser = Parser::new(&grammar).unwrap();
    let text = "let let = a / b / let; let a = / b /;".repeat(2000) + " let a = b  ";
    let mut evaluator = parser.evaluator();
    assert!(format!("{evaluator:?}").contains("needs_forest: false"));
    let count = |node: glrdbg_engine::Branch, children: glrdbg_engine::Children<usize>| {
        let own = |child| if let Child::Node(sum) = child { sum } else { 1 };
        node.range().len() + children.map(own).sum::<usize>()
    };
    let forest = parser.parse(&text).unwrap();
    assert_eq!(evaluator.evaluate(&text, count).ok(), forest.tree().evaluate(count));
}

#[test]
fn a_line_that_was_left_unfinished_is_dropped() {
    let text = "if a:\n    b = 1\nfor c in\nelif d:\n    e = 2\nelif f:\n    g = 3\n";
    assert_eq!(repairs(&bundled("python"), text), [(3, None, "-for -c -in".into())]);
    let text = "void f(void) {\n  s = \"a b\n  if (c) { d = 1; } else { e = 2; }\n}\n";
    assert_eq!(repairs(&bundled("c11"), text), [(2, None, "-s -= -\"a b".into())]);
}

#[test]
fn two_errors_on_one_line_are_both_told() {
    let found = repairs(&bundled("python"), "a = 1\nb = [1 2, 3, 4, 5 6]\nc = 2\nd = 3\n");
    assert_eq!(found, [(2, None, "+,".into()), (2, None, "+,".into())]);
}
