//! Every way to read a tree gives the same one, and repair gives one for any text.

use glrdbg_engine::*;

fn parser(grammar: &str) -> Parser {
    Parser::new(&grammar.parse().unwrap()).unwrap()
}

/// Describes each node in full, and the order of the calls too.
fn describe(calls: &mut usize, node: Branch, mut children: Children<String>) -> String {
    *calls += 1;
    let mut text = format!("({calls} {} {:?}", node.rule(), node.range());
    while let Some((field, child)) = children.next_with_field() {
        text += &match child {
            Child::Token(token) => format!(" {field:?}:{token:?}/{}", token.symbol_id()),
            Child::Node(value) => format!(" {field:?}:{value}"),
        };
    }
    text + ")"
}

fn by_cursor(tree: &Tree) -> Vec<(usize, String)> {
    let (mut cursor, mut nodes) = (tree.cursor(), Vec::new());
    loop {
        nodes.push((cursor.depth(), format!("{:?} {:?}", cursor.node(), cursor.tree().rule())));
        if !cursor.goto_first_child() {
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    return nodes;
                }
            }
        }
    }
}

fn by_walk(tree: &Tree) -> Vec<(usize, String)> {
    let (mut depth, mut nodes) = (0, Vec::new());
    for visit in tree.walk() {
        match visit {
            Visit::Enter(node, rule) => {
                nodes.push((depth, format!("{node:?} {:?}", Some(rule))));
                depth += 1;
            }
            Visit::Token(node) => nodes.push((depth, format!("{node:?} None"))),
            Visit::Leave => depth -= 1,
        }
    }
    nodes
}

fn bundled() -> impl Iterator<Item = (Grammar, &'static str)> {
    glrdbg_grammars::all().iter().flat_map(|example| {
        let source = |file: glrdbg_grammars::File| Source::new(file.name, file.text);
        let options =
            example.lexer.map(source).into_iter().fold(ReadOptions::new(), ReadOptions::lexer);
        let grammar = options.read(source(example.grammar)).unwrap();
        example.inputs.iter().map(move |input| (grammar.clone(), input.text))
    })
}

const SHAPES: [&str; 8] = [
    "",
    "%flat",
    "%inline item",
    "%collapse item list",
    "%hide \",\" \"(\"",
    "%hide nothing",
    "%inline list nothing",
    "%flat %collapse item top",
];
const RULES: &str = r#"top : head=item list | ~"," nothing "b" ;
    item : "a" nothing | "(" ~"," inner=list ")" -> group | "[" x=(item ** ",") "]" nothing | "{" item+ "}" | ~"<" item ~">" ;
    list : (item "b"?)* ;
    nothing : ;"#;

#[test]
fn values_are_the_same_with_a_forest_and_without() {
    let shaped = SHAPES.iter().flat_map(|shape| {
        let variants = [RULES.to_owned(), RULES.replace("\"]\" nothing", "\"]\"")];
        variants.into_iter().flat_map(move |rules| {
            let grammar: Grammar =
                format!("%skip / +/\n{}\n{rules}", shape.replace(" %", "\n%")).parse().unwrap();
            ["a", " , b ", "< a > a b ( , ) [ ]", "[ a , ( , a b a ) ] { a < [ a ] > } "]
                .map(|text| (grammar.clone(), text))
        })
    });
    let mut direct = 0;
    for (grammar, text) in shaped.chain(bundled()) {
        let parser = Parser::new(&grammar).unwrap();
        let general = ParserOptions::new().engine(Engine::Glr).build(&grammar).unwrap();
        let (forest, mut evaluator) = (general.parse(text).unwrap(), parser.evaluator());
        direct += usize::from(format!("{evaluator:?}").contains("false"));
        let calls = &mut 0;
        let expected = forest
            .only_tree()
            .map(|tree| tree.evaluate(|node, children| describe(calls, node, children)));
        // Enough rounds that the lexer's table is built for some.
        for _ in 0..if text.len() < 50 { 400 } else { 2 } {
            let calls = &mut 0;
            let value = evaluator.evaluate(text, |node, children| describe(calls, node, children));
            assert_eq!(value.ok(), expected.clone().ok().flatten(), "{grammar:?} on {text}");
        }
        assert_eq!(parser.parse(text).unwrap().tree().to_string(), forest.tree().to_string());
        let wrong = format!("{text}\u{1}");
        if let Err(error) = parser.parse(&wrong) {
            assert_eq!(
                evaluator.evaluate(&wrong, |_, _| String::new()).unwrap_err().to_string(),
                error.to_string()
            );
        }
    }
    assert!(direct > 30, "only {direct} needed no forest");
}

#[test]
fn a_cursor_meets_the_nodes_of_a_walk() {
    for (grammar, text) in bundled() {
        let forest = Parser::new(&grammar).unwrap().parse_owned(text.to_owned()).unwrap();
        forest.trees().take(4).for_each(|tree| assert_eq!(by_cursor(&tree), by_walk(&tree)));
    }
}

#[test]
fn a_second_tree_is_an_error_at_its_place() {
    let parser = parser("S -> x E\nE -> E + E | n");
    let Err(Error::Ambiguous(fault)) = parser.evaluate("x n+n+n", |_, _: Children<()>| ()) else {
        panic!()
    };
    assert_eq!(fault.place().unwrap().range(), 2..7);
}

#[test]
fn repair_gives_a_tree_that_holds_every_token_on_every_engine() {
    for (grammar, text) in bundled().filter(|(_, text)| text.len() < 700) {
        let at = |share: usize| text.floor_char_boundary(text.len() * share / 5);
        let damaged = format!("{} \u{1} {}", &text[..at(2)], &text[at(3)..at(4)]);
        let engines = [Engine::Auto, Engine::Glr, Engine::Earley, Engine::Cyk].map(|engine| {
            let parser = ParserOptions::new().engine(engine).build(&grammar).unwrap();
            let repaired = parser.parse_repairing(&damaged).unwrap();
            let tree = repaired.forest().tree();
            let marked = tree
                .walk_with_repairs()
                .filter(|it| matches!(it, Visit::Token(it) if it.is_inserted() || it.is_skipped()));
            assert_eq!(
                marked.count(),
                repaired.mistakes().iter().map(|it| it.repairs()[0].len()).sum(),
                "{tree}"
            );
            tree.to_string()
        });
        assert!(engines.iter().all(|tree| *tree == engines[0]), "{engines:#?}");
    }
}

fn calls(count: usize) -> (Parser, String) {
    (
        parser(glrdbg_grammars::find("c11").unwrap().grammar.text),
        format!("void f() {{ {} }}", "g(x); ".repeat(count)),
    )
}

#[test]
fn a_block_of_many_ambiguous_calls_is_folded_filtered_and_ranked() {
    let (parser, text) = calls(60);
    let forest = parser.parse(&text).unwrap();
    let count = forest.fold(|_, readings: &[(_, Vec<&u64>)]| {
        readings.iter().map(|(_, below)| below.iter().copied().product::<u64>()).sum::<u64>().max(1)
    });
    assert_eq!(count.ok(), forest.count().to_u64());

    let is_wrong = |node: Node| {
        node.name() == if node.range().start % 4 == 1 { "declaration" } else { "statement" }
    };
    let kept = forest.filter(|node, _| !is_wrong(node)).unwrap().unwrap();
    let best = forest.best(|node, _| f64::from(is_wrong(node))).unwrap();
    assert_eq!(kept.only_tree().unwrap().to_string(), best.to_string());
    assert_eq!(best.to_string().matches("(declaration (").count(), 30);
}

#[test]
fn recovery_finds_no_error_in_a_sentence() {
    let (parser, text) = calls(1);
    let text = text + " void h() { T * p; a = (b) - c; }";
    let recovery = parser.recover(&text).unwrap();
    assert!(recovery.errors().is_empty() && recovery.forest().is_some());
}

#[test]
fn a_cloned_session_goes_its_own_way_and_a_refusal_has_its_place() {
    let parser = parser("%token n /@/\ns : s n | s \"n\" \"!\" | ;");
    let mut session = parser.session().unwrap();
    session.push("\"n\"", "n").unwrap();
    for (skipped, place) in [("\r", "2:1"), ("\n é", "2:3")] {
        session.skip(skipped);
        let Err(Error::Syntax(error)) = session.push("n", "@") else { panic!() };
        assert_eq!(error.place().to_string(), place);
    }
    session.push("!", "!").unwrap();
    let mut clone = session.clone();
    clone.push("n", "@").unwrap();
    let [one, other] = [session, clone].map(|it| it.finish().unwrap());
    assert_eq!([one.root().tokens().len(), other.root().tokens().len()], [2, 3]);
    let tokens = other.tree().walk().filter_map(|visit| match visit {
        Visit::Token(token) if token.name() == "n" => Some(token.is_literal()),
        _ => None,
    });
    assert_eq!(tokens.collect::<Vec<_>>(), [true, false]);
}

#[derive(Default)]
struct Log(Vec<String>);

impl Hooks for Log {
    fn classify(&mut self, token: Leaf, _: &Expected) -> u32 {
        self.0.push(token.text().to_owned());
        token.symbol_id()
    }

    fn reduced(&mut self, node: &Tree) {
        self.0.push(format!("{:?}", node.root()));
    }
}

#[test]
fn hooks_hear_only_of_what_is_certain_and_as_early_as_that() {
    let parser = parser("S -> S T | T\nT -> A x y | B x z\nA -> a\nB -> a");
    let log = &mut Log::default();
    parser.parse_with_hooks("axzaxy", log).unwrap();
    assert_eq!(log.0.join(" "), "a x z B@0..1 T@0..3 S@0..3 a x y A@3..4 T@3..6 S@0..6");
}

#[test]
fn hooks_that_change_nothing_leave_the_forest_as_it_is() {
    for (grammar, text) in bundled() {
        let (parser, log) = (Parser::new(&grammar).unwrap(), &mut Log::default());
        let (plain, hooked) =
            (parser.parse(text).unwrap(), parser.parse_with_hooks(text, log).unwrap());
        assert_eq!(
            (plain.count(), plain.tree().to_string()),
            (hooked.count(), hooked.tree().to_string())
        );
    }
}

#[test]
fn a_comment_of_several_matches_is_one() {
    let lexer = "%x C\n%%\n\"/*\" BEGIN(C);\n<C>\"*/\" BEGIN(INITIAL);\n<C>.|\\n ;\n[ \\n] ;\na return A;\n";
    let options = ReadOptions::new().lexer(Source::new("l.l", lexer));
    let parser =
        Parser::new(&options.read(Source::new("p.y", "%token A\n%%\ns: A A;")).unwrap()).unwrap();
    let forest = parser.parse("a /* x\n y */ /**/\n/* z */ a").unwrap();
    let comments = parser.comments(&forest).unwrap();
    let tokens: Vec<_> = forest.tree().children().map(|child| child.root()).collect();
    let texts =
        |comments: &[Comment]| comments.iter().map(|it| it.text().to_owned()).collect::<Vec<_>>();
    assert_eq!(texts(comments.trailing(tokens[0])), ["/* x\n y */"]);
    assert_eq!(texts(comments.leading(tokens[1])), ["/**/", "/* z */"]);
}
