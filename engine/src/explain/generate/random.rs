//! Random derivations. Each non-terminal gets a share of the spare length, and picks among the
//! rules that fit. A sentence that precedence, `$end` or the lexer rules out is drawn again, shorter.

use super::Generator;
use crate::analysis::yields::{NEVER, Yields};
use crate::error::Error;
use crate::grammar::{NontermId, Nonterminal, RuleId, Symbol, TermId};
use crate::lexer::{SplitMix, Writer};
use crate::parse::Recogniser;
use crate::table::Action;

/// Draws for one sentence, before the shortest sentence stands in.
const DRAWS: u32 = 64;

/// After this many failed draws, a sentence may be half as long; or a part of one through a rule, one
/// token longer.
const DRAWS_A_HALVING: u32 = 4;
const DRAWS_A_TOKEN: u32 = 16;

/// How often the way from a rule up to the start may be another than the shortest.
const MOST_DETOURS: u64 = 3;

/// A rule and a position in it, for each use of each non-terminal.
type Uses = Vec<Vec<(RuleId, usize)>>;

/// Lengths must stay below `NEVER`.
const LONGEST: usize = 1 << 24;

#[derive(Clone, Copy)]
struct Expansion {
    rule: RuleId,
    /// By how much its shortest string is longer than its head's.
    extra: u32,
    /// How many of its symbols can be longer than their shortest strings.
    growers: u32,
}

pub(super) struct Random<'g> {
    generator: &'g Generator,
    writer: Writer<'g>,
    lengths: Yields,
    /// For each non-terminal, whether it can be longer than its shortest string.
    can_grow: Vec<bool>,
    recogniser: Recogniser<'g>,
    length: u32,
    numbers: SplitMix,
    /// For each non-terminal, its rules that can be written.
    options: Vec<Vec<Expansion>>,
    pending: Vec<(Symbol, u32)>,
    has_ended: bool,
}

impl<'g> Random<'g> {
    pub(super) fn new(generator: &'g Generator, seed: u64, length: usize) -> Self {
        let (cfg, writer) = (generator.cfg(), generator.writer());
        let lengths = generator.lengths(&writer);
        let mut random = Random {
            has_ended: lengths.cost(Symbol::Nonterm(cfg.start())) >= NEVER,
            recogniser: Recogniser::new(cfg, &generator.table),
            can_grow: vec![false; cfg.nonterminals.len()],
            length: length.min(LONGEST) as u32,
            numbers: SplitMix(seed),
            options: Vec::new(),
            pending: Vec::new(),
            generator,
            writer,
            lengths,
        };
        random.find_growth();
        let of_head =
            |it: &Nonterminal| it.rules.iter().filter_map(|&id| random.expansion(id)).collect();
        random.options = cfg.nonterminals.iter().map(of_head).collect();
        random
    }

    fn find_growth(&mut self) {
        let cfg = self.generator.cfg();
        let (mut users, mut pending) = (vec![Vec::new(); cfg.nonterminals.len()], Vec::new());
        for id in cfg.rule_ids() {
            let (rule, Some(extra)) = (&cfg.rules[id], self.extra(id)) else { continue };
            rule.nonterminals().for_each(|used| users[used.index()].push(rule.lhs));
            if extra > 0 {
                pending.push(rule.lhs);
            }
        }
        while let Some(head) = pending.pop() {
            self.can_grow[head.index()] = true;
            pending.append(&mut users[head.index()]);
        }
    }

    fn expansion(&self, rule: RuleId) -> Option<Expansion> {
        let used = self.generator.cfg().rules[rule].nonterminals();
        let growers = used.filter(|id| self.can_grow[id.index()]).count() as u32;
        Some(Expansion { rule, extra: self.extra(rule)?, growers })
    }

    /// By how much the rule's shortest string is longer than its head's.
    fn extra(&self, id: RuleId) -> Option<u32> {
        let rule = &self.generator.cfg().rules[id];
        let length = self.lengths.rest(rule.first_item);
        length
            .checked_sub(self.lengths.cost(Symbol::Nonterm(rule.lhs)))
            .filter(|_| rule.useful && length < NEVER)
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.numbers.below(bound as usize) as u64
    }

    fn draw(&mut self) -> Result<Option<String>, Error> {
        let generator = self.generator;
        let cfg = generator.cfg();
        let spare = self.length.saturating_sub(self.lengths.cost(Symbol::Nonterm(cfg.start())));
        for draw in 0..DRAWS {
            generator.options.limits.poll()?;
            let (tokens, seed) = (
                self.derive(Symbol::Nonterm(cfg.start()), spare >> (draw / DRAWS_A_HALVING)),
                self.numbers.number(),
            );
            if self.recogniser.accepts_derived(&tokens)
                && let Some(spelling) = self.writer.speller.spell_random(&tokens, seed)
                && generator.is_kept(&spelling.text)
            {
                return Ok(Some(spelling.text));
            }
        }
        generator.shortest().next().transpose()
    }

    /// A sentence that uses `rule`, in surroundings that vary from draw to draw.
    pub(super) fn draw_through(
        &mut self,
        rule: RuleId,
        uses: &Uses,
    ) -> Result<Option<String>, Error> {
        let (generator, cfg) = (self.generator, self.generator.cfg());
        for draw in 0..DRAWS {
            generator.options.limits.poll()?;
            let Some(form) = self.surround(rule, uses) else { return Ok(None) };
            let mut tokens = Vec::new();
            for symbol in form {
                let spare = self.below(u64::from(1 + draw / DRAWS_A_TOKEN)) as u32;
                tokens.extend(self.derive(symbol, spare));
            }
            let table = &generator.table;
            let without_rule = |state, token| {
                let is_other = |it: &&Action| {
                    it.rule().is_none_or(|id| cfg.rules[id].original != cfg.rules[rule].original)
                };
                table.actions(state, token).iter().filter(is_other).copied().collect()
            };
            // Under precedence, the parser may read the tokens in another way than they were derived.
            if self.recogniser.accepts_derived(&tokens)
                && !(table.lost_actions() && self.recogniser.accepts_by(&tokens, without_rule))
                && let Some(spelling) = self.writer.speller.spell(&tokens)
                && generator.is_kept(&spelling.text)
            {
                return Ok(Some(spelling.text));
            }
        }
        Ok(None)
    }

    /// For each non-terminal, where it stands in rules that can be written and that the start leads to.
    pub(super) fn uses(&self) -> Uses {
        let cfg = self.generator.cfg();
        let (mut uses, mut reached) = (vec![Vec::new(); cfg.nonterminals.len()], vec![cfg.start()]);
        let mut done = 0;
        while let Some(&head) = reached.get(done) {
            for id in cfg.useful_rules(head).filter(|&id| self.extra(id).is_some()) {
                for (dot, &symbol) in cfg.rules[id].rhs.iter().enumerate() {
                    let Symbol::Nonterm(used) = symbol else { continue };
                    if uses[used.index()].is_empty() && used != cfg.start() {
                        reached.push(used);
                    }
                    uses[used.index()].push((id, dot));
                }
            }
            done += 1;
        }
        uses
    }

    /// A sentential form in which `rule` has been applied.
    fn surround(&mut self, mut rule: RuleId, uses: &Uses) -> Option<Vec<Symbol>> {
        let cfg = self.generator.cfg();
        self.extra(rule)?;
        let (mut form, mut detours) = (cfg.rules[rule].rhs.clone(), self.below(MOST_DETOURS + 1));
        loop {
            let dot;
            let head = cfg.rules[rule].lhs;
            let places = &uses[head.index()];
            if head == cfg.start() && (detours == 0 || places.is_empty()) {
                return Some(form);
            }
            // The first use is the nearest to the start.
            let choices = if detours > 0 { places.len() } else { 1 };
            (rule, dot) = *places.get(self.below(choices as u64) as usize)?;
            detours -= u64::from(choices > 1 || head == cfg.start());
            form = [&cfg.rules[rule].rhs[..dot], &form, &cfg.rules[rule].rhs[dot + 1..]].concat();
        }
    }

    fn derive(&mut self, from: Symbol, spare: u32) -> Vec<TermId> {
        let cfg = self.generator.cfg();
        let mut tokens = Vec::with_capacity(spare as usize + 4);
        self.pending.push((from, spare));
        // Cycles and empty rules make steps that add no token, so steps are counted as well.
        let mut free_steps = 1_000 + 100 * u64::from(spare);
        let mut unspent = 0;
        while let Some((symbol, share)) = self.pending.pop() {
            let head = match symbol {
                Symbol::Term(token) => {
                    if token != TermId::END {
                        tokens.push(token);
                    }
                    continue;
                }
                Symbol::Nonterm(head) => head,
            };
            free_steps = free_steps.saturating_sub(1);
            let spare = share + std::mem::take(&mut unspent);
            let shortest = || self.lengths.rule(head).and_then(|rule| self.expansion(rule));
            let chosen = if free_steps == 0 { shortest() } else { self.pick(head, spare) };
            let Some(Expansion { rule, extra, mut growers }) = chosen else { continue };
            let mut left = spare - extra;
            // A rule of one token is most of all steps, and has nothing to share out.
            if let [Symbol::Term(token)] = cfg.rules[rule].rhs[..] {
                tokens.extend((token != TermId::END).then_some(token));
                unspent = left;
                continue;
            }
            for &child in cfg.rules[rule].rhs.iter().rev() {
                let share = match child {
                    Symbol::Nonterm(id) if self.can_grow[id.index()] => {
                        growers -= 1;
                        let most = 2 * u64::from(left) / u64::from(growers + 1);
                        if growers == 0 { left } else { self.below(most + 1) as u32 }
                    }
                    _ => 0,
                };
                left -= share;
                self.pending.push((child, share));
            }
            unspent = left;
        }
        tokens
    }

    /// The more length there is to spare, the likelier is a rule that can use it.
    fn pick(&mut self, head: NontermId, spare: u32) -> Option<Expansion> {
        let options = &self.options[head.index()];
        let weight = |it: &Expansion| {
            usize::from(it.extra <= spare) * if it.growers > 0 { 1 + spare as usize } else { 2 }
        };
        let (drawn, mut sum) = (self.numbers.below(options.iter().map(weight).sum()), 0);
        let is_drawn = |it: &&Expansion| {
            sum += weight(it);
            sum > drawn
        };
        options.iter().find(is_drawn).copied()
    }
}

impl Iterator for Random<'_> {
    type Item = Result<String, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let drawn = if self.has_ended { Ok(None) } else { self.draw() };
        self.has_ended = !matches!(drawn, Ok(Some(_)));
        drawn.transpose()
    }
}

impl Generator {
    /// Endless random sentences of about `length` tokens or fewer. One seed always gives the same
    /// ones. It ends at once if there is no sentence.
    pub fn random(&self, seed: u64, length: usize) -> impl Iterator<Item = Result<String, Error>> {
        Random::new(self, seed, length)
    }
}
