//! The scanner against a reference made of the `regex` crate, and its two ways against each other.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use regex::Regex;

use super::automaton::dfa::Dfa;
use super::bulk::blocks::BLOCK;
use super::bulk::restarts::Restarts;
use super::scanner::Scanner;
use super::span::Batch;
use super::spelling::speller::Speller;
use super::{TokenSpan, Tokenizer, lints};
use crate::grammar::lexicon::{Emit, LexRule, Lexicon, Mode, ModeChange, ModeId, Pattern, Trigger};
use crate::grammar::{Grammar, TermId};
use crate::limits::Limits;
use crate::source::{Source, Span};

type Scanned = Vec<(TermId, TokenSpan)>;

fn drain(mut scanner: Scanner) -> Scanned {
    let (mut kinds, mut spans) = (Vec::new(), Vec::new());
    while !scanner.state.finished {
        scanner.fill(&mut Batch { kinds: &mut kinds, spans: &mut spans }, usize::MAX);
    }
    kinds.into_iter().zip(spans).collect()
}

/// Before each batch it scans from a later offset, as after a refused token, and comes back.
fn drain_with_detours(mut scanner: Scanner, runs: &[(String, usize)]) -> Scanned {
    let (mut kinds, mut spans) = (Vec::new(), Vec::new());
    let mut lengths = runs.iter().map(|(piece, count)| 20 * piece.len() + count).cycle();
    while !scanner.state.finished {
        let (start, length) = (scanner.state, lengths.next().expect("a run"));
        scanner.jump(scanner.text.ceil_char_boundary(start.at + length / 7));
        scanner.fill(&mut Batch { kinds: &mut vec![], spans: &mut vec![] }, start.at + length);
        scanner.state = start;
        scanner.fill(&mut Batch { kinds: &mut kinds, spans: &mut spans }, start.at + length);
        if !scanner.state.finished {
            let found = scanner.winner();
            scanner.take(found).into_iter().for_each(|token| {
                kinds.push(token.0);
                spans.push(token.1);
            });
        }
    }
    kinds.into_iter().zip(spans).collect()
}

#[derive(Clone, Debug)]
struct Rule {
    pattern: String,
    at_line_start: bool,
    mode: u32,
    emit: Emit,
    change: Option<ModeChange>,
}

fn pattern() -> impl Strategy<Value = String> {
    let atoms = ["a", "b", "c", " ", "\n", "é", "[ab]", "[^a]", "[^c\n]", r"\p{Greek}", "ab", "."];
    let atom = prop::sample::select(atoms.to_vec()).prop_map(String::from);
    let any = atom.clone().prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a + &b),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("({a}|{b})")),
            (inner, "[*+?]").prop_map(|(a, repeat)| format!("({a}){repeat}")),
        ]
    });
    (atom, prop::option::of(any)).prop_map(|(first, rest)| first + &rest.unwrap_or_default())
}

fn rules() -> impl Strategy<Value = Vec<Rule>> {
    let token = (2..6u32).prop_map(|id| Emit::Token(TermId(id)));
    let emit = prop_oneof![8 => token, 3 => Just(Emit::Skip), 1 => Just(Emit::More)];
    let changes = [
        ModeChange::Set(ModeId(0)),
        ModeChange::Set(ModeId(1)),
        ModeChange::Push(ModeId(1)),
        ModeChange::Pop,
    ];
    let change = prop::option::weighted(0.2, prop::sample::select(changes.to_vec()));
    let parts = (pattern(), prop::bool::weighted(0.1), prop::bool::weighted(0.25), emit, change);
    let rule = parts.prop_map(|(pattern, at_line_start, is_inner, emit, change)| Rule {
        pattern,
        at_line_start,
        mode: is_inner.into(),
        emit,
        change,
    });
    (prop::collection::vec(rule, 1..8), any::<bool>()).prop_map(|(mut rules, is_total)| {
        let last = |mode, change| Rule {
            pattern: "(?s).".into(),
            at_line_start: false,
            mode,
            emit: Emit::Token(TermId(6)),
            change,
        };
        if is_total {
            rules.push(last(0, None));
        }
        rules.push(last(1, Some(ModeChange::Pop)));
        rules
    })
}

fn build(rules: &[Rule]) -> Dfa {
    build_with(rules, false)
}

fn build_with(rules: &[Rule], first_match: bool) -> Dfa {
    let lower = |rule: &Rule| {
        let hir = regex_syntax::parse(&rule.pattern).expect("a pattern");
        LexRule {
            trigger: Trigger::Text(Pattern {
                at_line_start: rule.at_line_start,
                ..Pattern::new(hir)
            }),
            modes: vec![ModeId(rule.mode)],
            emit: rule.emit,
            changes: rule.change.into_iter().collect(),
            span: Span::default(),
        }
    };
    let lexicon = Lexicon {
        modes: vec![Mode::new("outer"), Mode::new("inner")],
        rules: rules.iter().map(lower).collect(),
        first_match,
        ..Lexicon::default()
    };
    Dfa::build(&lexicon, &Limits::default()).expect("a small automaton")
}

/// Tries every rule on every length.
fn reference(rules: &[Rule], text: &str) -> Scanned {
    let whole = |rule: &Rule| Regex::new(&format!(r"\A(?:{})\z", rule.pattern)).expect("a pattern");
    let regexes: Vec<Regex> = rules.iter().map(whole).collect();
    let (mut tokens, mut at, mut start, mut modes) = (Vec::new(), 0, 0, vec![0]);
    while at < text.len() {
        let mode = modes.last().copied().unwrap_or(0);
        let applies = |rule: &Rule| {
            rule.mode == mode && (!rule.at_line_start || at == 0 || text[..at].ends_with('\n'))
        };
        let longest =
            (at + 1..=text.len()).rev().filter(|&end| text.is_char_boundary(end)).find_map(|end| {
                let mut fitting = rules.iter().zip(&regexes).filter(|(rule, _)| applies(rule));
                fitting
                    .find(|(_, regex)| regex.is_match(&text[at..end]))
                    .map(|(rule, _)| (rule, end))
            });
        let Some((rule, end)) = longest else {
            start = text.ceil_char_boundary(at + 1);
            tokens
                .push((TermId::INVALID, TokenSpan::new(std::mem::replace(&mut at, start)..start)));
            continue;
        };
        if matches!(rule.change, Some(ModeChange::Set(_) | ModeChange::Pop)) {
            modes.pop();
        }
        if let Some(ModeChange::Set(next) | ModeChange::Push(next)) = rule.change {
            modes.push(next.0);
        }
        if let Emit::Token(kind) = rule.emit {
            tokens.push((kind, TokenSpan::new(start..end)));
        }
        (at, start) = (end, if rule.emit == Emit::More { start } else { end });
    }
    tokens.push((TermId::END, TokenSpan::new(at..at)));
    tokens
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn the_longest_match_wins_and_then_the_earliest(rules in rules(), text in "[aabbc \néλ中]{0,24}") {
        prop_assert_eq!(drain(Scanner::new(&build(&rules), None, &text)), reference(&rules, &text));
    }

    #[test]
    fn the_states_of_a_first_match_agree_with_the_matcher(rules in rules(), text in "[aabbc \néλ中]{1,24}") {
        let dfa = build_with(&rules, true);
        let mut scanner = Scanner::new(&dfa, None, &text);
        while scanner.state.at < text.len() {
            let (found, all) = (scanner.winner(), scanner.all_matches());
            let first = all.iter().min_by_key(|it| it.rule);
            prop_assert_eq!(found.map(|it| (it.rule, it.end)), first.map(|it| (it.rule, it.end)));
            scanner.take(found);
        }
    }

    #[test]
    fn blocks_give_what_the_matcher_gives(
        rules in rules(),
        runs in prop::collection::vec(("[aabbc \néλ中]{1,5}", prop_oneof![20 => 1..3usize, 1 => 1..2000usize]), 1..40),
    ) {
        let dfa = build(&rules);
        let unit: String = runs.iter().map(|(piece, count)| piece.repeat(*count)).collect();
        let text = unit.repeat(1 + 3 * BLOCK / unit.len());
        let table = Restarts::new(&dfa);
        let in_bulk = || Scanner::new(&dfa, table.as_ref(), &text);
        let careful = drain(Scanner::new(&dfa, None, &text));
        prop_assert!(drain(in_bulk()) == careful);
        prop_assert!(drain(in_bulk().without_wide_vectors()) == careful);
        prop_assert!(drain_with_detours(in_bulk(), &runs) == careful);
    }
}

fn scan(tokenizer: &Tokenizer, text: &str) -> Scanned {
    let tokens = tokenizer.usual_tokens(text).unwrap();
    tokens.kinds.into_iter().zip(tokens.spans).collect()
}

fn read(name: &str, text: &str) -> (Grammar, Tokenizer) {
    let grammar = Grammar::read(Source::new(name, text)).expect("a grammar");
    let tokenizer = Tokenizer::build(&grammar.cfg, &Limits::default()).expect("a lexer");
    (grammar, tokenizer)
}

#[test]
fn a_long_run_that_always_backs_up_is_one_token_a_byte() {
    let (_, tokenizer) = read("run.l", "%%\na return A;\na*b return B;");
    assert_eq!(scan(&tokenizer, &"a".repeat(200_000)).len(), 200_001);
}

#[test]
fn a_comment_that_is_never_closed_is_found_at_its_opener_in_a_long_text() {
    let (_, tokenizer) =
        read("open.l", "%x C\n%%\n# BEGIN(C);\n<C>! BEGIN(0);\n<C><<EOF>> yyerror();\na return A;");
    let front = "a#b!".repeat(BLOCK);
    let tokens = scan(&tokenizer, &format!("{front}#{}", "b".repeat(BLOCK)));
    assert_eq!(tokens[BLOCK], (TermId::INVALID, TokenSpan::new(front.len()..front.len() + 1)));
}

#[test]
fn a_token_may_be_longer_than_many_blocks() {
    let (_, tokenizer) = read("long.l", "%%\n\\\"[^\"]*\\\" return S;\n[a-z]+ return W;");
    let text = format!("ab\"{}\"cd", "x y\n".repeat(20 * BLOCK));
    let ends: Vec<usize> =
        scan(&tokenizer, &text).iter().map(|(_, span)| text.len() - span.range().end).collect();
    assert_eq!(ends, [text.len() - 2, 2, 0, 0]);
}

fn kinds(grammar: &Grammar, names: &str) -> Vec<TermId> {
    let id = |name| {
        grammar.cfg.term_ids().find(|&id| grammar.cfg.terminals[id].name == name).expect(name)
    };
    names.split_whitespace().map(id).collect()
}

fn spelled(lexer: &str, names: &str) -> Option<String> {
    let (grammar, tokenizer) = read("spell.l", lexer);
    speller_of(&grammar.cfg, &tokenizer)
        .spell(&kinds(&grammar, names))
        .map(|spelling| spelling.text)
}

#[test]
fn tokens_are_spelt_with_the_separators_and_modes_that_they_need() {
    let words = "%%\nx return X;\n[a-z]+ return ID;\n[0-9]+ return N;\n\"→\" return TO;";
    assert_eq!(spelled(words, "ID X TO N").as_deref(), Some("a x → 1"));
    let tight = format!("%option nodefault\n{words}");
    assert_eq!(spelled(&tight, "ID N ID").as_deref(), Some("a1a"));
    assert_eq!(spelled(&tight, "N N"), None);
    assert_eq!(spelled(&format!("{tight}\n\"/**/\" ;"), "N N").as_deref(), Some("1/**/1"));
    let contexts = "%%\n^# return HASH;\n[a-z]/\"(\" return CALL;\n!$ return BANG;\n\"(\" return OPEN;\n<<EOF>> return END;";
    assert_eq!(spelled(contexts, "CALL OPEN HASH BANG END").as_deref(), Some("x(\n# !\n"));
    let modes = "%x S\n%%\n` BEGIN(S);\n<S>[^`]+ return BODY;\n<S>` BEGIN(0);\n[0-9] return N;";
    assert_eq!(spelled(modes, "N BODY N").as_deref(), Some("1 `x`1"));
}

#[test]
fn random_spellings_differ_and_repeat() {
    let (grammar, tokenizer) =
        read("vary.l", "%%\nif return IF;\n[a-z]+ return ID;\n\\\"[^\"]*\\\" return S;");
    let (speller, kinds) = (speller_of(&grammar.cfg, &tokenizer), kinds(&grammar, "IF ID S ID"));
    let spell = |seed| speller.spell_random(&kinds, seed).expect("a spelling");
    let texts: std::collections::BTreeSet<String> = (0..20).map(|seed| spell(seed).text).collect();
    assert!(texts.len() > 15 && texts.iter().all(|text| text.starts_with("if ")), "{texts:?}");
    assert_eq!(spell(3), spell(3));
    assert_eq!(speller.sample(kinds[2]).as_deref(), Some("\"\""));
}

#[test]
fn lints_name_the_rival_and_a_text_that_both_match() {
    let lexer = "%x NEVER\n%%\nif return IF;\n[a-z]+ return ID;\nelse return ELSE;\n[0-9a-f]+ return HEX;\n\
                 <NEVER>x return X;\n. return OTHER;";
    let (grammar, tokenizer) = read("lint.l", lexer);
    let found: Vec<String> =
        lints(&grammar.cfg, &tokenizer).iter().map(ToString::to_string).collect();
    assert_eq!(
        found,
        [
            "lint.l:5:1: token `ELSE` can never match: earlier rules take all of its texts; \
             it matches \"else\", but so does token `ID` on line 4, which wins",
            "lint.l:6:1: token `HEX` overlaps token `ID`; it matches \"a\", but so does token `ID` on line 4, which wins",
            "lint.l:7:8: token `X` can never match: no rule enters its mode `NEVER`; let another token's rule enter it",
        ]
    );
}

fn speller_of<'a>(cfg: &crate::grammar::Cfg, tokenizer: &'a Tokenizer) -> Speller<'a> {
    Speller::new(cfg, tokenizer, Box::new(|text| tokenizer.usual_tokens(text).ok()))
}
