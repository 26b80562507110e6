//! What the proof knows of a grammar.
//!
//! It knows productions and precedence, over tokens that do not depend on the parse. The patterns here
//! name every field, with no `..`, so that a new feature does not compile until it is said whether it
//! has a say in the language.

use crate::grammar::lexicon::{Emit, LexRule, Lexicon};
use crate::grammar::stages::Stages;
use crate::grammar::{Cfg, Directives, Nonterminal, Production, TermId, Terminal};
use crate::notation::keywords::{is_keyword, lower_case_text};

/// A feature of `cfg` that has a say in its language, and that the proof does not know.
#[rustfmt::skip]
pub(super) fn unknown_feature(cfg: &Cfg) -> Option<&'static str> {
    let Cfg {
        // The proof is about these.
        rules, nonterminals, terminals, items: _, start_rules: _, start_rule: _, error_token: _,
        lexicon, directives,
        // These tell how it was written, and how its trees look.
        notation: _, sources: _, alternatives: _, document: _, warnings: _,
        fields: _, is_shaped: _, shapes: _, assumptions: _,
    } = cfg;
    let Directives {
        // These make the table, which the proof reads.
        lr_type: _, keep_unreachable_states: _, keeps_repeats: _, tables_as_bison: _,
        precedence_must_agree: _, keeps_loops: _,
        // This is the same function of the strings of tokens in each version.
        optional_end: _,
        is_steered,
        // These choose among trees, or concern messages and recovery.
        dialect: _, lacks_lexer: _, stops_early: _, is_general: _, first_tree: _, shapes_first_tree: _, expect_shift_reduce: _,
        expect_reduce_reduce: _, has_no_end_token: _, checks_lookahead: _, default_reductions: _,
        takes_defaults: _,
    } = directives;
    if *is_steered {
        return Some("the choices of Lark's LALR parser");
    }
    if cfg.early_acceptance().is_some() {
        return Some("`YYACCEPT`");
    }
    for production in rules {
        let Production {
            lhs: _, rhs: _, precedence_of: _, useful: _, sentential: _, original: _, first_item: _,
            // These choose among trees, or tell how they look.
            dynamic_precedence: _, weight: _, marks: _, spliced: _, span: _, alternative: _, number: _,
            label: _, on_reduce: _,
        } = production;
    }
    for terminal in terminals {
        let Terminal {
            precedence: _, helper: _,
            // These name it.
            name: _, spelling: _, literal: _, alias: _, hidden: _, span: _, is_prose: _,
        } = terminal;
    }
    for nonterminal in nonterminals {
        let Nonterminal {
            rules: _, not_before, failing,
            // A difference is lowered to productions.
            restricts: _,
            // These choose among trees, or tell how they look.
            priority: _, longest: _, prefers: _, name: _, span: _, helper: _, is_anonymous: _,
            ranked_at: _, leaf: _, shown: _, stands_for: _,
        } = nonterminal;
        if !not_before.is_empty() {
            return Some("follow restrictions");
        } else if *failing == Some(crate::grammar::Failing::Late) {
            return Some("a predicate that fails after a choice");
        }
    }
    let Lexicon {
        // `have_same_tokens` compares these.
        modes: _, rules: _, stages,
        // No fix changes these, and they do not depend on the parse.
        counts_characters: _, by_characters: _, first_match: _, overlaps: _, written: _,
        is_strict: _, of_empty_input: _,
    } = lexicon;
    let Stages {
        contextual, ambiguous, optional, insertions,
        // These are lowered to productions.
        soft: _, splits: _,
        // This does not depend on the parse.
        layout: _, declarations: _,
    } = stages;
    // Without precedence, the kinds that can come next follow from the strings of tokens alone.
    let asks = !contextual.is_empty() || ambiguous.is_some();
    let follows_table = asks && (cfg.declares_precedence() || cfg.error_token.is_some());
    let listens = follows_table || !optional.is_empty() || !insertions.is_empty();
    listens.then_some("lexing in context")
}

/// Whether the two cut every text into the same tokens. Where a literal is first named can decide a tie.
pub(super) fn have_same_tokens(one: &Cfg, other: &Cfg) -> bool {
    let name = |cfg: &Cfg, token: TermId| cfg.terminals[token].spelling.clone();
    let is_same = |(a, b): (&LexRule, &LexRule)| {
        let LexRule { trigger, modes, emit, changes, span: _ } = a;
        let emits_alike = match (*emit, b.emit) {
            (Emit::Token(a), Emit::Token(b)) => name(one, a) == name(other, b),
            (a, b) => a == b,
        };
        emits_alike && (trigger, modes, changes) == (&b.trigger, &b.modes, &b.changes)
    };
    let (own, others) = (in_canonical_order(one), in_canonical_order(other));
    one.lexicon.modes == other.lexicon.modes
        && own.len() == others.len()
        && own.into_iter().zip(others).all(is_same)
}

/// The lexical rules, with neighbours that cannot tie in a fixed order.
fn in_canonical_order(cfg: &Cfg) -> Vec<&LexRule> {
    let mut rules: Vec<&LexRule> = cfg.lexicon.rules.iter().collect();
    let is_word = |rule: &LexRule| {
        is_keyword(rule)
            && rule.pattern().is_some_and(|it| it.trailing.is_none() && !it.at_input_end)
    };
    if !cfg.lexicon.first_match {
        for words in rules.chunk_by_mut(|a, b| is_word(a) && is_word(b)) {
            words.sort_by_cached_key(|rule| {
                Some(lower_case_text(&rule.pattern()?.hir)?.to_lowercase())
            });
        }
    }
    rules
}
