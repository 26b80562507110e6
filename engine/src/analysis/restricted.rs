//! FOLLOW under follow restrictions, so that they reach the lookaheads of earlier reductions too.

use crate::grammar::{Cfg, NontermId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};

/// A bit for each terminal.
#[derive(Clone)]
struct Tokens(Vec<u64>);

impl Tokens {
    /// Adds those of `other` that `mask` has too, and tells whether any is new.
    fn add(&mut self, other: &Tokens, mask: &Tokens) -> bool {
        let words = self.0.iter_mut().zip(other.0.iter().zip(&mask.0));
        words.fold(false, |grew, (own, (other, mask))| {
            grew | (std::mem::replace(own, *own | other & mask) != *own)
        })
    }

    fn keep(&mut self, mask: &Tokens) {
        self.0.iter_mut().zip(&mask.0).for_each(|(own, mask)| *own &= mask);
    }

    fn flip(&mut self, token: TermId) {
        self.0[token.index() / 64] ^= 1 << (token.index() % 64);
    }
}

pub(crate) struct RestrictedFollow(Vec<Tokens>);

impl RestrictedFollow {
    pub(crate) fn new(cfg: &Cfg, limits: &Limits) -> Result<Self, Halt> {
        let (words, count) = (cfg.terminals.len().div_ceil(64), cfg.nonterminals.len());
        limits.check(
            Limit::Memory,
            4 * count * words * size_of::<u64>(),
            "the follow restrictions",
        )?;
        let (none, all) = (Tokens(vec![0; words]), Tokens(vec![u64::MAX; words]));
        let with = |mut tokens: Tokens, flipped: &[TermId]| {
            flipped.iter().for_each(|&token| tokens.flip(token));
            tokens
        };
        let allowed: Vec<Tokens> =
            cfg.nonterminals.iter().map(|it| with(all.clone(), &it.not_before)).collect();
        // `passes` has the tokens before which a non-terminal can be empty.
        let [mut first, mut passes, mut follow] = [(); 3].map(|()| vec![none.clone(); count]);
        follow[NontermId::ACCEPT.index()].flip(TermId::END);
        let mut grew = true;
        while std::mem::take(&mut grew) {
            limits.poll()?;
            for rule in cfg.rules.iter().filter(|rule| rule.useful) {
                let head = rule.lhs.index();
                // What the symbols from the dot on can start with, and what can pass them.
                let (mut starts, mut passing) = (none.clone(), all.clone());
                for &symbol in rule.rhs.iter().rev() {
                    match symbol {
                        Symbol::Term(token) => {
                            (starts, passing) = (with(none.clone(), &[token]), none.clone())
                        }
                        Symbol::Nonterm(id) => {
                            let (id, mut next) = (id.index(), starts.clone());
                            next.add(&follow[head], &passing);
                            grew |= follow[id].add(&next, &allowed[id]);
                            starts.keep(&passes[id]);
                            starts.add(&first[id], &all);
                            passing.keep(&passes[id]);
                        }
                    }
                }
                grew |= first[head].add(&starts, &all) | passes[head].add(&passing, &allowed[head]);
            }
        }
        Ok(RestrictedFollow(follow))
    }

    pub(crate) fn contains(&self, head: NontermId, token: TermId) -> bool {
        self.0[head.index()].0[token.index() / 64] >> (token.index() % 64) & 1 == 1
    }
}
