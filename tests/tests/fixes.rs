//! Fixes for conflicts: what is proposed, and that a safe one keeps the language.

use std::cell::LazyCell;

use glrdbg_engine::explain::{ExplainOptions, Fix, Safety};
use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::{Grammar, Limits, ParserOptions, ReadOptions, Source, TableKind};
use glrdbg_tests::compare::plain;
use glrdbg_tests::random::{all_words, cases, cases_with_precedence, config};
use glrdbg_tests::{Answer, Bnf, Canonical, parse};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

/// Sentences are compared up to this many tokens.
const LONGEST: usize = 5;

fn fixes(name: &str, text: &str) -> Vec<Fix> {
    let grammar = Grammar::read(Source::new(name, text)).unwrap();
    ExplainOptions::new().conflicts(&grammar).unwrap().fixes().unwrap()
}

/// The first fix, which must be safe and leave no conflict.
fn best(name: &str, text: &str) -> Fix {
    let fix = fixes(name, text).into_iter().next().expect("a fix");
    assert_eq!((fix.safety(), fix.lost_count()), (Safety::Safe, 0), "{fix:#?}");
    assert_eq!((fix.shift_reduce(), fix.reduce_reduce()), (0, 0), "{fix:#?}");
    fix
}

#[test]
fn operators_behind_a_rule_are_written_out_with_their_actions() {
    let fix = best(
        "g.y",
        "%token N\n%left '+'\n%left '*'\n%type <int> op e\n%%\n\
         e : e op e { $$ = apply($2, $1, $3); }\n  | N /* a leaf */\n  ;\n\
         op : '+' { $$ = ADD; } | '*' { $$ = MUL; } ;\n",
    );
    let fixed = "%token N\n%left '+'\n%left '*'\n%type <int> e\n%%\n\
         e : e '+' e { $$ = apply(ADD, $1, $3); }\n  | e '*' e { $$ = apply(MUL, $1, $3); }\n  \
         | N /* a leaf */\n  ;\n";
    assert_eq!((fix.text(), fix.by_hand().len()), (fixed, 0));
    assert_eq!(fix.groupings(), ["[N + N] + N", "N + [N * N]"]);
}

#[test]
fn an_action_that_cannot_be_carried_over_is_kept_and_named() {
    let fix = best(
        "g.y",
        "%%\ns: a 'b' 'c' { use($1); }\n | 'a' 'b' 'd';\na: 'a' { open(); $$ = 1; };\n",
    );
    assert!(
        fix.text().contains("{ /* by hand: { open(); $$ = 1; } and { use($1); } */ }")
            && !fix.is_safe(),
        "{fix:#?}"
    );
    assert_eq!(fix.by_hand().map(|(line, _)| line).collect::<Vec<_>>(), [2]);
}

#[test]
fn new_operators_take_their_customary_places_among_the_declared_ones() {
    let rules = "%%\ne: e '+' e | e '*' e | e '<' e | e '/' e | e '!' | 'n';\n";
    let fix = best("g.y", &format!("%left '+' // sums\n%left '*'\n{rules}"));
    assert_eq!(
        fix.text(),
        format!("%left '<'\n%left '+' // sums\n%left '*' '/'\n%right '!'\n{rules}")
    );
}

#[test]
fn application_groups_to_the_left_and_binds_tightest() {
    let fix = best("g.cfg", "E -> E E | E + E | x\n");
    assert_eq!(fix.lines_after(), ["%left +", "%left x APPLY"]);
    assert!(fix.groupings().contains(&"[x x] + x".to_owned()), "{fix:#?}");
}

#[test]
fn each_kind_of_rewrite_is_found() {
    let list = "%token X\n%%\ntop: '[' list end ']' { f($2, $4); };\nlist: X | X ',' list { g($1, $3); };\nend: %empty | ',';\n";
    let twins = "%%\ns: a 'x' 'y' | b 'x' 'z';\na: 'n' | a 'n';\nb: 'n' | b 'n';\n";
    let actions = "%%\ns: 'x' { a(); } t 'y' | 'x' { a(); } t 'z' | 'x' { a(); } t 'w';\nt: 't';\n";
    let merged = "%%\ns: 'a' e 'c' | 'a' f 'd' | 'b' f 'c' | 'b' e 'd';\ne: 'e' { e(); };\nf: 'e' { f(); };\n";
    let option = "%token A B C\n%start <unit> s\n%%\ns: A? A B {} | C {}\n";
    for (name, grammar, step, text) in [
        ("g.y", list, "turn the list", "list: X | list ',' X { g($3, $1); };"),
        ("g.y", twins, "use `a` for `b`", "s: a 'x' 'y' | a 'x' 'z';\na: 'n' | a 'n';\n"),
        (
            "g.y",
            "%%\ns: { a(); } 'x' 'y' { b($2); } | 'x' 'z';",
            "move",
            "'x' { a(); } 'y' { b($1); }",
        ),
        ("g.y", actions, "factor", "s: 'x' { a(); } t s_rest;"),
        ("g.y", merged, "ask for", "%define lr.type ielr\n%%"),
        ("g.y", "%%\nl: l 'x' | 'x' | %empty;", "delete", "l: l 'x' | %empty;"),
        (
            "g.y",
            "%%\ns: l 'x' 'y' | 'x' 'z';\nl: %empty | l 'x' 'x';",
            "let `l` not be empty",
            "l: 'x' 'x' | l 'x' 'x';",
        ),
        ("g.mly", option, "write the option out", "s: ioption(A) A B {}"),
        ("g.glr", "s : \"x\"* \"x\" \"y\" | \"x\" \"z\" ;", "write the option out", "(\"x\"+)?"),
        ("g.cfg", "S -> AB\nA -> aA | ε\nB -> ab\n", "put spaces", "B -> a b"),
    ] {
        let found = fixes(name, grammar);
        let is_it = |fix: &&Fix| fix.steps()[0].starts_with(step) && fix.text().contains(text);
        let fix = found.iter().find(is_it).unwrap_or_else(|| panic!("{grammar}: {found:#?}"));
        assert_eq!(
            (fix.safety(), fix.shift_reduce(), fix.reduce_reduce()),
            (Safety::Safe, 0, 0),
            "{grammar}"
        );
    }
}

#[test]
fn a_trailing_separator_is_folded_into_its_list() {
    let found = fixes(
        "g.y",
        "%%\ntop: '[' l end ']';\nl: 'x' { one(); } | 'x' ',' l { more(); };\nend: %empty | ',';\n",
    );
    let folded =
        "top: '[' l ']';\nl: 'x' { one(); } | 'x' ',' { one(); } | 'x' ',' l { more(); };\n";
    assert!(found.iter().any(|fix| fix.text().ends_with(folded)), "{found:#?}");
}

#[test]
fn a_fix_that_loses_a_sentence_shows_it() {
    let found = fixes("g.cfg", "S -> a S a | a\n");
    assert_eq!((found[0].safety(), found[0].is_for_ambiguities()), (Safety::Lossy, false));
    assert_eq!(found[0].lost()[0], "a a a");
}

#[test]
fn a_dangling_else_is_shown_safe_beside_operators_that_do_not_associate() {
    best(
        "g.cfg",
        "%nonassoc <\n%left +\nS -> if E then S | if E then S else S | x\nE -> E < E | E + E | n\n",
    );
}

#[test]
fn an_alternative_that_escapes_nonassoc_is_not_covered() {
    check_fixes("%nonassoc a\nS -> c | S a S | c a c\n", by_brute_force);
    check_fixes("%nonassoc a\nS -> T | T a b\nT -> c a c | E\nE -> c | E a E\n", by_brute_force);
}

#[test]
fn expect_is_lowered_to_what_is_left() {
    assert_eq!(
        best("g.y", "%expect 1\n%%\ne: e '+' e | 'n';").text(),
        "%expect 0\n%left '+'\n%%\ne: e '+' e | 'n';"
    );
    assert!(best("g.glr", "%expect 1\ne : e '+' e | 'n' ;").text().starts_with("%expect 0\n"));
}

#[test]
fn precedence_is_shown_safe_through_wrapping_rules() {
    best(
        "g.cfg",
        "E -> Marked\nMarked -> Bare\nBare -> E + E | E * E | if E then E | ( Bare ) | n\n",
    );
}

#[test]
fn line_ends_stay_as_they_are() {
    assert_eq!(
        best("g.cfg", "# sums\r\nE -> E + E | n\r\n").text(),
        "# sums\r\n%left +\r\nE -> E + E | n\r\n"
    );
    assert_eq!(best("g.y", "%%\re: e '+' e | 'n';\r").text(), "%left '+'\r%%\re: e '+' e | 'n';\r");
}

#[test]
fn conflicts_of_one_root_are_one_cause() {
    let operators = "%left '+'\n%left '*'\n%%\ne: e '+' e | e '*' e | e '!' | 'n';";
    let keyword = "%token FROM ID LIMIT\n%%\nq: FROM name alias rest;\nalias: %empty | name;\n\
                   rest: %empty | LIMIT name;\nname: ID | LIMIT;";
    for (grammar, root) in [
        (operators, "\"!\" has no precedence"),
        (keyword, "LIMIT is both a name, through `name`, and the start of `rest`"),
    ] {
        let grammar = Grammar::read(Source::new("g.y", grammar)).unwrap();
        let report = ExplainOptions::new().conflicts(&grammar).unwrap();
        assert_eq!((report.causes().len(), report.conflicts()[0].root()), (1, root));
    }
}

#[test]
fn a_reading_that_the_tool_takes_is_dropped_last_and_is_named() {
    let fix = best("g.y", "%%\ns: x | y;\nx: 'a';\ny: 'a' | 'b';");
    assert_eq!((fix.text(), fix.dropped_readings()), ("%%\ns: x | y;\nx: 'a';\ny: 'b';", None));
    let dropped = |name, text| {
        best(name, text)
            .dropped_readings()
            .map(|(tool, readings)| format!("{tool}: {}", readings[0]))
    };
    let found = fixes("g.y", "%%\nl: l 'x' | 'x' | %empty;");
    let named: Vec<_> =
        found.iter().map(|fix| fix.dropped_readings().map(|it| &*it.1[0])).collect();
    assert_eq!(named, [None, Some("`l -> 'x'`")]);
    assert_eq!(dropped("g.y", "%%\ne: e '+' e | 'n';").unwrap(), "bison: n + [n + n]");
    assert_eq!(dropped("g.y", "%%\ns: 'i' s | 'i' s 'e' s | 'x';"), None);
    assert_eq!(dropped("g.cfg", "E -> E + E | n"), None);
}

#[test]
fn the_proof_declines_what_it_does_not_model() {
    for (grammar, doubt) in [
        (r#"e : e "+" e | "n" !"n" ;"#, "follow restrictions"),
        ("%contextual\ne : e '+' e | 'n' ;", "lexing in context"),
    ] {
        let fix = &fixes("g.glr", grammar)[0];
        assert_eq!(fix.safety(), Safety::Unproven, "{fix:#?}");
        assert!(fix.doubt().unwrap().contains(doubt), "{fix:#?}");
    }
}

#[test]
fn a_fix_for_one_start_symbol_must_keep_the_language_of_the_file() {
    let source = Source::new("g.cfg", "S -> E + x\nE -> E + E | n\n");
    let grammar = ReadOptions::new().start("E").read(source).unwrap();
    let fix = &ExplainOptions::new().conflicts(&grammar).unwrap().fixes().unwrap()[0];
    assert_eq!(fix.safety(), Safety::Safe, "{fix:#?}");
    let source = Source::new("g.cfg", "S -> E ^ x\nE -> E ^ E | n\n");
    let grammar = ReadOptions::new().start("E").read(source).unwrap();
    let fix = &ExplainOptions::new().conflicts(&grammar).unwrap().fixes().unwrap()[0];
    assert!(fix.doubt().is_some_and(|it| it.contains("own start symbol")), "{fix:#?}");
}

#[test]
fn actions_that_a_fix_disturbs_are_named() {
    for (grammar, note) in [
        ("%%\ns: a 'b' 'c' { f($1); } | 'a' 'b' 'd';\na: 'a' { $$ = g(); };", "may wait"),
        ("%%\ns: a 'b' t | 'a' 'b' 'd';\na: 'a';\nt: 'c' { f($0); };", "beneath"),
        (
            "%%\ns: a 'x' | b 'x' 'y';\na: 'n' { f(); } | 'm' { g(); };\nb: 'm' { f(); } | 'n' { g(); };",
            "by hand",
        ),
        ("%%\ne: e '+' e | e '+' e '+' e { f(); } | 'n';", "no longer runs"),
    ] {
        let found = fixes("g.y", grammar);
        let is_noted =
            |fix: &Fix| fix.by_hand().any(|(_, it)| it.contains(note)) || fix.text().contains(note);
        assert!(found.iter().any(|fix| is_noted(fix) && !fix.is_safe()), "{grammar}: {found:#?}");
    }
}

#[test]
fn a_value_is_carried_over_unasked_only_if_it_surely_stays_the_same() {
    let is_safe = |declarations: &str, user: &str, value: &str| {
        let rules =
            format!("s: a 'b' 'c' {{ {user}; }} | 'a' 'b' 'd';\na: 'a' {{ $$ = {value}; }};");
        best("g.y", &format!("{declarations}\n%%\n{rules}")).is_safe()
    };
    assert!(is_safe("", "f($1, 1)", "1") && is_safe("", "$$ = $1", "ADD"));
    assert!(is_safe("%token <n> 'a'\n%type <n> a", "f($1 / 2)", "$1"));
    for (declarations, user, value) in [
        ("", "f($1)", "line"),
        ("", "f($1 / 2)", "1"),
        ("", "f(&$1)", "ONE"),
        ("", "f(sizeof($1))", "ONE"),
        ("", "int N = 2; f($1)", "N"),
        ("%type <double> a", "printf(format, $1)", "1"),
        ("%token <n> 'a'\n%type <x> a", "f($1 / 2)", "$1"),
        ("%destructor { free($$); } a", "f($1)", "1"),
    ] {
        assert!(!is_safe(declarations, user, value), "{user} on {value}");
    }
}

#[test]
fn menhir_inlines_unasked_only_an_action_without_effects() {
    let inlined = |declaration: &str, action: &str| {
        let rules = format!("s: a B C {{}} | A B D {{}}\na: x = A {{ {action} }}\n");
        best("g.mly", &format!("%token A B C D\n%start <unit> s\n{declaration}\n%%\n{rules}"))
            .is_safe()
    };
    for action in ["(+)", "Some (x, 1)", "x :: []", "fun a b -> f a b", "Ast.Leaf x"] {
        assert!(inlined("", action), "{action}");
    }
    for action in ["!c", "next ()", "c := 1", "Log.add x", "(f) x", "x |> f"] {
        assert!(!inlined("", action), "{action}");
    }
    assert!(!inlined("%on_error_reduce a", "x"));
}

#[test]
fn a_fix_that_may_overrule_a_preference_or_change_a_value_is_not_safe() {
    for (name, grammar) in [
        ("g.glr", r#"s : "if" s | "if" s "else" s %prefer | "x" ;"#),
        ("g.glr", "%longest e\ne : e '+' e | 'n' ;"),
        ("g.glr", "e : e '+' e %weight 1 | 'n' ;"),
        ("g.y", "%glr-parser\n%%\ne: e '+' e %merge <both> | 'n';"),
        ("g.y", "%%\ns: t { f($1); };\nt: 'a' | u;\nu: 'a' { $$ = 5; } | 'b';"),
    ] {
        let found = fixes(name, grammar);
        assert!(!found.is_empty() && !found.iter().any(Fix::is_safe), "{found:#?}");
    }
}

#[test]
fn comments_outlive_the_rules_that_they_stand_in() {
    for (name, grammar, comment) in [
        ("g.y", "%%\ns: a 'b' 'c' | 'a' 'b' 'd';\na: /* why */ 'a';\n", "/* why */"),
        ("g.y", "%%\nl: l 'x' | // why\n 'x' | %empty;\n", "// why\n"),
        ("g.cfg", "S -> A b c | a b d\nA -> a\n# why\n  | e\n", "# why\n"),
    ] {
        let found = fixes(name, grammar);
        assert!(
            !found.is_empty() && found.iter().all(|it| it.text().contains(comment)),
            "{found:#?}"
        );
    }
}

/// A grammar in the plain notation as a bison file, in which most alternatives have an action of their own.
fn with_actions(plain: &str) -> String {
    let quoted = |text: &str| {
        let word = |word| match word {
            "a" | "b" | "c" => format!("'{word}'"),
            "ε" => "%empty".to_owned(),
            _ => word.replace("->", ":"),
        };
        text.split(' ').map(word).collect::<Vec<_>>().join(" ")
    };
    let (declarations, rules): (Vec<_>, Vec<_>) = plain.lines().partition(|it| it.starts_with('%'));
    let rule = |(at, rule): (usize, &str)| match (at + rule.len()) % 3 {
        0 => format!("{} ;\n", quoted(rule)),
        _ => format!("{} {{ run_{at}_(); }} ;\n", quoted(rule)),
    };
    let declarations: String = declarations.into_iter().map(|line| quoted(line) + "\n").collect();
    declarations + "%%\n" + &rules.into_iter().enumerate().map(rule).collect::<String>()
}

fn unused_precedences(grammar: &Grammar) -> Vec<String> {
    let lints = Automaton::new(grammar, TableKind::Auto).unwrap().lints(&Limits::default());
    lints.iter().map(|it| it.message().to_owned()).filter(|it| it.contains("never used")).collect()
}

fn check_nothing_is_lost_or_needless(text: &str) {
    let Ok(grammar) = Grammar::read(Source::new("g.y", text)) else { return };
    let comments = regex::Regex::new(r"(?s)/\*.*?\*/|//[^\n]*").unwrap();
    for fix in ExplainOptions::new().budget(20_000).conflicts(&grammar).unwrap().fixes().unwrap() {
        let live = comments.replace_all(fix.text(), "");
        for action in text.split(' ').filter(|word| word.starts_with("run_")) {
            assert!(fix.text().contains(action), "{action} is lost:\n{text}\n{}", fix.text());
            assert!(
                !fix.is_safe() || live.contains(action),
                "{action} is dead:\n{text}\n{}",
                fix.text()
            );
        }
        for lint in unused_precedences(&Grammar::read(Source::new("g.y", fix.text())).unwrap()) {
            let name = lint.split('`').nth(1).unwrap();
            let is_old = text.lines().any(|line| line.starts_with('%') && line.contains(name));
            assert!(is_old, "{lint}:\n{text}\n{}", fix.text());
        }
    }
}

fn words() -> impl Iterator<Item = String> {
    all_words("abc", LONGEST)
        .into_iter()
        .map(|word| word.chars().map(String::from).collect::<Vec<_>>().join(" "))
}

fn by_brute_force(grammar: &str) -> Vec<String> {
    let bnf = Bnf::read(grammar);
    let table = Canonical::new(&bnf);
    words().filter(|word| matches!(parse(&bnf, &table, word), Answer::Accepted(_))).collect()
}

/// Far quicker, for long runs. Other tests hold the engine to the brute-force parser.
fn by_the_engine(grammar: &str) -> Vec<String> {
    let parser = ParserOptions::new().table(TableKind::Lr1).build(&plain(grammar)).unwrap();
    words().filter(|word| parser.parse(word).is_ok()).collect()
}

fn check_fixes(text: &str, sentences: fn(&str) -> Vec<String>) {
    let Ok(grammar) = Grammar::read(Source::new("g.cfg", text)) else { return };
    let options = ExplainOptions::new().budget(20_000).table(TableKind::Lr1);
    let found = options.conflicts(&grammar).unwrap().fixes().unwrap();
    let before = LazyCell::new(|| sentences(text));
    for fix in found {
        assert_eq!(fix.safety() == Safety::Safe, fix.lost_count() == 0);
        let after = LazyCell::new(|| sentences(fix.text()));
        assert!(fix.safety() != Safety::Safe || *before == *after, "{fix:#?}");
        for lost in fix.lost().iter().filter(|lost| lost.split_whitespace().count() <= LONGEST) {
            assert!(before.contains(lost) && !after.contains(lost), "{lost:?}: {fix:#?}");
        }
    }
}

/// Random grammars seldom have the ambiguities that precedence settles safely. These mostly do.
fn expression_grammars() -> impl Strategy<Value = String> {
    let rules = vec![
        "S -> S a S",
        "S -> S b S",
        "S -> a S",
        "S -> b S",
        "S -> S a",
        "S -> S b",
        "S -> S S",
        "S -> a S b S",
        "S -> S a S b",
        "S -> S A S",
        "S -> a S B",
        "S -> A",
        "S -> b B",
        "S -> c a c",
        "S -> B a",
        "S -> B a B",
    ];
    let lines = [
        "",
        "",
        "%left a\n",
        "%right b\n",
        "%nonassoc a\n",
        "%left a\n%nonassoc b\n",
        "%right b\n%left a\n",
    ];
    let tails = [
        "B -> ε\nB -> b S\n",
        "B -> c\nB -> c a B\n",
        "B -> ε\nB -> B a\n",
        "B -> S\nB -> B b S\n",
        "B -> S\n",
    ];
    (select(lines.to_vec()), subsequence(rules, 1..=4), select(tails.to_vec())).prop_map(
        |(lines, rules, tail)| {
            format!("{lines}S -> c\n{}\nA -> a\nA -> b\n{tail}", rules.join("\n"))
        },
    )
}

fn grammars() -> impl Strategy<Value = String> {
    let random = prop_oneof![cases(), cases_with_precedence()].prop_map(|case| case.grammar);
    prop_oneof![random, expression_grammars()]
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn a_safe_fix_keeps_the_sentences_by_brute_force(grammar in grammars()) {
        check_fixes(&grammar, by_brute_force);
    }

    #[test]
    fn no_fix_loses_an_action_or_declares_in_vain(grammar in grammars()) {
        check_nothing_is_lost_or_needless(&with_actions(&grammar));
    }

    #[test]
    fn a_safe_fix_keeps_the_sentences_by_the_engine(grammar in grammars()) {
        check_fixes(&grammar, by_the_engine);
    }
}

#[test]
fn a_notation_without_precedence_gets_open_and_closed_statements() {
    for (name, text, line) in [
        (
            "g.g4",
            "grammar g;\ns : 'i' s ('e' s)? # If | 'w' s # While | 'x' # Go ;\n",
            "s_open : 'i' s_closed 'e' s_open # IfOpen | 'i' s # IfOpen | 'w' s_open # WhileOpen ;",
        ),
        (
            "g.g4",
            "grammar g;\ns : a | b | 'x' ;\na : 'i' s | 'i' s 'e' s ;\nb : 'w' s ;\n",
            "s_closed : a_closed | b_closed | 'x' ;",
        ),
        (
            "g.lark",
            "start: s\n?s: \"i\" s [\"e\" s] -> if_\n  | \"w\" s\n  | \"x\"\n",
            "?s_closed: \"i\" s_closed \"e\" s_closed -> if_",
        ),
        (
            "g.ebnf",
            "s ::= 'i' s tail | 'w' s | 'x'\ntail ::= 'e' s |\n",
            "s_closed ::= 'i' s_closed 'e' s_closed | 'w' s_closed | 'x'",
        ),
        (
            "g.ebnf",
            "s = \"i\", s, [\"e\", s] | \"w\", s | \"x\" ;\n",
            "s_open = \"i\", s_closed, \"e\", s_open | \"i\", s | \"w\", s_open ;",
        ),
        ("g.abnf", "s = \"i\" s [\"e\" s] / \"w\" s / \"x\"\n", "s = s-open / s-closed"),
    ] {
        let fix = best(name, text);
        assert!(fix.text().lines().any(|it| it == line), "{}", fix.text());
        let [old, new] = [text, fix.text()].map(|text| {
            let grammar = Grammar::read(Source::new(name, text)).unwrap();
            ParserOptions::new().all_readings(true).build(&grammar).unwrap()
        });
        let mut level = vec![String::new()];
        for _ in 0..6 {
            level = level
                .iter()
                .flat_map(|it| "iewx".chars().map(move |c| format!("{it}{c}")))
                .collect();
            for input in &level {
                let is_ambiguous = new.parse(input).map(|forest| forest.is_ambiguous()).ok();
                assert_eq!(is_ambiguous, old.parse(input).ok().map(|_| false), "{name}: {input}");
            }
        }
    }
}

#[test]
fn a_notation_without_precedence_gets_its_rules_rewritten() {
    for (name, text, line) in [
        (
            "g.g4",
            "grammar g;\ne : u # Un | e '+' e # S | 'n' # N ;\nu : m | '!' e ;\nm : '-' e ;\n",
            "e : '-' e # Un | '!' e # Un | e '+' e # S | 'n' # N ;",
        ),
        ("g.g4", "grammar g;\ne : p | '-' e | 'n' ;\np : e '!' ;\n", "e : e '!' | '-' e | 'n' ;"),
        ("g.g4", "grammar g;\ns : e ;\ne : f ('+' f)* ;\nf : '-' e | 'n' ;\n", "f : '-' f | 'n' ;"),
        ("g.g4", "grammar g;\ne : f ('+' e)* ;\nf : 'n' ;\n", "e : f ('+' f)* ;"),
        ("g.g4", "grammar g;\ns : (t | '+')* ;\nt : 'n'+ ;\n", "s : t? ('+' t?)* ;"),
        ("g.g4", "grammar g;\ns : a | b ;\na : 'n' ;\nb : 'n' | '-' ;\n", "b : '-' ;"),
        (
            "g.lark",
            "start: e\ne: add | \"n\"\nadd: e \"+\" e\n",
            "?e: e \"+\" e_atom -> add | e_atom",
        ),
        (
            "g.lark",
            "start: e\n?e: e (\"+\" | \"*\") e | \"!\" \"n\" e | \"-\" e | \"n\"\n",
            "?e_sum_open: e_sum \"+\" e_product_open -> e | e_product_open",
        ),
        ("g.lark", "start: (t | \"+\")+\nt: \"n\"+\n", "start: (t | t? (\"+\" t?)+)"),
        (
            "g.ebnf",
            "e ::= e op e | e '!' | 'n'\nop ::= '*' | '+'\n",
            "e_product ::= e_product '*' e_postfix | e_postfix",
        ),
        ("g.ebnf", "s = {t | '+'} ;\nt = 'n', {'n'} ;\n", "s = [t], {'+', [t]} ;"),
        ("g.ebnf", "s ::= s t | t\nt ::= 'n'+\n", "s ::= t"),
        (
            "g.ebnf",
            "s ::= a '+' '+' | b '+' '-'\na ::= 'n'\nb ::= 'n'\n",
            "s ::= a '+' '+' | a '+' '-'",
        ),
        ("g.abnf", "e = e \"+\" e / \"n\"\n", "e = e \"+\" e-atom / e-atom"),
    ] {
        let fix = best(name, text);
        assert!(fix.is_safe() && fix.text().lines().any(|it| it == line), "{}", fix.text());
        let [old, new] = [text, fix.text()].map(|text| {
            let grammar = Grammar::read(Source::new(name, text)).unwrap();
            ParserOptions::new().build(&grammar).unwrap()
        });
        let mut level = vec![String::new()];
        for _ in 0..LONGEST {
            level = level
                .iter()
                .flat_map(|it| "n+*-!".chars().map(move |c| format!("{it}{c}")))
                .collect();
            for input in &level {
                let is_ambiguous = new.parse(input).map(|forest| forest.is_ambiguous()).ok();
                assert_eq!(is_ambiguous, old.parse(input).ok().map(|_| false), "{text}{input}");
            }
        }
    }
}

#[test]
fn a_fix_for_antlr_needs_an_ambiguity_and_keeps_all_code() {
    let rule = |head| format!("grammar g;\ne : m | e '+' e | 'n' ;\n{head} : '-' e {{b();}} ;\n");
    let fix = best("g.g4", &rule("m"));
    assert!(!fix.is_safe() && fix.text().contains("{b();}"));
    assert!(fixes("g.g4", &rule("m @init {a();}")).is_empty());
    assert!(
        fixes("g.g4", "grammar g;\ns : a '+' '+' | b '+' '-' ;\na : 'n' ;\nb : 'n' ;\n").is_empty()
    );
}
