//! Terminals that other tokens make up: a name that may be a soft keyword, a split `>>`, and the
//! literals and sets of a character-level grammar.
//!
//! Tokens stay a sequence of single kinds. Each such terminal becomes a helper, which trees show as one leaf.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::grammar::{Draft, NontermId, Production, Symbol, TermId, Terminal};

/// For each such terminal, the kinds that may stand at each of its positions.
pub(super) type Composites = IndexMap<TermId, Vec<Vec<TermId>>, FxBuildHasher>;

/// Adds what `%soft` and `%split` declare, and makes the pieces of split tokens.
pub(super) fn add_declared(draft: &mut Draft, composites: &mut Composites) {
    let mut stages = std::mem::take(&mut draft.lexicon.stages);
    let mut allow = |host: TermId, kind: TermId| {
        composites.entry(host).or_insert_with(|| vec![vec![host]]);
        // A class of characters is a member of each set that holds it.
        for positions in composites.values_mut() {
            if let [kinds] = &mut positions[..]
                && kinds.contains(&host)
                && !kinds.contains(&kind)
            {
                kinds.push(kind);
            }
        }
    };
    stages.soft.iter().for_each(|&(host, keyword)| allow(host, keyword));
    for split in &mut stages.splits {
        let whole = draft.terminals[split.whole].clone();
        for (index, &(part, _)) in split.parts.iter().enumerate() {
            // The first piece is the lookahead on which precedence decides for the whole.
            let model = if index == 0 { &whole } else { &draft.terminals[part] };
            let piece = draft.add_terminal(Terminal {
                spelling: format!("{}.{}", whole.spelling, index + 1),

                alias: None,
                hidden: false,
                ..model.clone()
            });
            split.pieces.push(piece);
            allow(part, piece);
        }
    }
    for split in &stages.splits {
        composites.insert(split.whole, split.pieces.iter().map(|&piece| vec![piece]).collect());
    }
    draft.lexicon.stages = stages;
}

/// Puts helpers in the place of those terminals, in the `written` productions.
pub(super) fn replace(draft: &mut Draft, written: Range<usize>, composites: &Composites) {
    let mut sets = FxHashMap::default();
    for rule in if composites.is_empty() { 0..0 } else { written } {
        for dot in 0..draft.rules[rule].rhs.len() {
            if let Symbol::Term(terminal) = draft.rules[rule].rhs[dot]
                && let Some(positions) = composites.get(&terminal)
            {
                let known = draft.terminals[terminal].helper;
                let helper =
                    known.unwrap_or_else(|| add_leaf(draft, terminal, positions, &mut sets));
                draft.rules[rule].rhs[dot] = Symbol::Nonterm(helper);
            }
        }
    }
}

fn add_leaf<'m>(
    draft: &mut Draft,
    terminal: TermId,
    positions: &'m [Vec<TermId>],
    sets: &mut FxHashMap<&'m [TermId], NontermId>,
) -> NontermId {
    let Terminal { spelling, span, .. } = &draft.terminals[terminal];
    let leaf = draft.add_nonterminal(format!("{spelling}~"), *span);
    draft.nonterminals[leaf].helper = true;
    draft.nonterminals[leaf].leaf = Some(terminal);
    draft.terminals[terminal].helper = Some(leaf);
    if let [kinds] = positions {
        add_set(draft, leaf, kinds);
        return leaf;
    }
    let symbol = |kinds: &'m Vec<TermId>| match kinds[..] {
        [only] => Symbol::Term(only),
        _ => Symbol::Nonterm(*sets.entry(kinds).or_insert_with(|| {
            let set = draft.add_helper(leaf, draft.nonterminals[leaf].span);
            add_set(draft, set, kinds);
            set
        })),
    };
    let rhs = positions.iter().map(symbol).collect();
    add_rule(draft, leaf, rhs);
    leaf
}

fn add_set(draft: &mut Draft, head: NontermId, kinds: &[TermId]) {
    if kinds.is_empty() {
        // A head must have a rule, and this one derives nothing.
        add_rule(draft, head, vec![Symbol::Nonterm(head)]);
    }
    kinds.iter().for_each(|&kind| add_rule(draft, head, vec![Symbol::Term(kind)]));
}

/// It has no precedence, which would choose between the readings of one token.
fn add_rule(draft: &mut Draft, head: NontermId, rhs: Vec<Symbol>) {
    let rule = Production::new(head, rhs, draft.nonterminals[head].span);
    draft.rules.push(Production { precedence_of: None, ..rule });
}
