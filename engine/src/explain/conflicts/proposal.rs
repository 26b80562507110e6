//! Precedence declarations that would settle shift/reduce conflicts.
//!
//! Operators get the ranks that they have in C and its kin. Anything else is settled as yacc
//! settles it, by shifting: the rule ranks below all declared tokens, and the token above them.

use std::collections::{BTreeMap, BTreeSet};

use super::advice::is_invented;
use crate::grammar::{Associativity, Cfg, Precedence, RuleId, Symbol, TermId, Terminal};
use crate::source::Span;

use Associativity::{Left, Right};

/// Operators by their texts and common names, loosest first.
const CUSTOM: [(Associativity, &str); 15] = [
    (Left, ";"),
    (Left, ","),
    (Right, "= := <- += -= *= /= %= &= |= ^= <<= >>= assign"),
    (Right, "? : -> => arrow"),
    (Left, "|| or"),
    (Left, "&& and"),
    (Left, "|"),
    (Left, "xor"),
    (Left, "&"),
    (Left, "== != <> ~= eq ne neq"),
    (Left, "< > <= >= lt gt le ge"),
    (Left, "<< >> >>>"),
    (Left, "+ - plus minus"),
    (Left, "* / % // times div divide mod star slash"),
    (Right, "^ ** pow power"),
];

/// Where a new line goes, loosest first. The declared lines stand after `Loose`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Loose,
    Unfamiliar,
    Custom(usize),
    Prefix,
    Tight,
}

pub(super) struct Proposal {
    /// The grammar with the declarations.
    pub(super) cfg: Cfg,
    /// The lines to put before and after those that the grammar has.
    pub(super) lines: [Vec<String>; 2],
    /// The rules that need `%prec`, with the name to put after it.
    pub(super) marks: Vec<(RuleId, String)>,
}

/// Declarations under which each rule of `clashes` and its token have a precedence.
pub(super) fn propose(
    cfg: &Cfg,
    clashes: &[(RuleId, TermId)],
    text: impl Fn(TermId) -> String,
) -> Proposal {
    let is_ranked = |token: TermId| cfg.terminals[token].precedence.is_some();
    let custom = |token: TermId| {
        let names =
            [text(token), cfg.terminals[token].name.clone()].map(|name| name.to_lowercase());
        let is_named =
            |line: &str| line.split(' ').any(|word| names.iter().any(|name| name == word));
        CUSTOM.iter().position(|(_, line)| is_named(line)).map(Rank::Custom)
    };
    // No declaration can name `$end`, and no `%prec` can stand in a rule that a reader made.
    let is_in_reach = |&&(rule, token): &&(RuleId, TermId)| {
        let rule = &cfg.rules[rule];
        token != TermId::END && (rule.precedence_of.is_some() || !is_invented(cfg, rule))
    };
    let (rules, lookaheads): (BTreeSet<RuleId>, BTreeSet<TermId>) =
        clashes.iter().filter(is_in_reach).copied().unzip();
    let mut ranks: BTreeMap<TermId, Rank> = BTreeMap::new();
    let mut marked: BTreeMap<Rank, Vec<RuleId>> = BTreeMap::new();
    for &id in &rules {
        let rule = &cfg.rules[id];
        let ends_open = matches!(rule.rhs.last(), Some(Symbol::Nonterm(_)));
        let is_infix = ends_open && rule.rhs.len() > 2 && matches!(rule.rhs[0], Symbol::Nonterm(_));
        let is_prefix = ends_open && matches!(rule.rhs[..], [Symbol::Term(_), _]);
        let is_sign = |token| text(token).chars().all(|c| c.is_ascii_punctuation());
        match rule.precedence_of {
            Some(token) if is_ranked(token) => {}
            Some(token) if is_infix => {
                ranks.insert(token, custom(token).unwrap_or(Rank::Unfamiliar));
            }
            Some(token) if !lookaheads.contains(&token) => {
                let binds_tightly = is_prefix && is_sign(token);
                ranks.entry(token).or_insert(if binds_tightly {
                    Rank::Prefix
                } else {
                    Rank::Loose
                });
            }
            _ if is_invented(cfg, rule) => {}
            Some(token) if is_prefix && is_sign(token) => {
                marked.entry(Rank::Prefix).or_default().push(id)
            }
            _ => marked.entry(Rank::Loose).or_default().push(id),
        }
    }
    for &token in lookaheads.iter().filter(|&&token| !is_ranked(token)) {
        ranks.entry(token).or_insert_with(|| custom(token).unwrap_or(Rank::Tight));
    }
    declare(cfg.clone(), ranks, marked)
}

fn declare(
    mut cfg: Cfg,
    ranks: BTreeMap<TermId, Rank>,
    marked: BTreeMap<Rank, Vec<RuleId>>,
) -> Proposal {
    let mut levels: BTreeMap<Rank, Vec<TermId>> = BTreeMap::new();
    ranks.into_iter().for_each(|(token, rank)| levels.entry(rank).or_default().push(token));
    let mut marks = Vec::new();
    for (rank, rules) in marked {
        let name = unused_name(&cfg, if rank == Rank::Prefix { "UNARY" } else { "LOWEST" });
        let token = TermId::new(cfg.terminals.len());
        cfg.terminals.push(Terminal::named(&name, Span::default()));
        levels.entry(rank).or_default().push(token);
        for rule in rules {
            cfg.rules[rule].precedence_of = Some(token);
            marks.push((rule, name.clone()));
        }
    }
    marks.sort();
    let mut highest = 0;
    for declared in cfg.terminals.iter_mut().filter_map(|terminal| terminal.precedence.as_mut()) {
        declared.level += 1;
        highest = highest.max(declared.level);
    }
    let mut lines = [Vec::new(), Vec::new()];
    for ((rank, tokens), above) in levels.into_iter().zip(highest + 1..) {
        let (level, associativity) = match rank {
            Rank::Loose => (0, Right),
            Rank::Unfamiliar => (above, Left),
            Rank::Custom(line) => (above, CUSTOM[line].0),
            Rank::Prefix | Rank::Tight => (above, Right),
        };
        let mut line = if associativity == Left { "%left" } else { "%right" }.to_owned();
        for token in tokens {
            let terminal = &mut cfg.terminals[token];
            terminal.precedence = Some(Precedence { level, associativity, span: terminal.span });
            line = line + " " + &terminal.spelling;
        }
        lines[usize::from(rank != Rank::Loose || highest == 0)].push(line);
    }
    Proposal { cfg, lines, marks }
}

fn unused_name(cfg: &Cfg, stem: &str) -> String {
    let tokens = cfg.terminals.iter().map(|terminal| &terminal.name);
    let names: BTreeSet<&String> =
        tokens.chain(cfg.nonterminals.iter().map(|it| &it.name)).collect();
    let mut name = stem.to_owned();
    while names.contains(&name) {
        name.push('_');
    }
    name
}
