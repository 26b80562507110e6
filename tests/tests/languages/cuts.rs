//! Readings that cut the text into different tokens, with context, layout, precedence, weights and cycles.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use glrdbg_engine::trace::Trace;
use glrdbg_engine::{Engine, Lexer, Parser, ParserOptions, TableKind};
use glrdbg_tests::compare::{GENERAL, Outcome, parser};
use glrdbg_tests::random::{Case, cases, cases_with_precedence, config};
use glrdbg_tests::{Answer, Bnf, Canonical, Referee, Unrestricted, parse};
use proptest::prelude::*;

use crate::preferences::{nodes, weight};
use crate::support::{
    agreed, all_parsers, assert_examples_parse, error, native, native_rules, trees,
};

/// The tokens overlap, and two of them can take the dot that is otherwise skipped.
const TOKENS: &str = "%skip /\\./\n%token a /x/\n%token b /xx|\\.x/\n%token c /x\\.?/\n";
const TEXTS: [(&str, &[&str]); 4] =
    [("a", &["x"]), ("b", &["xx", ".x"]), ("c", &["x.", "x"]), ("", &["."])];
const LINES: &str = "T -> L\nT -> T L\nL -> S nl\nL -> S nl in T out\n";
const MOST_TREES: usize = 30;

#[derive(Clone, Debug)]
struct Lexing {
    /// If empty, every rule.
    ambiguous: Vec<&'static str>,
    is_contextual: bool,
    /// How each line's depth differs from that of the last, if there is a layout.
    layout: Option<Vec<isize>>,
    salt: Option<usize>,
}

/// A token's kind, text and offset.
type Token = (&'static str, &'static str, usize);

type Place = (Vec<Vec<Token>>, Vec<Token>);

/// Tries every way to cut a text.
struct Cutter<'a> {
    lexing: &'a Lexing,
    bnf: &'a Bnf,
    referee: &'a dyn Referee,
    /// By its offset and the parts that are left: the cuts that end at a place, and those parts.
    places: BTreeMap<(usize, Reverse<usize>), Place>,
    sentences: BTreeSet<Vec<Token>>,
    /// The offsets at which some way dies, each with the tokens before it.
    failures: BTreeSet<(usize, Vec<Token>)>,
}

fn kinds(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.0).collect::<Vec<_>>().join(" ")
}

impl Cutter<'_> {
    fn can_come(&self, before: &[Token], kind: &'static str) -> bool {
        let text = kinds(&[before, &[(kind, "", 0)]].concat());
        match parse(self.bnf, self.referee, &text) {
            Answer::Accepted(_) => true,
            Answer::Rejected { offset, .. } => offset == text.len(),
        }
    }

    /// Goes from place to place, so that all cuts that end at one go on together.
    fn cut_all(&mut self, parts: Vec<Token>) {
        self.places.insert((0, Reverse(parts.len())), (vec![Vec::new()], parts));
        while let Some((_, (cuts, parts))) = self.places.pop_first() {
            for before in &cuts {
                self.cut(before, &cuts, &parts);
            }
        }
    }

    /// `before` is one of `cuts`. `parts` are the rest of the input: tokens of the layout, and text with no kind.
    fn cut(&mut self, before: &[Token], cuts: &[Vec<Token>], parts: &[Token]) {
        let Some((&(kind, text, offset), later)) = parts.split_first() else { unreachable!() };
        let mut ways: Vec<(&str, &str)> = Vec::new();
        if kind == "$end"
            && matches!(parse(self.bnf, self.referee, &kinds(before)), Answer::Accepted(_))
        {
            self.sentences.insert(before.to_vec());
            return;
        } else if kind.is_empty() && text.is_empty() {
            return self.cut(before, cuts, later);
        } else if kind.is_empty() {
            let longest = |(kind, texts): (&'static str, &[&'static str])| {
                Some((kind, *texts.iter().find(|it| text.starts_with(**it))?))
            };
            let mut matches: Vec<_> = TEXTS.into_iter().filter_map(longest).collect();
            matches.sort_by_key(|it| Reverse(it.1.len()));
            let is_candidate = |it: &&(&'static str, _)| {
                !self.lexing.is_contextual
                    || it.0.is_empty()
                    || cuts.iter().any(|cut| self.can_come(cut, it.0))
            };
            ways.extend(matches.iter().find(is_candidate));
            let listed = &self.lexing.ambiguous;
            ways.extend(matches.iter().filter(|it| listed.is_empty() || listed.contains(&it.0)));
        } else if kind != "$end" {
            ways.push((kind, text));
        }
        ways.retain(|way| way.0.is_empty() || self.can_come(before, way.0));
        ways.sort_unstable();
        ways.dedup();
        if ways.is_empty() {
            self.failures.insert((offset, before.to_vec()));
        }
        for (own, taken) in ways {
            let rest = ("", &text[taken.len()..], offset + taken.len());
            let parts = [&[rest], later].concat();
            if own.is_empty() {
                self.cut(before, cuts, &parts);
            } else {
                let place = self
                    .places
                    .entry((rest.2, Reverse(parts.len())))
                    .or_insert((Vec::new(), parts));
                place.0.push([before, &[(own, taken, offset)]].concat());
            }
        }
    }
}

/// A text of `inputs`, and its parts.
fn text_of(inputs: &[String], lexing: &Lexing) -> (String, Vec<Token>) {
    let (mut text, mut parts, mut depth, mut letters) = (String::new(), Vec::new(), 0, 0);
    for (input, step) in inputs.iter().zip(lexing.layout.clone().unwrap_or(vec![0])) {
        let spell = |(index, kind)| {
            let texts = TEXTS.iter().find(|it| it.0 == kind).unwrap().1;
            texts[(index + input.len()) % texts.len()]
        };
        let line: String =
            input.split_whitespace().take(4 - letters.min(4)).enumerate().map(spell).collect();
        letters += line.matches('x').count();
        if lexing.layout.is_none() {
            parts.push(("", &*line.clone().leak(), 0));
            text = line;
        } else if !line.is_empty() {
            let own = if text.is_empty() { 0 } else { (depth + step).max(0) };
            text += &" ".repeat(own as usize);
            let change = if own > depth { "in" } else { "out" };
            parts.extend(std::iter::repeat_n((change, "", text.len()), own.abs_diff(depth)));
            parts.push(("", &*line.clone().leak(), text.len()));
            parts.push(("nl", "\n", text.len() + line.len()));
            (text, depth) = (text + &line + "\n", own);
        }
    }
    parts.extend(std::iter::repeat_n(("out", "", text.len()), depth as usize));
    parts.push(("$end", "", text.len()));
    (text, parts)
}

/// `tree` with the text of `tokens` for its leaves.
fn spelled(tree: &str, tokens: &[Token]) -> String {
    let mut tokens = tokens.iter();
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part.to_owned(),
        _ => tokens.next().unwrap().1.replace('\n', "\\n"),
    };
    tree.split('"').enumerate().map(part).collect::<Vec<_>>().join("\"")
}

fn check(case: &Case, lexing: &Lexing) {
    let (levels, rules): (Vec<&str>, Vec<&str>) =
        case.grammar.lines().partition(|it| it.starts_with('%'));
    let (levels, lines) = (levels.join("\n") + "\n", lexing.layout.as_ref().map_or("", |_| LINES));
    let rules = lines.to_owned() + &rules.join("\n");
    let weight = |head: &str, body: &[&str]| {
        let body = body.split(|&word| word == "%prec").next().unwrap();
        lexing.salt.map_or(0, |salt| weight(head, body, salt))
    };
    let source = [
        TOKENS,
        if lexing.is_contextual { "%contextual a b c\n" } else { "" },
        if lines.is_empty() { "" } else { "%skip / +/\n%layout nl in out\n" },
        &format!("%ambiguous {}\n{levels}", lexing.ambiguous.join(" ")),
        &native_rules(&rules, str::to_owned, |head, body| {
            format!("%weight {}", weight(head, body))
        }),
    ];
    let (grammar, bnf) = (native(&source.concat()), Bnf::read(&(levels.clone() + &rules)));
    if let Err(refusal) = Parser::new(&grammar) {
        return assert!(refusal.to_string().contains("before the first token"), "{refusal}");
    }
    let (canonical, has_levels) = (Canonical::new(&bnf), levels.len() > 1);
    let referee: &dyn Referee = if has_levels { &canonical } else { &Unrestricted };
    let parsers = match has_levels {
        true => GENERAL.map(|way| parser(&grammar, way, TableKind::Lr1)).to_vec(),
        false => all_parsers(&grammar),
    };
    for first in 0..case.inputs.len() {
        let (text, parts) = text_of(&case.inputs[first..], lexing);
        let (places, sentences, failures) = Default::default();
        let mut cutter = Cutter { lexing, bnf: &bnf, referee, places, sentences, failures };
        cutter.cut_all(parts);
        check_text(&cutter, &parsers, &text, &weight);
    }
}

fn check_text(
    cutter: &Cutter,
    parsers: &[Parser],
    text: &str,
    weight: &dyn Fn(&str, &[&str]) -> i32,
) {
    let Cutter { bnf, referee, sentences, failures, .. } = cutter;
    let outcome = agreed(parsers, text);
    for parser in [&parsers[0], &parsers[parsers.len() - 5], &parsers[parsers.len() - 3]] {
        let mut trace = Trace::new(parser, text.to_owned()).unwrap();
        for index in 0..=trace.seek(usize::MAX) {
            trace.seek(index);
            assert!(
                !trace.snapshot().step().explanation().is_empty()
                    && trace.snapshot().nodes().count() < 99
            );
        }
        assert_eq!(trace.result().unwrap().is_ok(), !sentences.is_empty(), "{text:?}");
        if let Ok(repaired) = parser.parse_repairing(text) {
            assert_eq!(repaired.mistakes().is_empty(), !sentences.is_empty(), "{text:?}");
            repaired.forest().tree().to_string();
        }
    }
    let (mut all, mut is_listed) = (Vec::new(), true);
    for tokens in sentences {
        let kinds = kinds(tokens);
        let Answer::Accepted(trees) = parse(bnf, *referee, &kinds) else { unreachable!() };
        if trees.count() == "infinite" {
            return assert!(
                matches!(outcome, Outcome::Accepted { count, .. } if count == "infinite")
            );
        }
        is_listed &= trees.count().parse().is_ok_and(|count: usize| count <= 10 * MOST_TREES);
        for tree in trees.first(10 * MOST_TREES) {
            let score: i32 = nodes(&tree).iter().map(|it| weight(it.0, &it.1)).sum();
            all.push((score, spelled(&tree, tokens)));
        }
    }
    match outcome {
        Outcome::Accepted { count, mut trees } if is_listed => {
            let best = all.iter().map(|it| it.0).max();
            let mut best: Vec<String> =
                all.into_iter().filter(|it| Some(it.0) == best).map(|it| it.1).collect();
            assert_eq!(count, best.len().to_string(), "{text:?}: {trees:#?} {best:#?}");
            best.sort();
            trees.sort();
            assert!(best.len() > MOST_TREES || best == trees, "{text:?}: {trees:#?} {best:#?}");
        }
        Outcome::Accepted { .. } => {}
        Outcome::Rejected { offset, .. } => {
            assert_eq!(
                (sentences.len(), Some(offset)),
                (0, failures.last().map(|it| it.0)),
                "{text:?}"
            );
        }
    }
}

fn lexing() -> impl Strategy<Value = Lexing> {
    let ambiguous = prop::sample::subsequence(vec!["a", "b", "c"], 0..=2);
    let layout = proptest::option::of(prop::collection::vec(-2..=1isize, 3));
    (ambiguous, any::<bool>(), layout, proptest::option::of(0..100usize)).prop_map(
        |(ambiguous, is_contextual, layout, salt)| Lexing {
            ambiguous,
            is_contextual,
            layout,
            salt,
        },
    )
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn every_cut_is_a_reading(case in cases(), lexing in lexing()) {
        check(&case, &lexing);
    }

    #[test]
    fn precedence_holds_on_each_cut(case in cases_with_precedence(), lexing in lexing()) {
        check(&case, &lexing);
    }
}

const RANGES: &str = r##"
%skip / /
%skip /#.*/
%token INT /[0-9]+/
%token FLOAT /[0-9]+\.[0-9]*|\.[0-9]+/
%ambiguous INT
s : n | n ".." n | "#" "!" ;
n : INT | FLOAT ;
"##;

#[test]
fn a_shorter_token_is_tried_beside_the_longest() {
    assert_eq!(trees(RANGES, "1..2"), [r#"(s (n "1") ".." (n "2"))"#]);
    assert_eq!(
        trees(RANGES, "1...2"),
        [r#"(s (n "1") ".." (n ".2"))"#, r#"(s (n "1.") ".." (n "2"))"#]
    );
    assert!(error(RANGES, "1.. ..").starts_with("1:5: unexpected \"..\""));
    assert_examples_parse(&native(RANGES));
}

#[test]
fn tokens_lists_the_rivals_that_lead_on() {
    let lexer = Lexer::new(&native(RANGES)).unwrap();
    let listed = |text| -> Vec<(String, bool)> {
        let tokens = lexer.tokens(text).unwrap().map(Result::unwrap);
        tokens.map(|token| (token.text().to_owned(), token.has_rival())).collect()
    };
    assert_eq!(listed("1..2"), ["1", "..", "2"].map(|text| (text.to_owned(), false)));
    assert_eq!(
        listed("1...2"),
        ["1", "1.", "..", "..", ".2", "2"].map(|text| (text.to_owned(), true))
    );
}

#[test]
fn spans_filters_and_comments_follow_the_cut() {
    let parser = Parser::new(&native(RANGES)).unwrap();
    let forest = parser.parse(" 1...2 # end").unwrap();
    let texts =
        |tree: glrdbg_engine::Tree| Vec::from_iter(tree.children().map(|it| it.root().range()));
    assert_eq!(Vec::from_iter(forest.trees().map(texts)), [[1..2, 2..4, 4..6], [1..3, 3..5, 5..6]]);
    let kept = forest.filter(|node, _| node.text() != ".2").unwrap().unwrap();
    assert_eq!(kept.only_tree().unwrap().to_string(), r#"(s (n "1.") ".." (n "2"))"#);
    assert_eq!(parser.comments(&forest).unwrap().trailing(forest.root())[0].text(), "# end");
}

#[test]
fn a_single_stack_takes_the_winner_and_says_so() {
    let parser = ParserOptions::new().engine(Engine::Lr).build(&native(RANGES)).unwrap();
    assert!(parser.parse("1..2").is_err() && parser.parse("1 ..2").is_ok());
    assert!(parser.warnings()[0].message().contains("no rival tokens"));
}

#[test]
fn a_node_with_endless_trees_keeps_them_all_on_every_engine() {
    let all = trees("s : \"b\" q p | s ;\nq : | \"a\" %weight 1 ;\np : \"a\"? \"c\" ;", "bac");
    assert_eq!(all[..2], [r#"(s "b" (q) (p "a" "c"))"#, r#"(s "b" (q "a") (p "c"))"#]);
}
