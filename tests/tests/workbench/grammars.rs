//! Each transformation keeps the language, and has its promised form.

use std::collections::BTreeSet;

use glrdbg_engine::workbench::{Operation, Transform, Workbench};
use glrdbg_engine::{Error, Grammar, Limit, Limits};
use glrdbg_tests::random;
use proptest::prelude::*;

use crate::support::{Rules, derived, plain, read_back, rules, sentences};

const LONGEST: usize = 4;

/// A grammar, and the questions that the forms are defined by.
struct Shape<'g> {
    start: &'g str,
    rules: Rules<'g>,
}

impl Shape<'_> {
    fn is_head(&self, symbol: &str) -> bool {
        self.rules.iter().any(|rule| rule.0 == symbol)
    }

    /// What `from` leads to in one step or more, where a rule leads to its `next` symbols.
    fn reached<'s>(&'s self, from: &'s str, next: impl Fn(&[&str]) -> usize) -> BTreeSet<&'s str> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(head) = pending.pop() {
            for (_, symbols) in self.rules.iter().filter(|rule| rule.0 == head) {
                pending
                    .extend(symbols.iter().take(next(symbols)).filter(|&&it| reached.insert(it)));
            }
        }
        reached
    }

    fn is_reduced(&self) -> bool {
        let productive = derived(&self.rules, |_| Some(String::new()));
        let reached = self.reached(self.start, |symbols| symbols.len());
        let is_useful =
            |head| !productive[head].is_empty() && (head == self.start || reached.contains(head));
        // No grammar of the empty language is reduced, so the least is asked of it.
        self.rules.iter().all(|rule| is_useful(rule.0))
            || productive[self.start].is_empty() && self.rules.len() == 1
    }

    fn has_no_empty_rule(&self) -> bool {
        let start_is_used = self.rules.iter().any(|rule| rule.1.contains(&self.start));
        self.rules.iter().all(|rule| !rule.1.is_empty() || rule.0 == self.start && !start_is_used)
    }

    fn has_no_unit_rule(&self) -> bool {
        self.rules.iter().all(|rule| !matches!(rule.1[..], [only] if self.is_head(only)))
    }

    fn is_proper(&self) -> bool {
        self.is_reduced() && self.has_no_empty_rule() && self.has_no_unit_rule()
    }

    fn has_no_left_recursion(&self) -> bool {
        let empty = derived(&self.rules, |word| word.is_empty().then_some(word));
        let is_nullable = |symbol: &&&str| empty.get(**symbol).is_some_and(|it| !it.is_empty());
        let visible = |symbols: &[&str]| symbols.iter().take_while(is_nullable).count() + 1;
        self.rules.iter().all(|rule| !self.reached(rule.0, visible).contains(rule.0))
    }

    fn is_factored(&self) -> bool {
        let starts: BTreeSet<_> = self.rules.iter().map(|rule| (rule.0, rule.1.first())).collect();
        starts.len() == self.rules.len()
    }

    fn is_chomsky(&self) -> bool {
        let fits = |symbols: &[&str]| match symbols {
            [a, b] => self.is_head(a) && self.is_head(b),
            _ => symbols.len() < 2,
        };
        self.is_proper() && self.rules.iter().all(|rule| fits(&rule.1))
    }
}

fn check(text: &str, transform: Transform, has_form: impl Fn(&Shape) -> bool) {
    let before = plain(text);
    let report = Workbench::default().steps(true).transform(&before, transform).expect("a grammar");
    let after = read_back(&report);
    assert_eq!(sentences(&after, LONGEST), sentences(&before, LONGEST), "{after:?}");
    assert!(has_form(&Shape { start: after.start(), rules: rules(&after) }), "{after:?}");
}

proptest! {
    #![proptest_config(random::config(150))]

    #[test]
fn operations_act_as_on_sets(first in random::cases(), second in random::cases()) {
    let (first, second) = (plain(&first.grammar), plain(&second.grammar));
    let words = |operation| sentences(&read_back(&Workbench::default().combine(&first, operation).unwrap()), LONGEST);
    let joined = |fronts: &BTreeSet<String>, backs: &BTreeSet<String>| -> BTreeSet<String> {
        let all = fronts.iter().flat_map(|front| backs.iter().map(move |back| format!("{front}{back}")));
        all.filter(|word| word.len() <= LONGEST).collect()
    };
    let (a, b) = (sentences(&first, LONGEST), sentences(&second, LONGEST));
    prop_assert_eq!(words(Operation::Union(&second)), &a | &b);
    prop_assert_eq!(words(Operation::Concatenation(&second)), joined(&a, &b));
    let star = (0..LONGEST).fold(BTreeSet::from([String::new()]), |all, _| &all | &joined(&all, &a));
    prop_assert_eq!(words(Operation::Star), star);
}

#[test]
    fn reduce(case in random::cases()) {
        check(&case.grammar, Transform::Reduce, |it| it.is_reduced());
    }

    #[test]
    fn remove_empty(case in random::cases()) {
        check(&case.grammar, Transform::RemoveEmpty, |it| it.has_no_empty_rule());
    }

    #[test]
    fn remove_units(case in random::cases()) {
        check(&case.grammar, Transform::RemoveUnits, |it| it.has_no_unit_rule());
    }

    #[test]
    fn proper(case in random::cases()) {
        check(&case.grammar, Transform::Proper, |it| it.is_proper());
    }

    #[test]
    fn remove_left_recursion(case in random::cases()) {
        // With no terminal and no sentence, every grammar is left-recursive.
        let grammar = plain(&case.grammar);
        prop_assume!(grammar.terminals().next().is_some() || !sentences(&grammar, 0).is_empty());
        check(&case.grammar, Transform::RemoveLeftRecursion, |it| it.has_no_left_recursion());
    }

    #[test]
    fn left_factor(case in random::cases()) {
        check(&case.grammar, Transform::LeftFactor, |it| it.is_factored());
    }

    #[test]
    fn cnf(case in random::cases()) {
        check(&case.grammar, Transform::Cnf, |it| it.is_chomsky());
    }
}

fn rewritten(grammar: &Grammar, transform: Transform) -> Result<String, Error> {
    Ok(Workbench::new(Limits::default()).transform(grammar, transform)?.file.expect("a file"))
}

#[test]
fn empty_rules_stay_where_they_do_not_hide_left_recursion() {
    let grammar = plain("S -> A a | b\nA -> A c | S d | ε");
    assert_eq!(
        rewritten(&grammar, Transform::RemoveLeftRecursion).unwrap(),
        "S -> A a | b\nA -> b d A' | A'\nA' -> c A' | a d A' | ε\n"
    );
}

#[test]
fn many_nullable_symbols_stop_remove_empty_but_not_cnf() {
    let options: String = (0..30).map(|at| format!("A{at} -> t{at} | ε\n")).collect();
    let all: Vec<String> = (0..30).map(|at| format!("A{at}")).collect();
    let grammar = plain(&format!("S -> {}\n{options}", all.join(" ")));
    let bench = Workbench::new(Limits::default().with(Limit::Construction, 2_000));
    let stopped = bench.transform(&grammar, Transform::RemoveEmpty);
    assert!(matches!(stopped, Err(Error::Limit(error)) if error.limit() == Limit::Construction));
    assert!(bench.transform(&grammar, Transform::Cnf).is_ok());
}

#[test]
fn a_long_chain_of_units_is_no_blow_up() {
    let chain: String = (0..5_000).map(|at| format!("A{at} -> A{}\n", at + 1)).collect();
    let bench = Workbench::new(Limits::default().with(Limit::Construction, 200));
    let report = bench.transform(&plain(&(chain + "A5000 -> x y")), Transform::Proper).unwrap();
    assert_eq!(report.file.unwrap(), "A0 -> x y\n");
}

#[test]
fn precedence_stays_only_with_the_rules_that_it_speaks_of() {
    let grammar = plain("%left +\nE -> E + E | n | X\nX -> x X");
    assert_eq!(rewritten(&grammar, Transform::Reduce).unwrap(), "%left +\nE -> E + E | n\n");
    assert!(!rewritten(&grammar, Transform::Cnf).unwrap().contains("%left"));
}

#[test]
fn precedence_that_forbids_a_sentence_goes_only_when_asked() {
    let grammar = plain("%nonassoc <\nE -> E < E | n");
    let error = rewritten(&grammar, Transform::Cnf).unwrap_err().to_string();
    assert!(
        error.contains("forbids \"n < n < n\"") && error.contains("--drop-precedence"),
        "{error}"
    );
    assert!(Workbench::default().combine(&plain("S -> a"), Operation::Union(&grammar)).is_err());
    assert!(Workbench::default().drop_precedence(true).transform(&grammar, Transform::Cnf).is_ok());
}

#[test]
fn precedence_that_would_act_otherwise_is_refused() {
    let rules = "S -> B + x | A + y | n + z\nB -> m\nA -> n %prec hi\nB -> n %prec lo";
    let grammar = plain(&format!("%left lo\n%left +\n%left hi\n{rules}"));
    assert!(
        rewritten(&grammar, Transform::Reduce).unwrap_err().to_string().contains("act otherwise")
    );
    let menhir = "%token N P X\n%left LO\n%left P\n%left HI\n%start <unit> s\n%%\n\
                  s: a P {} | b P X {} | N P N {}\na: N %prec LO {}\nb: N %prec HI {}";
    let grammar = Grammar::read(glrdbg_engine::Source::new("g.mly", menhir)).unwrap();
    assert!(
        Workbench::default().to_native(&grammar).unwrap_err().to_string().contains("act otherwise")
    );
}
