//! The caller's own say in a parse: a table of type names, and its like.
//!
//! A GLR parse takes a token at a time. A node is *committed* once it lies on every stack, and only
//! then is the caller told. Any other engine that was asked for then parses the kinds that were chosen.

use std::cell::RefCell;
use std::fmt;

use rustc_hash::FxHashSet;

use super::driver::{Consumer, End, Parse, Taken};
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
    /// each token that has text and no rival, in order.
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

struct HookedParse<'a, 't> {
    run: Run,
    forest: Forest<'t>,
    text: &'t str,
    hooks: &'a mut dyn Hooks,
    /// Those of the batch.
    spans: Vec<TokenSpan>,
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
        let Parse { run, arena, .. } = guide.begin(guide.forking(), Arena::default(), text)?;
        let mut hooked = HookedParse {
            run,
            forest: Forest::new(self.grammar(), text.into(), arena, self.limits()),
            text,
            hooks,
            spans: Vec::new(),
            told: FxHashSet::default(),
            sought_at: 0,
        };
        let mut driver = self.driver(text, 0)?.keeping_kinds(true);
        if matches!(driver.run(&mut hooked)?, End::Accepted) && self.is_own(guide.forking()) {
            hooked.forest.set_default_choices(self.default_choices(&hooked.forest));
            return Ok(hooked.forest);
        }
        let (Arena { spans, cuts, .. }, mut kinds) = (hooked.forest.into_arena(), driver.kinds);
        // The last is `$end`, or else wrong.
        kinds.truncate(spans.len());
        let list = TokenList::of(kinds, spans, cuts);
        match list.kinds.last() {
            Some(&TermId::END) => self.parse_tokens(text, list),
            _ => Err(Error::Syntax(self.syntax_error(text, list)?)),
        }
    }
}

impl Consumer for HookedParse<'_, '_> {
    fn spans(&mut self) -> &mut Vec<TokenSpan> {
        &mut self.spans
    }

    fn begin_batch(&mut self) -> Result<(), Halt> {
        self.spans.clear();
        Ok(())
    }

    fn take(&mut self, kinds: &mut [TermId], first: usize) -> Result<Taken, Error> {
        for (kind, at) in kinds.iter_mut().zip(first..) {
            let span = self.spans[at];
            if kind.index() >= TermId::RESERVED && span.start < span.end {
                *kind = self.classify(Leaf::new(self.text, *kind, span))?;
            }
            // A rival must find the last token as it was shifted.
            let may_reduce = !self.forest.cfg().stores_tokens();
            let outcome = self.forest.edit(|arena| {
                arena.spans.push(span);
                let outcome = self.run.feed(&[*kind], arena, &mut NoObserver)?;
                if outcome == Outcome::NeedsInput && may_reduce {
                    self.run.reduce_certain(arena);
                }
                Ok::<_, Halt>(outcome)
            })?;
            match outcome {
                Outcome::NeedsInput => self.tell(false),
                Outcome::Accepted(root) => {
                    self.forest.finish(root, self.run.work());
                    self.tell(true);
                    return Ok(Taken::Accepted);
                }
                Outcome::Rejected(_) => return Ok(Taken::Rejected),
            }
        }
        Ok(Taken::All)
    }

    fn admits(&mut self, kinds: &[TermId]) -> Result<bool, Halt> {
        self.forest.edit(|arena| self.run.offers(kinds, arena))
    }

    fn with_rivals(&mut self, follow: &mut dyn FnMut(&mut Run, &mut Arena)) {
        self.forest.edit(|arena| follow(&mut self.run, arena));
    }
}

impl HookedParse<'_, '_> {
    fn classify(&mut self, token: Leaf) -> Result<TermId, Error> {
        let (count, error) = (self.forest.cfg().terminals.len(), self.forest.cfg().error_token);
        let is_token = |id: u32| {
            (TermId::RESERVED..count).contains(&(id as usize)) && Some(TermId(id)) != error
        };
        let parse = RefCell::new((&mut self.run, &mut self.forest));
        let admits = |id| {
            let (run, forest) = &mut *parse.borrow_mut();
            // A halt comes again with the token itself.
            is_token(id) && forest.edit(|arena| run.admits(&[TermId(id)], arena)).unwrap_or(false)
        };
        let id = self.hooks.classify(token, &Expected(&admits));
        if is_token(id) {
            return Ok(TermId(id));
        }
        let fault = Code::BadToken
            .error(format!("a hook gave this token the id {id}, which is no token's"));
        Err(fault.at(Place::new(self.text, token.range())).into())
    }

    /// Tells of the nodes that the last token committed.
    fn tell(&mut self, has_ended: bool) {
        if self.run.is_cyclic() {
            return;
        }
        let mut pending: Vec<(Placed, bool)> = Vec::new();
        if has_ended {
            pending.push((self.forest.root().placed, false));
        } else if let Some(stack) = self.run.common_stack(self.forest.arena()) {
            for (node, start, end) in stack {
                let placed = self.forest.placed(node, start, end);
                if start < self.sought_at && placed.is_none_or(|it| self.told.contains(&it)) {
                    break;
                }
                pending.extend(placed.map(|placed| (placed, false)));
            }
            self.sought_at = self.run.position() as u32;
        }
        while let Some((placed, is_opened)) = pending.pop() {
            if is_opened {
                self.forest.named_tree(placed).inspect(|tree| self.hooks.reduced(tree));
            } else if self.told.insert(placed) {
                pending.push((placed, true));
                pending.extend(
                    self.forest.certain_operands(placed).into_iter().rev().map(|it| (it, false)),
                );
            }
        }
    }
}
