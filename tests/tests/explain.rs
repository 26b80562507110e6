//! Verdicts, examples, fixes, repairs and generated sentences, held to the brute-force parser.

use glrdbg_engine::explain::{Conflict, ConflictReport, Edit, ExplainOptions, Outline, Verdict};
use glrdbg_engine::{Parser, TableKind};
use glrdbg_tests::compare::plain;
use glrdbg_tests::random::{Case, cases, cases_with_precedence, config};
use glrdbg_tests::{Answer, Bnf, Canonical, Referee, Step, Unrestricted, parse};
use proptest::prelude::*;

fn options() -> ExplainOptions {
    ExplainOptions::new().budget(20_000)
}

fn report(grammar: &str, table: TableKind) -> ConflictReport {
    options().table(table).conflicts(&plain(grammar)).unwrap()
}

fn verdicts(grammar: &str, table: TableKind) -> Vec<Verdict> {
    report(grammar, table).conflicts().iter().map(Conflict::verdict).collect()
}

fn texts(conflict: &Conflict) -> Vec<&str> {
    conflict.examples().iter().map(|example| example.text()).collect()
}

#[test]
fn naive_arithmetic_is_ambiguous_and_gets_the_usual_precedence() {
    let report = report("E -> n | E + E | E * E | ( E )", TableKind::Auto);
    let mut examples: Vec<&str> = report.conflicts().iter().map(|it| texts(it)[0]).collect();
    examples.sort_unstable();
    assert_eq!(examples, ["n * n * n", "n * n + n", "n + n * n", "n + n + n"]);
    assert!(report.conflicts().iter().all(|it| it.verdict() == Verdict::Ambiguous));
    assert_eq!(report.causes().len(), 1);
    let [fix] = &report.fixes().unwrap()[..] else { panic!("one fix") };
    assert_eq!(fix.lines_after(), ["%left +", "%left *"]);
    assert_eq!((fix.shift_reduce(), fix.reduce_reduce(), fix.lost_count()), (0, 0, 0));
}

#[test]
fn the_dangling_else_needs_two_ifs() {
    let report = report("S -> if c then S | if c then S else S | x", TableKind::Auto);
    let [conflict] = report.conflicts() else { panic!("one conflict") };
    assert_eq!(conflict.verdict(), Verdict::Ambiguous);
    assert_eq!(texts(conflict), ["if c then if c then x else x"; 2]);
    assert_eq!(report.fixes().unwrap()[0].lines_after(), ["%right then", "%right else"]);
}

#[test]
fn weak_tables_name_the_one_that_does() {
    let not_lalr = "S -> a A d | b B d | a B e | b A e\nA -> c\nB -> c";
    assert_eq!(verdicts(not_lalr, TableKind::Lalr), [Verdict::Merge(TableKind::Ielr); 2]);
    assert_eq!(verdicts(not_lalr, TableKind::Auto), []);
    let not_slr = "S -> L = R | R\nL -> * R | id\nR -> L";
    assert_eq!(verdicts(not_slr, TableKind::Slr), [Verdict::Merge(TableKind::Lalr)]);
    assert_eq!(verdicts("S -> a S | a", TableKind::Lr0), [Verdict::Merge(TableKind::Slr)]);
}

#[test]
fn lookahead_is_the_least_that_does() {
    for (middle, k) in [("x", 2), ("x y", 3), ("x y x y", 5)] {
        let report =
            report(&format!("S -> A {middle} p | B {middle} q\nA -> a\nB -> a"), TableKind::Auto);
        let [conflict] = report.conflicts() else { panic!("one conflict") };
        assert_eq!(conflict.verdict(), Verdict::Lookahead(k));
        assert_eq!(texts(conflict), [format!("a {middle} p"), format!("a {middle} q")]);
    }
}

#[test]
fn lookahead_may_depend_on_the_left_context() {
    let grammar = "S -> a A x d | b B x d | a B x e | b A x e\nA -> c\nB -> c";
    assert_eq!(verdicts(grammar, TableKind::Lalr), [Verdict::Lookahead(2)]);
}

#[test]
fn palindromes_and_endless_lookahead_stay_unknown_with_two_inputs() {
    for grammar in
        ["S -> a S a | b S b | a | b | ε", "S -> A L p | B L q\nA -> a\nB -> a\nL -> L x | x"]
    {
        let report = report(grammar, TableKind::Auto);
        assert!(!report.conflicts().is_empty());
        for conflict in report.conflicts() {
            assert_eq!((conflict.verdict(), conflict.examples().len()), (Verdict::Unknown, 2));
        }
    }
}

fn steps(tree: &Outline) -> Vec<Step> {
    let (mut steps, mut open) = (Vec::new(), 0);
    for line in tree.lines() {
        steps.extend((line.depth()..open).map(|_| Step::Leave));
        open = line.depth() + usize::from(line.name().is_some());
        steps.push(match line.name() {
            Some(name) => Step::Enter(name.to_owned()),
            None => Step::Token(line.text().unwrap().to_owned()),
        });
    }
    steps.extend((0..open).map(|_| Step::Leave));
    steps
}

fn is_sentence(bnf: &Bnf, referee: &dyn Referee, text: &str) -> bool {
    matches!(parse(bnf, referee, text), Answer::Accepted(_))
}

fn check_report(case: &Case, table: TableKind, referee: &dyn Referee) {
    let (bnf, report) = (Bnf::read(&case.grammar), report(&case.grammar, table));
    for conflict in report.conflicts() {
        for example in conflict.examples().iter().filter(|it| it.text().len() < 40) {
            let Answer::Accepted(trees) = parse(&bnf, referee, example.text()) else {
                panic!("no sentence: {conflict:?}");
            };
            assert!(trees.holds(&steps(example.tree())), "{conflict:?}");
            assert!(
                conflict.verdict() != Verdict::Ambiguous || trees.count() != "1",
                "{conflict:?}"
            );
            let next =
                example.text()[example.offset()..].split(' ').next().filter(|it| !it.is_empty());
            assert_eq!(next.unwrap_or("$end"), conflict.token());
        }
        match (conflict.verdict(), conflict.examples()) {
            (Verdict::Ambiguous, [one, other]) => {
                assert_eq!((one.text(), one.offset()), (other.text(), other.offset()));
                assert!(one.tree() != other.tree() && one.branch() != other.branch());
                assert!(conflict.contrast().is_some_and(|[left, right]| left != right));
            }
            (Verdict::Ambiguous, _) => panic!("no two trees: {conflict:?}"),
            _ => {}
        }
    }
    let is_settled =
        |it: &Conflict| matches!(it.verdict(), Verdict::Merge(_) | Verdict::Lookahead(_));
    if bnf.has_no_precedence() && !Canonical::new(&bnf).has_conflicts() {
        assert!(report.conflicts().iter().all(|it| matches!(it.verdict(), Verdict::Merge(_))));
    }
    if bnf.has_no_precedence() && report.conflicts().iter().all(is_settled) {
        for text in &case.inputs {
            let Answer::Accepted(trees) = parse(&bnf, referee, text) else { continue };
            assert_eq!(trees.count(), "1", "every conflict is settled, yet {text:?} is ambiguous");
        }
    }
}

/// Every word of at most `length` tokens, shortest first.
fn words(bnf: &Bnf, length: usize) -> Vec<String> {
    let (mut all, mut from) = (vec![String::new()], 0);
    for _ in 0..length {
        let longer = |word: &String| {
            bnf.terminals()
                .iter()
                .map(|t| format!("{word} {t}").trim().to_owned())
                .collect::<Vec<_>>()
        };
        let next: Vec<String> = all[from..].iter().flat_map(longer).collect();
        from = all.len();
        all.extend(next);
    }
    all
}

fn check_generator(case: &Case) {
    let bnf = Bnf::read(&case.grammar);
    let referee = Canonical::new(&bnf);
    let generator = ExplainOptions::new().budget(300).generator(&plain(&case.grammar)).unwrap();
    let shortest = generator.shortest().map_while(Result::ok);
    let mut short: Vec<String> = shortest.take_while(|text| text.len() <= "a b c".len()).collect();
    assert!(short.is_sorted_by_key(String::len));
    let mut right = words(&bnf, 3);
    right.retain(|word| is_sentence(&bnf, &referee, word));
    short.sort();
    right.sort();
    assert_eq!(short, right);
    let generator = options().generator(&plain(&case.grammar)).unwrap();
    let covering = generator.covering().unwrap().sentences().to_vec();
    let random =
        generator.random(1, 8).take(if right.is_empty() { 0 } else { 5 }).map(Result::unwrap);
    for text in random.chain(covering) {
        assert!(is_sentence(&bnf, &referee, &text), "{text:?}");
    }
}

fn check_repairs(case: &Case) {
    let (bnf, parser) = (Bnf::read(&case.grammar), Parser::new(&plain(&case.grammar)).unwrap());
    for text in &case.inputs {
        let mistakes = options().repair(&parser, text).unwrap();
        match parser.parse(text) {
            Ok(_) => assert!(mistakes.is_empty()),
            Err(error) => assert_eq!(error.to_string(), mistakes[0].error().to_string()),
        }
        if mistakes.last().is_some_and(|last| last.repairs().is_empty()) {
            assert!(options().generator(parser.grammar()).unwrap().shortest().next().is_none());
            continue;
        }
        let edits: Vec<&Edit> = mistakes.iter().flat_map(|mistake| &mistake.repairs()[0]).collect();
        let mut mended = text.clone();
        for edit in edits.into_iter().rev() {
            mended.replace_range(
                edit.range(),
                &format!(" {} ", if edit.is_insertion() { edit.text() } else { "" }),
            );
        }
        assert!(is_sentence(&bnf, &Unrestricted, &mended), "{text:?} became {mended:?}");
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn examples_and_verdicts_hold(case in cases(), table in prop::sample::select(vec![TableKind::Auto, TableKind::Lr0, TableKind::Lalr])) {
        check_report(&case, table, &Unrestricted);
    }

    #[test]
    fn examples_respect_precedence(case in cases_with_precedence()) {
        check_report(&case, TableKind::Auto, &Canonical::new(&Bnf::read(&case.grammar)));
    }

    #[test]
    fn generated_sentences_parse_and_no_short_one_is_missed(case in prop_oneof![cases(), cases_with_precedence()]) {
        check_generator(&case);
    }

    #[test]
    fn repairs_make_a_sentence(case in cases()) {
        check_repairs(&case);
    }

    #[test]
    fn every_ambiguous_input_has_a_smallest_span(case in cases()) {
        let parser = Parser::new(&plain(&case.grammar)).unwrap();
        for forest in case.inputs.iter().filter_map(|text| parser.parse(text).ok()) {
            let found = options().ambiguities(&forest).unwrap();
            prop_assert_eq!(found.is_empty(), !forest.is_ambiguous());
            prop_assert!(found.iter().all(|it| it.readings().len() > 1 && !it.rules().is_empty()));
        }
    }

    #[test]
    fn precedence_is_blamed_for_every_sentence_that_it_removes(case in cases_with_precedence()) {
        let (bnf, parser) = (Bnf::read(&case.grammar), Parser::new(&plain(&case.grammar)).unwrap());
        for text in case.inputs.iter().filter(|text| parser.parse(text).is_err()) {
            let reasons = options().rejection(&parser, text).unwrap();
            let is_blamed = reasons.iter().any(|reason| reason.kind() == "precedence");
            prop_assert!(is_blamed || !is_sentence(&bnf, &Unrestricted, text), "{text:?}");
        }
    }
}
