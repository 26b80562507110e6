//! Whether Earley's parser would do far less work than GLR has done.
//!
//! GLR reduces a right-recursive list to its start after every item that might be the last, which is
//! quadratic where Leo's optimisation keeps Earley linear. So each time GLR's work has multiplied,
//! Earley is tried on the same tokens with a fraction of that work. The parse then costs at most a
//! constant times the cheaper of the two.

use super::chart::earley::Earley;
use super::observer::{Context, NoObserver, Outcome};
use super::plan::Plan;
use crate::forest::Arena;
use crate::grammar::TermId;

/// The tokens between two looks at GLR's work: few enough that it cannot grow large in between.
pub(super) const INTERVAL: usize = 512;
/// Less than this is done in a few milliseconds, whoever does it.
const FEWEST_NODES: usize = 1 << 16;
/// The grammars of programming languages make fewer nodes than this for a token, even under pure GLR.
const USUAL_NODES_A_TOKEN: usize = 16;
/// Earley must be this many times cheaper, and is tried again when GLR's work is this many times
/// larger. Failed trials then add under a tenth to a parse that is quadratic for both.
const MARGIN: usize = 4;
/// The tokens between two looks at Earley's work.
const TRIAL_BATCH: usize = 16;

pub(super) struct Rival {
    next_trial: usize,
}

impl Rival {
    pub(super) fn new() -> Self {
        Rival { next_trial: FEWEST_NODES }
    }

    /// Whether Earley should take over, now that GLR has built `forest` of `tokens`.
    pub(super) fn wins(&mut self, plan: &Plan, tokens: &[TermId], forest: &Arena) -> bool {
        let nodes = forest.nodes.len();
        if nodes < self.next_trial.max(USUAL_NODES_A_TOKEN * tokens.len()) {
            return false;
        }
        self.next_trial = MARGIN * nodes;
        stays_within(plan, tokens, size_of_val(&forest.nodes[..]) / MARGIN).is_some()
    }
}

/// Gives up as soon as Earley is past its share of `bytes`, or past a limit.
fn stays_within(plan: &Plan, tokens: &[TermId], bytes: usize) -> Option<()> {
    let (cfg, arena) = (&*plan.grammar.cfg, &mut Arena::default());
    let mut earley = Earley::new(cfg, plan.facts().ok()?, arena);
    let cx = &mut Context { cfg, limits: &plan.options.limits, arena, observer: &mut NoObserver };
    // The first tokens pay for predictions that later ones share.
    let (mut allowed, share) = (bytes / MARGIN, bytes / tokens.len().div_ceil(TRIAL_BATCH));
    for batch in tokens.chunks(TRIAL_BATCH) {
        allowed += share;
        let outcome = earley.feed(batch, cx).ok()?;
        if outcome != Outcome::NeedsInput || earley.bytes() + cx.arena.bytes() > allowed {
            return None;
        }
    }
    Some(())
}
