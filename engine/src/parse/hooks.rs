//! The caller's own say in a parse: a table of type names, and its like.
//!
//! A GLR parse follows the lexer a token at a time. A node is *committed* once it lies on every stack,
//! and only then is the caller told. The kinds that were chosen are then parsed by the planned engine.

use std::cell::RefCell;
use std::fmt;

use rustc_hash::FxHashSet;

use super::observer::{NoObserver, Outcome};
use super::{Parser, Run};
use crate::error::Error;
use crate::forest::{Arena, Engine, Forest, Leaf, Placed, Tree};
use crate::grammar::TermId;
use crate::lexer::{TokenList, TokenSpan};
use crate::limits::Halt;
use crate::source::{Code, Place};

/// What [`Parser::parse_with_hooks`] calls.
pub trait Hooks {
    /// The [id](crate::Grammar::symbol_id) of the kind that `token` is to have. It is asked once for
    /// each token that has text, in order.
    fn classify(&mut self, token: Leaf<'_>, _expected: &Expected<'_>) -> u32 {
        token.symbol_id()
    }

    /// A node that every remaining reading holds, after its children and only once. Repetitions are
    /// left out, and so is the inside of a node with several readings.
    ///
    /// A rule that nothing could continue is reported before the next token is classified, so a
    /// declaration that ends in `;` counts from the token after it.
    fn reduced(&mut self, _node: &Tree<'_>) {}
}

/// What the parser could take in the place of a token.
pub struct Expected<'a>(&'a dyn Fn(u32) -> bool);

impl Expected<'_> {
    /// Whether some stack can go on with a token of this kind.
    pub fn contains(&self, symbol_id: u32) -> bool {
        self.0(symbol_id)
    }
}

impl fmt::Debug for Expected<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Expected").finish_non_exhaustive()
    }
}

/// The parse that follows the lexer.
struct HookedParse<'t> {
    run: Run,
    forest: Forest<'t>,
    fed: usize,
    has_ended: bool,
    halt: Option<Halt>,
    told: FxHashSet<Placed>,
    /// The position at which committed nodes were last sought.
    sought_at: u32,
}

impl Parser {
    /// Builds the forest of `text`, with each token's kind put to `hooks`, which also hear of each
    /// node as soon as it is certain. They hear of none in a grammar with a cycle.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`] if `text` is no sentence, [`Error::Invalid`] if a hook gives an id that is no
    /// token's, [`Error::Limit`] and [`Error::Cancelled`].
    pub fn parse_with_hooks<'t>(
        &self,
        text: &'t str,
        hooks: &mut dyn Hooks,
    ) -> Result<Forest<'t>, Error> {
        let guide = self.with_table(Engine::Glr)?;
        let mut arena = Arena::default();
        let mut hooked = HookedParse {
            run: guide.start(guide.forking(), &mut arena)?,
            forest: Forest::new(self.grammar(), text.into(), arena, self.limits()),
            fed: 0,
            has_ended: false,
            halt: None,
            told: FxHashSet::default(),
            sought_at: 0,
        };
        let (mut source, mut list, mut has_more) =
            (self.tokenizer().source(text)?, TokenList::default(), true);
        if self.given.is_some() || self.grammar().cfg.directives.optional_end {
            (list, has_more) = (self.tokens(text, self.method())?, false);
        }
        loop {
            while hooked.fed < list.kinds.len() && !hooked.has_ended {
                let (at, span) = (hooked.fed, list.spans[hooked.fed]);
                if list.kinds[at].index() >= TermId::RESERVED && span.start < span.end {
                    list.kinds[at] =
                        self.classify(&mut hooked, Leaf::new(text, list.kinds[at], span), hooks)?;
                }
                hooked.take(list.kinds[at], span);
                hooked.tell(hooks);
            }
            hooked.halt.take().map_or(Ok(()), Err)?;
            if !has_more {
                return self.parse_tokens(text, list.kinds, list.spans);
            }
            let first = list.kinds.len();
            has_more = source.step(&mut list, &mut |before, token| {
                // These are tokens that a stage made up. They get their spans below.
                before
                    .iter()
                    .skip(hooked.fed)
                    .for_each(|&kind| hooked.take(kind, TokenSpan::default()));
                (!hooked.has_ended).then(|| hooked.admits(token))
            })?;
            let made = first.min(hooked.fed)..hooked.fed;
            hooked
                .forest
                .edit(|arena| arena.spans[made.clone()].copy_from_slice(&list.spans[made]));
        }
    }

    fn classify(
        &self,
        hooked: &mut HookedParse,
        token: Leaf,
        hooks: &mut dyn Hooks,
    ) -> Result<TermId, Error> {
        let cfg = &self.grammar().cfg;
        let is_token = |id: u32| {
            (TermId::RESERVED..cfg.terminals.len()).contains(&(id as usize))
                && Some(TermId(id)) != cfg.error_token
        };
        let hooked = RefCell::new(hooked);
        let id = hooks.classify(
            token,
            &Expected(&|id| is_token(id) && hooked.borrow_mut().admits(TermId(id))),
        );
        if is_token(id) {
            return Ok(TermId(id));
        }
        let fault = Code::BadToken
            .error(format!("a hook gave this token the id {id}, which is no token's"));
        Err(fault.at(Place::new(hooked.borrow().forest.text(), token.range())).into())
    }
}

impl HookedParse<'_> {
    fn take(&mut self, kind: TermId, span: TokenSpan) {
        if self.has_ended {
            return;
        }
        self.fed += 1;
        let outcome = self.forest.edit(|arena| {
            arena.spans.push(span);
            let outcome = self.run.feed(&[kind], arena, &mut NoObserver)?;
            if outcome == Outcome::NeedsInput {
                self.run.reduce_certain(arena);
            }
            Ok(outcome)
        });
        match outcome {
            Ok(Outcome::NeedsInput) => {}
            Ok(Outcome::Accepted(root)) => {
                self.forest.finish(root, self.run.work());
                self.has_ended = true;
            }
            Ok(Outcome::Rejected(_)) => (self.has_ended, self.sought_at) = (true, u32::MAX),
            Err(halt) => (self.has_ended, self.sought_at, self.halt) = (true, u32::MAX, Some(halt)),
        }
    }

    fn admits(&mut self, kind: TermId) -> bool {
        self.forest.edit(|arena| self.run.admits(kind, arena)).unwrap_or_else(|halt| {
            (self.has_ended, self.halt) = (true, Some(halt));
            false
        })
    }

    /// Tells of the nodes that the last token committed.
    fn tell(&mut self, hooks: &mut dyn Hooks) {
        if self.run.is_cyclic() || self.sought_at == u32::MAX {
            return;
        }
        let mut pending: Vec<(Placed, bool)> = Vec::new();
        if self.has_ended {
            pending.push((self.forest.root().placed, false));
        } else if let Some(stack) = self.run.common_stack(self.forest.arena()) {
            for (node, start, end) in stack {
                let placed = self.forest.placed(node, start, end);
                if start < self.sought_at && placed.is_none_or(|it| self.told.contains(&it)) {
                    break;
                }
                pending.extend(placed.map(|placed| (placed, false)));
            }
            self.sought_at = self.fed as u32;
        }
        while let Some((placed, is_opened)) = pending.pop() {
            if is_opened {
                self.forest.named_tree(placed).inspect(|tree| hooks.reduced(tree));
            } else if self.told.insert(placed) {
                pending.push((placed, true));
                pending.extend(
                    self.forest.certain_operands(placed).into_iter().rev().map(|it| (it, false)),
                );
            }
        }
    }
}
