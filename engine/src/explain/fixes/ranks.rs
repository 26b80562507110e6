//! The precedence that would settle shift/reduce conflicts, beside what the file declares.
//!
//! Operators get the ranks that they have in C and its kin, and juxtaposition groups to the left.
//! Anything else is settled as yacc settles it, by shifting: the rule ranks below all declared
//! tokens, and the token above them.

use std::collections::{BTreeMap, BTreeSet};

use crate::explain::conflicts::{Shape, is_invented};
use crate::grammar::{Associativity, Cfg, RuleId, TermId};

use Associativity::{Left, Right};

/// Levels with their names, and their operators by their texts and common names, loosest first.
const CUSTOM: [(Associativity, &str, &str); 15] = [
    (Left, "sequence", "; semi semicolon"),
    (Left, "list", ", comma"),
    (Right, "assignment", "= := <- += -= *= /= %= &= |= ^= <<= >>= assign"),
    (Right, "conditional", "? : -> => arrow tarrow rarrow"),
    (Left, "or", "|| or"),
    (Left, "and", "&& and"),
    (Left, "union", "|"),
    (Left, "xor", "xor"),
    (Left, "intersection", "&"),
    (Left, "equality", "== != <> ~= eq ne neq equal equals unequal"),
    (Left, "comparison", "< > <= >= lt gt le ge less greater"),
    (Left, "shift", "<< >> >>>"),
    (Left, "sum", "+ - plus minus add sub"),
    (Left, "product", "* / % // times mul mult div divide mod star slash"),
    (Right, "power", "^ ** pow power"),
];

/// A rule whose reduction meets the shift of a token.
pub(super) type Clash = (RuleId, TermId);

/// A level of precedence, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Loose,
    Unfamiliar,
    Custom(usize),
    Prefix,
    Juxtaposed,
    Tight,
    /// That of this token, which the file declares.
    Like(TermId),
}

impl Rank {
    pub(super) fn associativity(self) -> Associativity {
        match self {
            Rank::Unfamiliar | Rank::Juxtaposed => Left,
            Rank::Custom(line) => CUSTOM[line].0,
            Rank::Loose | Rank::Prefix | Rank::Tight | Rank::Like(_) => Right,
        }
    }

    /// The rank that an operator with this text or name has by custom.
    pub(super) fn customary(cfg: &Cfg, token: TermId, text: &str) -> Option<Rank> {
        let terminal = &cfg.terminals[token];
        Rank::of_words(&[text, &terminal.name, terminal.alias.as_deref().unwrap_or_default()])
    }

    /// What a rule for its operators is called.
    pub(super) fn word(self) -> &'static str {
        match self {
            Rank::Custom(line) => CUSTOM[line].1,
            Rank::Juxtaposed => "row",
            _ => "infix",
        }
    }

    pub(super) fn of_words(words: &[&str]) -> Option<Rank> {
        let names: Vec<String> = words.iter().map(|word| word.to_lowercase()).collect();
        let is_named = |line: &str| {
            line.split(' ').any(|word| names.iter().any(|name| unprefixed(name) == word))
        };
        CUSTOM.iter().position(|(.., line)| is_named(line)).map(Rank::Custom)
    }
}

#[derive(Default)]
pub(super) struct Ranks {
    pub(super) tokens: BTreeMap<TermId, Rank>,
    /// The rules that need a `%prec`.
    pub(super) rules: BTreeMap<RuleId, Rank>,
}

/// Ranks under which each rule of `clashes` and its token have a precedence. `text` gives a token's.
pub(super) fn rank(cfg: &Cfg, clashes: &[Clash], text: &dyn Fn(TermId) -> String) -> Ranks {
    let is_ranked = |token: TermId| cfg.terminals[token].precedence.is_some();
    let custom = |token| Rank::customary(cfg, token, &text(token));
    let is_sign =
        |token| text(token).chars().all(|c| c.is_ascii_punctuation()) || custom(token).is_some();
    // No declaration can name `$end`, and no `%prec` can stand in a rule that a reader made. One
    // rank for all the operators behind a rule would overturn their own.
    let is_in_reach = |&(id, token): &Clash| {
        let rule = &cfg.rules[id];
        let hides_operators =
            matches!(Shape::of(cfg, rule), Shape::Delegated(_)) && rule.precedence_of.is_none();
        token != TermId::END
            && !hides_operators
            && (rule.precedence_of.is_some() || !is_invented(cfg, rule))
    };
    let clashes: Vec<Clash> = clashes.iter().copied().filter(is_in_reach).collect();
    let (rules, lookaheads): (BTreeSet<RuleId>, BTreeSet<TermId>) = clashes.iter().copied().unzip();
    let (mut ranks, mut operands) = (Ranks::default(), BTreeMap::new());
    for id in rules {
        let rule = &cfg.rules[id];
        let shape = Shape::of(cfg, rule);
        if shape == Shape::Juxtaposed {
            let rank =
                rule.precedence_of.filter(|&it| is_ranked(it)).map_or(Rank::Juxtaposed, Rank::Like);
            let met = clashes
                .iter()
                .filter(|clash| clash.0 == id && !Shape::follows_operand(cfg, clash.1, rule.lhs));
            operands.extend(met.map(|&(_, token)| (token, rank)));
        }
        match (rule.precedence_of, shape) {
            (Some(token), _) if is_ranked(token) => {}
            (Some(token), Shape::Juxtaposed) => _ = ranks.tokens.insert(token, Rank::Juxtaposed),
            (Some(token), Shape::Infix) => {
                _ = ranks.tokens.insert(token, custom(token).unwrap_or(Rank::Unfamiliar))
            }
            (Some(token), _) if !lookaheads.contains(&token) => {
                let rank = if shape == Shape::Prefix && is_sign(token) {
                    Rank::Prefix
                } else {
                    Rank::Loose
                };
                ranks.tokens.entry(token).or_insert(rank);
            }
            _ if is_invented(cfg, rule) => {}
            (None, Shape::Juxtaposed) => _ = ranks.rules.insert(id, Rank::Juxtaposed),
            (Some(token), Shape::Prefix) if is_sign(token) => {
                _ = ranks.rules.insert(id, Rank::Prefix)
            }
            _ => _ = ranks.rules.insert(id, Rank::Loose),
        }
    }
    for token in lookaheads.into_iter().filter(|&token| !is_ranked(token)) {
        let as_infix = custom(token).filter(|_| Shape::is_infix_operator(cfg, token));
        ranks
            .tokens
            .entry(token)
            .or_insert(operands.get(&token).copied().or(as_infix).unwrap_or(Rank::Tight));
    }
    ranks
}

/// A name without the mark that some grammars give all tokens.
fn unprefixed(name: &str) -> &str {
    ["t_", "tk_", "tok_", "token_"]
        .iter()
        .find_map(|prefix| name.strip_prefix(prefix))
        .unwrap_or(name)
}
