//! On random grammars, every engine and table gives the brute-force parser's answer.

use glrdbg_engine::{Engine, Fallback, TableKind};
use glrdbg_tests::compare::{GENERAL, TABLES, assert_agrees, outcome, parser, plain, steps};
use glrdbg_tests::random::{Case, cases, cases_with_precedence, config};
use glrdbg_tests::{Answer, Bnf, Canonical, Referee, Unrestricted, parse};
use proptest::prelude::*;

type Way = (Engine, Fallback);

/// The tables that act as canonical LR(1) does, and so have one right answer under precedence.
const EXACT: [TableKind; 3] = [TableKind::Auto, TableKind::Ielr, TableKind::Lr1];

fn check(case: &Case, way: Way, tables: &[TableKind], referee: &dyn Referee) {
    let (bnf, grammar) = (Bnf::read(&case.grammar), plain(&case.grammar));
    let answers: Vec<Answer> = case.inputs.iter().map(|text| parse(&bnf, referee, text)).collect();
    for &table in tables {
        let parser = parser(&grammar, way, table);
        for (text, answer) in case.inputs.iter().zip(&answers) {
            assert_agrees(&parser, text, answer, &format!("{way:?} on {table}"));
        }
    }
}

/// This also covers what has no one right answer: the order of endless trees, and precedence on
/// the weaker tables.
fn check_like_glr(case: &Case, way: Way, tables: &[TableKind]) {
    let grammar = plain(&case.grammar);
    for &table in tables.iter().filter(|_| way != GENERAL[0]) {
        let (glr, other) = (parser(&grammar, GENERAL[0], table), parser(&grammar, way, table));
        for text in &case.inputs {
            assert_eq!(outcome(&other, text), outcome(&glr, text), "{way:?} on {table}, {text:?}");
        }
    }
}

macro_rules! general_engines {
    ($($name:ident: $way:expr,)*) => {$(
        mod $name {
            use super::*;

            proptest! {
                #![proptest_config(config(40))]

                #[test]
                fn without_precedence(case in cases()) {
                    check(&case, $way, &TABLES, &Unrestricted);
                    check_like_glr(&case, $way, &[TableKind::Auto]);
                }

                #[test]
                fn with_precedence(case in cases_with_precedence()) {
                    check(&case, $way, &EXACT, &Canonical::new(&Bnf::read(&case.grammar)));
                    check_like_glr(&case, $way, &TABLES);
                }
            }
        }
    )*};
}

general_engines! {
    glr: GENERAL[0],
    earley: GENERAL[1],
    cyk: GENERAL[2],
    hybrid: GENERAL[3],
    fallback_earley: GENERAL[4],
    fallback_cyk: GENERAL[5],
}

/// `lr` may lose sentences at a conflict, but it ends, and never invents one.
fn check_lr(case: &Case) {
    let (bnf, grammar) = (Bnf::read(&case.grammar), plain(&case.grammar));
    let canonical = Canonical::new(&bnf);
    for table in TABLES {
        let lr = parser(&grammar, (Engine::Lr, Fallback::Glr), table);
        let general = parser(&grammar, GENERAL[3], table);
        let settled = lr.warnings().is_empty();
        if table == TableKind::Lr1 && !canonical.has_conflicts() {
            assert!(settled, "{:?}", lr.warnings());
        }
        for text in &case.inputs {
            if settled {
                assert_eq!(outcome(&lr, text), outcome(&general, text), "{table}, {text:?}");
            }
            let Ok(forest) = lr.parse(text) else { continue };
            let Answer::Accepted(trees) = parse(&bnf, &Unrestricted, text) else {
                panic!("lr on {table} accepts {text:?}");
            };
            assert_eq!(forest.count().to_u64(), Some(1), "{table}, {text:?}");
            assert!(forest.trees().all(|tree| trees.holds(&steps(&tree))), "{table}, {text:?}");
        }
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn lr_without_precedence(case in cases()) {
        check_lr(&case);
    }

    #[test]
    fn lr_with_precedence(case in cases_with_precedence()) {
        check_lr(&case);
    }

    #[test]
    fn ll_agrees_where_it_applies(case in cases(), lookahead in 1..=3usize) {
        let options = glrdbg_engine::ParserOptions::new().engine(Engine::Ll).lookahead(lookahead);
        if let Ok(parser) = options.build(&plain(&case.grammar)) {
            let bnf = Bnf::read(&case.grammar);
            for text in &case.inputs {
                assert_agrees(&parser, text, &parse(&bnf, &Unrestricted, text), "ll");
            }
        }
    }
}
