//! Properties of what plain grammars lack: options, repetitions, templates, `%dprec`, `error`, `$end`,
//! trailing context, lazy patterns and modes. Repair and sessions are held to them on every engine.

use std::collections::BTreeSet;

use glrdbg_engine::explain::ExplainOptions;
use glrdbg_engine::{Engine, Error, Fallback, Grammar, Lexer, Parser, Source, TableKind};
use glrdbg_tests::compare::{GENERAL, Outcome, outcome, parser};
use glrdbg_tests::random::{Case, cases, config};
use glrdbg_tests::{Answer, Bnf, Unrestricted, parse, sugared};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use regex::Regex;

/// As many trees as `outcome` lists.
const LISTED: usize = 30;

fn read(name: &str, text: &str) -> Grammar {
    Grammar::read(Source::new(name, text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn engines(grammar: &Grammar) -> Vec<Parser> {
    GENERAL.into_iter().map(|way| parser(grammar, way, TableKind::Auto)).collect()
}

fn words(letters: &'static str, longest: usize) -> impl Strategy<Value = String> {
    vec(select(letters.split(' ').collect::<Vec<_>>()), 0..=longest)
        .prop_map(|words| words.join(" "))
}

/// What the first of `parsers` makes of `text`, once all others have made the same of it.
fn common_outcome(parsers: &[Parser], text: &str) -> Outcome {
    let first = outcome(&parsers[0], text);
    for parser in &parsers[1..] {
        assert_eq!(outcome(parser, text), first, "{parser:?}, {text:?}");
    }
    first
}

fn assert_same_verdict(found: &Outcome, answer: &Answer, text: &str) {
    match answer {
        Answer::Rejected { offset, expected } => {
            assert_eq!(
                *found,
                Outcome::Rejected { offset: *offset, expected: expected.clone() },
                "{text:?}"
            );
        }
        Answer::Accepted(_) => {
            assert!(matches!(found, Outcome::Accepted { .. }), "{text:?}: {found:?}")
        }
    }
}

/// Repair starts where the parser fails, and its first repairs together make a sentence.
fn check_repair(parser: &Parser, text: &str) {
    let mistakes = ExplainOptions::new().budget(2000).repair(parser, text).unwrap();
    let Err(Error::Syntax(error)) = parser.parse(text) else {
        return assert!(mistakes.is_empty(), "{text:?}");
    };
    assert!(
        mistakes.first().is_some_and(|first| first.error().offset() >= error.offset()),
        "{parser:?}, {text:?}"
    );
    if !parser.grammar().has_error_rules() {
        assert_eq!(mistakes[0].error().offset(), error.offset(), "{parser:?}, {text:?}");
    }
    let repairs: Option<Vec<_>> = mistakes.iter().map(|it| it.repairs().first()).collect();
    let mut mended = text.to_owned();
    for edit in repairs.iter().flatten().copied().flatten().rev() {
        mended.replace_range(
            edit.range(),
            &format!(" {} ", if edit.is_insertion() { edit.text() } else { "" }),
        );
    }
    assert!(
        repairs.is_none() || parser.parse(&mended).is_ok(),
        "{parser:?}: {text:?} became {mended:?}"
    );
}

/// A session refuses the token that a parse does, and otherwise gives the same trees.
fn check_session(parser: &Parser, text: &str) {
    let mut session = parser.session().unwrap();
    let refused = text.split_whitespace().position(|word| session.push(word, word).is_err());
    match (parser.parse(text), refused) {
        (Ok(forest), None) => {
            let own = session.finish().unwrap();
            assert_eq!(
                (own.count(), own.tree().to_string()),
                (forest.count(), forest.tree().to_string())
            );
        }
        (Err(Error::Syntax(error)), Some(index)) => {
            assert_eq!(index, error.token_index(), "{parser:?}, {text:?}")
        }
        (Err(Error::Syntax(error)), None) => {
            assert_eq!(error.offset(), text.len(), "{parser:?}, {text:?}");
            assert!(session.finish().is_err(), "{parser:?}, {text:?}");
        }
        (other, _) => panic!("{parser:?}, {text:?}: {other:?}, but token {refused:?} is refused"),
    }
}

fn check_generated(grammar: &Grammar, parser: &Parser) {
    let generator = ExplainOptions::new().budget(2000).generator(grammar).unwrap();
    let listed =
        generator.shortest().take(3).chain(generator.random(1, 6).take(3)).map_while(Result::ok);
    for sentence in listed.chain(generator.covering().unwrap().sentences().to_vec()) {
        assert!(parser.parse(&sentence).is_ok(), "{sentence:?} is no sentence");
    }
}

/// The case as a bison grammar, with `stand_in` for the terminal `c`.
fn with_c_as(case: &Case, stand_in: &str) -> Grammar {
    let symbol = |word| match word {
        "->" => ":".to_owned(),
        "ε" => String::new(),
        "c" => stand_in.to_owned(),
        "a" | "b" => format!("'{word}'"),
        head => head.to_owned(),
    };
    let rule = |line| str::split(line, ' ').map(symbol).collect::<Vec<_>>().join(" ") + ";\n";
    read(
        "g.y",
        &format!(
            "%token END 0 'a' 'b'\n%%\n{}",
            case.grammar.lines().map(rule).collect::<String>()
        ),
    )
}

fn without_c(case: &Case) -> impl Iterator<Item = String> {
    case.inputs.iter().map(|text| {
        text.split_whitespace().filter(|word| *word != "c").collect::<Vec<_>>().join(" ")
    })
}

/// A token's pattern, its trailing context, whether it is in the inner mode, and its change of mode.
type TokenRule = (&'static str, &'static str, bool, &'static str);

fn token_rules() -> impl Strategy<Value = Vec<TokenRule>> {
    let patterns =
        vec!["a", "a+", "[ab]+", "ab?", "[^c]+", "b.*?c", "a.+?a", "(ab)+", "c", ".", "é+"];
    let contexts = vec!["", "", "", "b", "a*c", "[ab]+", "b|ca", "é?a"];
    let changes = vec!["", "", "", "-> push(inner)", "-> pop", "-> switch(inner)"];
    vec((select(patterns), select(contexts), prop::bool::weighted(0.3), select(changes)), 1..7)
}

/// The kinds and texts of the tokens, by trying every rule on every stretch.
fn tokens_by_hand(rules: &[TokenRule], mut text: &str) -> Vec<(String, String)> {
    let whole = |pattern| Regex::new(&format!("^(?:{pattern})$")).unwrap();
    let compiled: Vec<_> = rules.iter().map(|rule| (whole(rule.0), whole(rule.1))).collect();
    let (mut tokens, mut is_inner, mut outer) = (Vec::new(), false, Vec::new());
    loop {
        let places = || (1..=text.len()).filter(|&at| text.is_char_boundary(at));
        let best = |index: usize| {
            let (front, rest) = &compiled[index];
            let pairs = places()
                .flat_map(|end| places().filter(move |&at| at <= end).map(move |at| (end, at)));
            let matches = pairs
                .filter(|&(end, at)| front.is_match(&text[..at]) && rest.is_match(&text[at..end]));
            let is_lazy = rules[index].0.contains("*?") || rules[index].0.contains("+?");
            Some((if is_lazy { matches.min() } else { matches.max() }?, index))
        };
        let candidates =
            (0..rules.len()).filter(|&index| rules[index].2 == is_inner).filter_map(best);
        let Some(((_, length), index)) = candidates.rev().max_by_key(|((end, _), _)| *end) else {
            return tokens;
        };
        tokens.push((format!("T{index}"), text[..length].to_owned()));
        text = &text[length..];
        match rules[index].3 {
            "-> push(inner)" => outer.push(std::mem::replace(&mut is_inner, true)),
            "-> pop" => is_inner = outer.pop().unwrap_or(false),
            "-> switch(inner)" => is_inner = true,
            _ => {}
        }
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn sugar_means_what_it_does_written_out(case in sugared::grammars(), inputs in vec(words("a b c", 5), 4)) {
        let (grammar, bnf) = (read("g.glr", &case.native), Bnf::read(&case.written_out));
        let parsers = engines(&grammar);
        for text in &inputs {
            let (found, answer) = (common_outcome(&parsers, text), parse(&bnf, &Unrestricted, text));
            assert_same_verdict(&found, &answer, text);
            if let (true, Outcome::Accepted { count, trees }, Answer::Accepted(right)) = (case.has_same_trees, &found, &answer) {
                assert_eq!(*count, right.count(), "{text:?}");
                if count.parse().is_ok_and(|count: usize| count <= LISTED) {
                    assert_eq!(BTreeSet::from_iter(trees), BTreeSet::from_iter(&right.first(LISTED)), "{text:?}");
                }
            }
        }
        for parser in &parsers {
            check_repair(parser, &inputs[0]);
            check_session(parser, &inputs[1]);
        }
        check_generated(&grammar, &parsers[0]);
    }

    #[test]
    fn dprec_keeps_the_highest_and_the_unranked(
        alternatives in vec((0..4u32, vec(select(vec!["\"b\"?", "\"c\"?", "o?", "(o | \"c\")?"]), 0..9)), 2..5),
        text in words("b c", 3),
        has_cycle: bool,
    ) {
        let grammar = |with_ranks: bool| {
            let mut lines = vec!["%skip / /\n%token \"b\" \"c\"\ntop : s | \"z\" z ;\no : \"b\" ;".to_owned()];
            lines.push(if has_cycle { "z : z | \"z\" ;" } else { "z : \"z\" ;" }.to_owned());
            for (index, (rank, tail)) in alternatives.iter().enumerate() {
                let rank = if with_ranks && *rank > 0 { format!("%dprec {rank}") } else { String::new() };
                lines.push(format!("s : x{index} {} {rank} ;\nx{index} : \"a\" ;", tail.join(" ")));
            }
            read("g.glr", &lines.join("\n"))
        };
        let text = format!("a {text}");
        let trees = |parser: &Parser| -> BTreeSet<String> {
            parser.parse(&text).iter().flat_map(|forest| forest.trees()).map(|tree| tree.to_string()).collect()
        };
        let mut right = trees(&Parser::new(&grammar(false)).unwrap());
        let rank = |tree: &String| alternatives[tree["(top (s (x".len()..][..1].parse::<usize>().unwrap()].0;
        let highest = right.iter().map(rank).max();
        right.retain(|tree| rank(tree) == 0 || Some(rank(tree)) == highest);
        for parser in engines(&grammar(true)) {
            assert_eq!(trees(&parser), right, "{parser:?}");
        }
    }

    #[test]
    fn an_error_rule_adds_no_sentence(case in cases()) {
        let grammar = with_c_as(&case, "error");
        // `U` derives nothing, so neither does a rule that holds it.
        let bnf = Bnf::read(&(case.grammar.replace(" c", " U") + "U -> U\n"));
        let (parsers, lr) = (engines(&grammar), parser(&grammar, (Engine::Lr, Fallback::Glr), TableKind::Auto));
        for text in without_c(&case) {
            assert_same_verdict(&common_outcome(&parsers, &text), &parse(&bnf, &Unrestricted, &text), &text);
            for parser in &parsers {
                check_repair(parser, &text);
                check_session(parser, &text);
            }
            let recovery = lr.recover(&text).unwrap();
            assert_eq!(recovery.errors().is_empty(), lr.parse(&text).is_ok(), "{text:?}");
        }
        check_generated(&grammar, &parsers[0]);
    }

    #[test]
    fn a_rule_may_take_the_end(case in cases()) {
        let (grammar, bnf) = (with_c_as(&case, "END"), Bnf::read(&case.grammar));
        let parsers = engines(&grammar);
        for text in without_c(&case) {
            let with_ends = |ends| matches!(parse(&bnf, &Unrestricted, &(text.clone() + &" c".repeat(ends))), Answer::Accepted(_));
            let is_accepted = matches!(common_outcome(&parsers, &text), Outcome::Accepted { .. });
            // An input that is accepted is so with some number of ends, however many.
            let most = if is_accepted { 200 } else { 8 };
            assert_eq!(is_accepted, (0..=most).any(with_ends), "{text:?}");
            parsers.iter().for_each(|parser| check_repair(parser, &text));
        }
        check_generated(&grammar, &parsers[0]);
    }

    #[test]
    fn the_lr_engine_repairs_what_it_rejects(case in cases()) {
        let lr = parser(&read("g.cfg", &case.grammar), (Engine::Lr, Fallback::Glr), TableKind::Auto);
        case.inputs.iter().for_each(|text| check_repair(&lr, text));
    }

    #[test]
    fn context_laziness_and_modes_lex_as_by_hand(rules in token_rules(), inputs in vec("[aabbcé]{0,8}", 4)) {
        let mut text = "%mode inner { %skip $end }\n".to_owned();
        for (index, (pattern, context, is_inner, change)) in rules.iter().enumerate() {
            let context = if context.is_empty() { String::new() } else { format!("%before /{context}/") };
            let mode = if *is_inner { "inner" } else { "main" };
            text += &format!("%mode {mode} {{ %token T{index} /{pattern}/ {context} {change} }}\n");
        }
        let lexer = Lexer::new(&read("g.glr", &(text + "s : T0 ;"))).unwrap();
        for input in &inputs {
            let tokens = lexer.tokens(input).unwrap().map_while(Result::ok);
            let found: Vec<_> = tokens.map(|token| (token.kind().to_owned(), token.text().to_owned())).collect();
            assert_eq!(found, tokens_by_hand(&rules, input), "{input:?}");
        }
    }
}

#[test]
fn the_end_is_read_as_often_as_the_rules_need() {
    for (rules, text) in [("s: b b; b: END;", ""), ("s: 'a' s END | %empty;", "a a a")] {
        let grammar = read("g.y", &format!("%token END 0\n%%\n{rules}"));
        assert!(
            matches!(common_outcome(&engines(&grammar), text), Outcome::Accepted { .. }),
            "{rules}"
        );
    }
}
