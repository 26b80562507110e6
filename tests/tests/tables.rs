//! LR tables: known figures, and what each kind promises beside canonical LR(1).

use std::collections::{BTreeMap, BTreeSet};

use glrdbg_engine::inspect::{Action, Automaton, Cell, Sets, State, Symbol};
use glrdbg_engine::{Cancel, Error, Grammar, Limit, Limits, Source, TableKind};
use glrdbg_tests::{random, yacc};
use proptest::prelude::*;

const LAYERED: &str = "E -> E + M | M \n M -> M * A | A \n A -> n | ( E )";
const NOT_LALR: &str = "S -> a A d | b B d | a B e | b A e \n A -> c \n B -> c";

fn build(file: &str, text: &str, kind: TableKind) -> Automaton {
    let grammar = Grammar::read(Source::new(file, text)).expect("the grammar reads");
    Automaton::new(&grammar, kind).expect("the table fits")
}

/// States, shift/reduce and reduce/reduce conflicts.
fn figures(automaton: &Automaton) -> (usize, usize, usize) {
    (automaton.state_count(), automaton.shift_reduce(), automaton.reduce_reduce())
}

#[test]
fn textbook_grammars_have_the_textbook_figures() {
    let of = |text, kind| figures(&build("g.cfg", text, kind));
    assert_eq!(of(LAYERED, TableKind::Lr0), (12, 2, 0));
    assert_eq!(of(LAYERED, TableKind::Slr), (12, 0, 0));
    assert_eq!(of(LAYERED, TableKind::Lr1), (22, 0, 0));
    assert_eq!(of("E -> n | E + E | E * E | ( E )", TableKind::Auto), (10, 4, 0));
    assert_eq!(of(NOT_LALR, TableKind::Lalr), (13, 0, 2));
    assert_eq!(of(NOT_LALR, TableKind::Auto), (14, 0, 0));
    let lr0 = build("g.cfg", LAYERED, TableKind::Lr0);
    assert!(lr0.conflicts().all(|cell| cell.token().name() == "*"));
}

#[test]
fn the_class_is_the_weakest_table_without_conflicts() {
    let classes = [
        ("S -> ( S ) | x", Some(TableKind::Lr0)),
        (LAYERED, Some(TableKind::Slr)),
        ("S -> L = R | R \n L -> * R | id \n R -> L", Some(TableKind::Lalr)),
        (NOT_LALR, Some(TableKind::Lr1)),
        ("S -> A x y | B x z \n A -> c \n B -> c", None),
        ("%left + \n E -> E + E | n", None),
    ];
    for (text, class) in classes {
        for kind in [TableKind::Auto, TableKind::Lr0, TableKind::Lalr, TableKind::Lr1] {
            let found = build("g.cfg", text, kind).class(&Limits::default()).expect("it is small");
            assert_eq!(found, class, "{text} under {kind}");
        }
    }
}

#[test]
fn auto_splits_for_precedence_except_where_bison_would_not() {
    let text = "%left 'a'\n%%\nS: 'a' A 'a' | 'b' A 'b'; A: 'a' | 'a' 'a';";
    assert_eq!(build("g.y", text, TableKind::Auto).kind(), TableKind::Lalr);
    let asked = format!("%define lr.type canonical-lr\n{text}");
    assert_eq!(build("g.y", &asked, TableKind::Auto).kind(), TableKind::Lr1);
    let plain = "%left a \n S -> a A a | b A b \n A -> a | a a";
    assert_eq!(build("g.cfg", plain, TableKind::Auto).kind(), TableKind::Ielr);
}

#[test]
fn states_that_precedence_cuts_off_go_unless_they_are_asked_for() {
    let text = "%left 'a'\n%%\nS: A 'a'; A: 'a' | 'a' 'a';";
    let dropped = build("g.y", text, TableKind::Lalr);
    assert_eq!((dropped.state_count(), dropped.states().len()), (6, 5));
    let kept = format!("%define lr.keep-unreachable-state\n{text}");
    assert_eq!(build("g.y", &kept, TableKind::Lalr).states().len(), 6);
}

#[test]
fn a_repeated_alternative_conflicts_only_where_its_tool_says_so() {
    assert_eq!(figures(&build("g.cfg", "S -> a | a", TableKind::Auto)), (3, 0, 0));
    assert_eq!(figures(&build("g.y", "%%\nS: 'a' | 'a';", TableKind::Auto)), (3, 0, 1));
}

#[test]
fn accepting_counts_as_shifting_the_end() {
    assert_eq!(figures(&build("g.cfg", "S -> S | a", TableKind::Auto)), (3, 1, 0));
    let named_end = build("g.y", "%token END 0\n%%\nS: 'a' END | 'a';", TableKind::Auto);
    assert_eq!(figures(&named_end), (4, 1, 0));
}

#[test]
fn sets_leave_out_useless_rules() {
    let grammar: Grammar =
        "S -> A b | A c U \n A -> a | ε \n U -> u U \n V -> A v".parse().unwrap();
    let expected = "[S { nullable: false, first: [a, b], follow: [$end] }, \
        A { nullable: true, first: [a], follow: [b] }, \
        U { nullable: false, first: [], follow: [] }, \
        V { nullable: false, first: [a, v], follow: [] }]";
    assert_eq!(format!("{:?}", Sets::new(&grammar).unwrap()), expected);
}

#[test]
fn every_kind_obeys_the_limits() {
    let grammar: Grammar = NOT_LALR.parse().unwrap();
    let cancel = Cancel::new();
    cancel.cancel();
    for (kind, states) in [(TableKind::Slr, 13), (TableKind::Ielr, 14), (TableKind::Lr1, 14)] {
        let under = |limits: Limits| Automaton::with_limits(&grammar, kind, &limits);
        assert!(under(Limits::default().with(Limit::TableStates, states)).is_ok());
        for (limit, value) in [(Limit::TableStates, states - 1), (Limit::Memory, 100)] {
            let refused = under(Limits::default().with(limit, value));
            assert!(matches!(refused, Err(Error::Limit(error)) if error.limit() == limit));
        }
        let cancelled = under(Limits::default().with_cancel(cancel.clone()));
        assert!(matches!(cancelled, Err(Error::Cancelled)));
    }
}

/// Each pair of states that one string of symbols leads to. Both must have the same transitions.
fn paired<'a>(canonical: &'a Automaton, other: &'a Automaton) -> Vec<(State<'a>, State<'a>)> {
    let mut pairs = vec![(canonical.initial(), other.initial())];
    let mut seen = BTreeSet::new();
    let mut next = 0;
    while let Some(&(exact, merged)) = pairs.get(next) {
        let symbols = |state: State<'a>| state.transitions().map(|(on, _)| on).collect::<Vec<_>>();
        assert_eq!(symbols(exact), symbols(merged), "{exact:?} and {merged:?}");
        let targets = exact.transitions().zip(merged.transitions()).map(|(a, b)| (a.1, b.1));
        pairs.extend(targets.filter(|(a, b)| seen.insert((a.number(), b.number()))));
        next += 1;
    }
    pairs
}

/// A merged state may add only reductions that the canonical one never had on that token, and
/// never ahead of its first action.
fn assert_acts_alike<'a>(exact: State<'a>, merged: State<'a>) {
    let rule_of = |action| match action {
        Action::Reduce(rule) => rule.number(),
        _ => 0,
    };
    let actions = |cell: Cell<'a>| cell.actions().map(rule_of).collect::<Vec<_>>();
    let theirs: BTreeMap<_, _> = merged.cells().map(|cell| (cell.token(), actions(cell))).collect();
    for cell in exact.cells() {
        let complete = exact.items().filter(|item| item.next_symbol().is_none());
        let claimed = complete.filter(|item| item.lookaheads().any(|token| token == cell.token()));
        let claimed: Vec<usize> = claimed.map(|item| item.rule().number()).chain([0]).collect();
        let mut found = theirs[&cell.token()].clone();
        assert_eq!(found.first(), actions(cell).first(), "{cell:?} and {merged:?}");
        found.retain(|rule| claimed.contains(rule));
        assert_eq!(found, actions(cell), "{cell:?} and {merged:?}");
    }
}

fn lookaheads(state: State<'_>) -> impl Iterator<Item = (usize, usize, Symbol<'_>)> {
    let items = state.items();
    items.flat_map(|item| item.lookaheads().map(move |on| (item.rule().number(), item.dot(), on)))
}

proptest! {
    #![proptest_config(random::config(300))]

    #[test]
    fn ielr_acts_as_canonical_lr1_does(text in yacc::grammars()) {
        let canonical = build("g.y", &text, TableKind::Lr1);
        let ielr = build("g.y", &text, TableKind::Ielr);
        for (exact, merged) in paired(&canonical, &ielr) {
            assert_acts_alike(exact, merged);
        }
    }

    #[test]
    fn auto_acts_as_canonical_lr1_does(case in random::cases_with_precedence()) {
        let canonical = build("g.cfg", &case.grammar, TableKind::Lr1);
        let auto = build("g.cfg", &case.grammar, TableKind::Auto);
        for (exact, merged) in paired(&canonical, &auto) {
            assert_acts_alike(exact, merged);
        }
    }

    #[test]
    fn lalr_lookaheads_are_the_union_of_the_canonical_ones(case in random::cases()) {
        let canonical = build("g.cfg", &case.grammar, TableKind::Lr1);
        let lalr = build("g.cfg", &case.grammar, TableKind::Lalr);
        let mut unions = vec![BTreeSet::new(); lalr.state_count()];
        for (exact, merged) in paired(&canonical, &lalr) {
            unions[merged.number()].extend(lookaheads(exact));
        }
        let found: Vec<BTreeSet<_>> = lalr.states().map(|state| lookaheads(state).collect()).collect();
        prop_assert_eq!(found, unions);
    }

    #[test]
    fn follow_is_the_union_of_the_lookaheads(text in yacc::grammars()) {
        let text = format!("%define lr.keep-unreachable-state\n{text}");
        let lalr = build("g.y", &text, TableKind::Lalr);
        for sets in Sets::new(lalr.grammar()).unwrap().iter() {
            let items = lalr.states().flat_map(State::items);
            let own = items.filter(|item| item.rule().head() == sets.symbol().name());
            let union: BTreeSet<_> = own.flat_map(|item| item.lookaheads()).collect();
            prop_assert_eq!(sets.follow().collect::<BTreeSet<_>>(), union);
        }
    }
}
