//! A tool's tree that only a run of its own algorithm can tell, and the way to it through the forest.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::chart::{Chart, Step};
use super::selection::Derivations;
use super::top_down::{Descent, descend};
use crate::analysis::Analysis;
use crate::forest::choices::{Choices, Way};
use crate::forest::sppf::{Placed, Sppf};
use crate::grammar::lexicon::Emit;
use crate::grammar::{Cfg, RuleId, Symbol, TermId};
use crate::lexer::{Cut, Lexeme, TokenSpan, Tokenizer};
use crate::limits::{Limit, Limits};

/// Lark's chart may take so many steps, and so many more for each part of the forest. It can be
/// quadratic where the forest is linear.
const FREE_STEPS: usize = 1 << 22;
const STEPS_A_PART: usize = 32;
const BYTES_A_STEP: u64 = 48;

/// How to come by the tool's tree.
#[derive(Debug)]
pub(crate) enum ToolRun {
    /// The reductions that its LR parser made.
    Reduced(Vec<RuleId>),
    /// The search for ANTLR's tree. It runs only in a dense forest, where ranking the readings would cost more.
    TopDown(Tokenizer),
    /// Lark's Earley parser, which runs when a choice is first looked at; and then its rules and tokens.
    Earley(Tokenizer, OnceLock<Option<(Vec<RuleId>, Vec<Lexeme>)>>),
}

/// The choices that make the tool's tree.
#[derive(Default)]
pub(in crate::forest) struct Guide {
    /// For each of its nodes that has several readings, the way from each point. Round a cycle a node
    /// can be read in several ways, and this is the first.
    paths: FxHashMap<Placed, Vec<(usize, usize)>>,
    /// As a tree holds them.
    pub(in crate::forest) decisions: Vec<u32>,
    pub(in crate::forest) first_token: Option<TokenSpan>,
}

impl ToolRun {
    /// Gives nothing if the forest lacks that tree, as after a repair, or if it is out of reach.
    pub(in crate::forest) fn guide(
        &self,
        sppf: &Sppf,
        root: Placed,
        text: &str,
        limits: &Limits,
    ) -> Option<Guide> {
        match self {
            ToolRun::Reduced(rules) => Guide::of(sppf, root, rules, &Vec::from_iter(0..=root.end)),
            ToolRun::TopDown(tokenizer) => {
                let (cfg, arena) = (&*sppf.grammar.cfg, &sppf.arena);
                let is_dense =
                    arena.packed_len() > arena.spans.len() && arena.visible_packed.is_none();
                let kinds = is_dense.then(|| tokenizer.usual_tokens(text).ok())??.kinds;
                let analysis =
                    Analysis::new(cfg, limits).ok().filter(|_| kinds.len() == arena.spans.len())?;
                // With more, ranking the readings would be the cheaper.
                let effort = arena.packed_len() / kinds.len();
                let Ok(Descent::Tree(rules)) = descend(cfg, &analysis, &kinds, effort, limits)
                else {
                    return None;
                };
                Guide::of(sppf, root, &rules, &Vec::from_iter(0..=root.end))
            }
            ToolRun::Earley(tokenizer, tree) => {
                let (rules, tokens) =
                    tree.get_or_init(|| earley(sppf, tokenizer, text, limits)).as_ref()?;
                let guide = Guide::of(sppf, root, rules, &positions(sppf, tokens, root.end)?)?;
                Some(Guide { first_token: tokens.first().map(|token| token.1), ..guide })
            }
        }
    }
}

fn earley(
    Sppf { grammar, arena, .. }: &Sppf,
    tokenizer: &Tokenizer,
    text: &str,
    limits: &Limits,
) -> Option<(Vec<RuleId>, Vec<Lexeme>)> {
    let cfg = &*grammar.cfg;
    let parts = arena.spans.len() + arena.log.len() + arena.nodes.len() + arena.packed_len();
    let room = usize::try_from(limits.get(Limit::Memory) / BYTES_A_STEP).unwrap_or(usize::MAX);
    let steps = room.min(FREE_STEPS + STEPS_A_PART.saturating_mul(parts + text.len()));
    let found = |by_tokens: bool| {
        let has_priorities = by_tokens || cfg.nonterminals.iter().any(|it| it.priority != 0);
        Derivations::new(cfg, has_priorities, steps, limits)
    };
    // The lexer that a post-lexer needs has spent the priorities of its tokens.
    if cfg.lexicon.first_match {
        let tokens = tokenizer.usual_tokens(text).ok()?;
        let step = |at: usize| {
            let kind = tokens.kinds.get(at).copied().filter(|&kind| kind != TermId::END)?;
            Some(Step { kind: Some(kind), span: tokens.spans[at], priority: 0, to: at + 1 })
        };
        return Chart::new(found(false), &|at| Vec::from_iter(step(at)))
            .parse(tokens.kinds.len() - 1);
    }
    let rules = &cfg.lexicon.rules;
    let priority = |rule: usize| rules[rule].pattern().map_or(0, |it| it.priority);
    let steps_at = |at| {
        let step = |(rule, to): (usize, usize)| Step {
            kind: if let Emit::Token(kind) = rules[rule].emit { Some(kind) } else { None },
            span: TokenSpan::new(at..to),
            priority: priority(rule),
            to,
        };
        tokenizer.matches_at(text, at).into_iter().filter(|it| it.1 > at).map(step).collect()
    };
    Chart::new(found((0..rules.len()).any(|rule| priority(rule) != 0)), &steps_at).parse(text.len())
}

/// The position before each of `tokens`, and then `end`.
fn positions(sppf: &Sppf, tokens: &[Lexeme], end: u32) -> Option<Vec<u32>> {
    let (cuts, spans) = (&sppf.arena.cuts, &sppf.arena.spans);
    let leaves = |position: u32, &(kind, span): &Lexeme| match Cut::from(cuts, position) {
        [] => position < end && spans[position as usize].start == span.start,
        rivals => rivals.iter().any(|cut| (cut.kind, cut.span) == (kind, span)),
    };
    let mut positions = vec![0];
    for (at, &token) in tokens.iter().enumerate() {
        let leads_on =
            |to: u32| tokens.get(at + 1).map_or(to == end, |next| to > 0 && leaves(to, next));
        positions.push(match Cut::from(cuts, positions[at]) {
            [] => positions[at] + 1,
            rivals => {
                rivals.iter().find(|cut| (cut.kind, cut.span) == token && leads_on(cut.to))?.to
            }
        });
    }
    Some(positions)
}

/// A node of the tool's tree, or a token: its place among the rules, and how many tokens end with it.
#[derive(Clone, Copy)]
struct Wanted {
    symbol: Symbol,
    record: usize,
    end: usize,
}

/// A tree as its rules in post-order, each with the first rule of its subtree and its number of tokens.
struct PostOrder<'a>(&'a Cfg, Vec<(RuleId, usize, usize)>);

impl<'a> PostOrder<'a> {
    fn new(cfg: &'a Cfg, rules: &[RuleId]) -> Option<Self> {
        let mut records: Vec<(RuleId, usize, usize)> = Vec::with_capacity(rules.len());
        for &rule in rules {
            let (mut first, mut width) = (records.len(), 0);
            for symbol in &cfg.rules[rule].rhs {
                let (_, inner, tokens) = match symbol {
                    Symbol::Term(_) => (rule, first, 1),
                    Symbol::Nonterm(_) => records[first.checked_sub(1)?],
                };
                (first, width) = (inner, width + tokens);
            }
            records.push((rule, first, width));
        }
        Some(PostOrder(cfg, records))
    }

    /// From the left, with splices flattened.
    fn children(&self, Wanted { mut record, mut end, .. }: Wanted) -> Option<Vec<Wanted>> {
        let slots = |record: usize| {
            let rule = &self.0.rules[self.1[record].0];
            rule.rhs.iter().enumerate().map(|(dot, &symbol)| (symbol, rule.spliced == Some(dot)))
        };
        let (mut pending, mut children) = (Vec::from_iter(slots(record)), Vec::new());
        while let Some((symbol, is_spliced)) = pending.pop() {
            let (at, first, width) = match symbol {
                Symbol::Term(_) => (record, record, 1),
                Symbol::Nonterm(_) => (record - 1, self.1[record - 1].1, self.1[record - 1].2),
            };
            if is_spliced {
                record = at;
                pending.extend(slots(at));
            } else {
                children.push(Wanted { symbol, record: at, end });
                (record, end) = (first, end.checked_sub(width)?);
            }
        }
        children.reverse();
        Some(children)
    }
}

impl Guide {
    fn of(sppf: &Sppf, root: Placed, rules: &[RuleId], positions: &[u32]) -> Option<Guide> {
        let (tree, mut guide) = (PostOrder::new(&sppf.grammar.cfg, rules)?, Guide::default());
        let top = Wanted {
            symbol: root.symbol,
            record: rules.len().checked_sub(1)?,
            end: positions.len() - 1,
        };
        let (mut pending, mut children) = (vec![(root, top)], Vec::new());
        while let Some((node, own)) = pending.pop() {
            if node.is_token() || sppf.shared_part(node.node).is_none() {
                continue;
            }
            let wanted = tree.children(own)?;
            let fits = |at: usize, child: Placed| {
                (child.symbol, child.end) == (wanted[at].symbol, positions[wanted[at].end])
            };
            children.clear();
            if sppf.flatten(node, &mut children, usize::MAX).is_some() {
                children.reverse();
            } else {
                let choices = Some(Choices::of(sppf, node)).filter(|it| !it.has_circle)?;
                let path = choices.path_to(wanted.len(), fits)?;
                children.clear();
                children.extend(path.iter().filter_map(|&(point, way)| {
                    match choices.ways[point][way] {
                        Way::Child(child, _) => Some(child),
                        Way::Done(_) => None,
                    }
                }));
                guide.decide(node, &choices, path);
            }
            if children.len() != wanted.len()
                || !children.iter().enumerate().all(|(at, &it)| fits(at, it))
            {
                return None;
            }
            pending.extend(children.iter().copied().zip(wanted).rev());
        }
        Some(guide)
    }

    fn decide(&mut self, node: Placed, choices: &Choices, path: Vec<(usize, usize)>) {
        let first = self.paths.entry(node).or_insert_with(|| path.clone());
        let moved: FxHashMap<usize, usize> = first.iter().copied().collect();
        for (point, way) in path.into_iter().filter(|it| choices.ways[it.0].len() > 1) {
            self.decisions.push(match moved.get(&point) {
                Some(&front) if way == front => 0,
                Some(&front) if way < front => way as u32 + 1,
                _ => way as u32,
            });
        }
    }

    /// The choices of a node of the tool's tree, in which the first way at each point is the tool's.
    pub(in crate::forest) fn choices(&self, sppf: &Sppf, node: Placed) -> Option<Choices> {
        let (path, mut choices) = (self.paths.get(&node)?, Choices::of(sppf, node));
        choices.put_first(path);
        Some(choices)
    }
}
