//! Error repair without `error` rules. It runs in the driver's loop: at each error the [`search`]
//! goes on from the live stack, and its best repair is fed to the parser.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::brackets::{MOST_TAKEN_BACK, closer_of, has_ended, open_bracket};
use super::exact::expected_in_full;
use super::lines::{Rework, SUSPECT_LINES, begun_line};
use super::mistake::{Found, Mistake, describe};
use super::search::{self, Attempt, Change, Point, Search, Vocabulary};
use crate::error::Error;
use crate::forest::{Arena, Forest, Repaired};
use crate::grammar::TermId;
use crate::lexer::{Lexeme, TokenList, TokenSpan};
use crate::limits::Limits;
use crate::parse::driver::{Driver, End, Parse, Taken};
use crate::parse::{Method, Parser, Recogniser};

/// The steps that one error may take, where the caller names no budget.
pub(super) const BUDGET: u64 = 250_000;

/// The part of a budget that is spent before lines are looked at, as a divisor.
const FIRST_SHARE: u64 = 16;

/// How many budgets all errors may take together, before each gets only a small part of one.
const BUDGETS_IN_ALL: u64 = 100;

/// That part, as a divisor. Of the default budget it leaves enough for a single edit.
const POOR_SHARE: u64 = 500;

/// So many bytes at the start of a text tell which tokens are usual neighbours.
const SAMPLED_BYTES: usize = 1 << 14;

/// A parse that goes on after errors.
struct Repairer<'a> {
    parser: &'a Parser,
    text: &'a str,
    limits: &'a Limits,
    budget: u64,
    spent: u64,
    driver: Driver<'a>,
    parse: Parse,
    repaired: Vec<Repaired>,
    /// The position and the end of the last token that was skipped.
    skipped_end: Option<(usize, u32)>,
    neighbours: OnceCell<FxHashMap<[TermId; 2], u64>>,
}

/// Every syntax error of `text`, and the forest that their repairs make of it. `guide` is `parser` with a table.
pub(crate) fn repair<'t>(
    (parser, guide): (&Parser, &Parser),
    text: &'t str,
    limits: &Limits,
    budget: u64,
) -> Result<(Vec<Mistake>, Option<Forest<'t>>), Error> {
    let is_own = matches!(parser.method(), Method::Hybrid | Method::Glr | Method::ForkingOrEarley);
    let start = |method| -> Result<_, Error> {
        let mut parse = guide.begin(method, Arena::default(), text)?;
        parse.run.tries_end = true;
        Ok(Repairer {
            parser: guide,
            driver: guide.driver(text, 0)?.keeping_kinds(!is_own).keeping_marks(),
            text,
            limits,
            budget,
            spent: 0,
            parse,
            repaired: Vec::new(),
            skipped_end: None,
            neighbours: OnceCell::new(),
        })
    };
    let may_restart = is_own && !parser.needs_guide();
    let mut repairer = start(if may_restart { parser.method() } else { guide.forking() })?;
    let (mut found, mut is_whole) = repairer.run()?;
    if !is_whole && repairer.parse.run.graph(&mut repairer.parse.arena).is_none() {
        // Earley took over, and has no stack to go on from.
        repairer = start(guide.forking())?;
        (found, is_whole) = repairer.run()?;
    }
    if !is_whole {
        // Precedence can leave a prefix that no search finishes. The shortest sentence then stands for all.
        repairer = start(guide.forking())?;
        is_whole = repairer.give_up()?;
    }
    let mistakes = if found.is_empty() {
        Vec::new()
    } else {
        describe(guide, guide.vocabulary(), text, found)
    };
    let Repairer { driver, parse: Parse { run, arena, root }, repaired, .. } = repairer;
    let mut forest = match (is_whole, is_own) {
        (false, _) => return Ok((mistakes, None)),
        (true, true) => parser.forest(text.into(), arena, root, &run),
        (true, false) => {
            parser.parse_tokens(text, TokenList::of(driver.kinds, arena.spans, arena.cuts))?
        }
    };
    forest.mark_repairs(&repaired);
    Ok((mistakes, Some(forest)))
}

impl Parser {
    fn vocabulary(&self) -> &Vocabulary {
        self.plan.vocabulary.get_or_init(|| Vocabulary::new(&self.grammar().cfg, &self.writer()))
    }
}

impl<'a> Repairer<'a> {
    /// The errors, and whether the parse got to the end.
    fn run(&mut self) -> Result<(Vec<Found>, bool), Error> {
        let mut found = Vec::new();
        loop {
            let wrong = match self.driver.run(&mut self.parse)? {
                End::Refused(wrong) if self.parse.run.graph(&mut self.parse.arena).is_some() => {
                    wrong
                }
                end => return Ok((found, matches!(end, End::Accepted))),
            };
            let (error, repair) = self.mend(wrong)?;
            found.push(error);
            match repair.map(|repair| self.apply(&repair)).transpose()? {
                Some(Taken::All) => {}
                taken => return Ok((found, taken == Some(Taken::Accepted))),
            }
        }
    }

    /// Runs `job` on a search from the live stack, which it leaves as it was.
    fn searching<T>(&mut self, job: impl FnOnce(&mut Search, Point) -> T) -> T {
        let Repairer { parser, text, limits, driver, parse, .. } = self;
        let (cfg, cursor) = (&*parser.grammar().cfg, driver.source.cursor());
        let graph = parse.run.graph(&mut parse.arena).expect("a repair has a graph");
        let (heads, mark) = (graph.heads(), graph.checkpoint());
        let mut search = Search {
            cfg,
            limits,
            vocabulary: parser.vocabulary(),
            text,
            horizon: search::horizon(&mut driver.source, cursor),
            source: &mut driver.source,
            recogniser: Recogniser::over(cfg, graph),
        };
        let result = job(&mut search, Point { heads, cursor });
        search.recogniser.rewind(mark);
        self.spent += search.recogniser.work;
        driver.source.seek(cursor);
        result
    }

    fn give_up(&mut self) -> Result<bool, Error> {
        let repair = self.searching(|search, point| search.giving_up(point));
        Ok(repair.map(|it| self.apply(&it)).transpose()? == Some(Taken::Accepted))
    }

    /// The error at `wrong`, and the repair to apply. The parse then stands where that begins.
    fn mend(&mut self, wrong: Lexeme) -> Result<(Found, Option<Attempt>), Error> {
        let (position, budget) = (self.parse.run.position(), self.budget);
        let expected = expected_in_full(&mut self.parse.run, &mut self.parse.arena)?;
        let is_rich = self.spent < budget.saturating_mul(BUDGETS_IN_ALL);
        let (text, spans) = (self.text, &self.parse.arena.spans);
        let bracket = if is_rich { self.open_bracket() } else { None };
        let opener = bracket.map(|at| spans[at]);
        let ended = opener.filter(|&it| has_ended(text, it, wrong.1));
        // Most errors need an edit or two, which a part of the budget finds. A bracket that has ended is likelier still.
        let first_budget =
            budget / if is_rich && ended.is_none() { FIRST_SHARE } else { POOR_SHARE };
        let (mut cheapest, horizon) = self.searching(|search, point| {
            search.cheapest(point, first_budget).map(|found| (found, search.horizon))
        })?;
        let back = (is_rich && (ended.is_some() || cheapest.reach < horizon))
            .then(|| self.way_back(bracket.filter(|_| ended.is_some())));
        let before = back.and_then(|(position, _)| self.parse.arena.spans[..position].last());
        let start = before.map_or(0, |it| it.end);
        let rework = self.searching(|search, point| {
            let trail =
                back.map(|(_, earlier)| search.trail(start, earlier.unwrap_or(point), wrong));
            let rework = trail.and_then(|trail| search.rework(&trail, ended, &cheapest));
            if is_rich
                && !cheapest.is_complete
                && rework.as_ref().is_none_or(|it| it.reach < horizon)
            {
                cheapest = search.cheapest(point, budget)?;
            }
            if rework.is_none() && cheapest.repairs.is_empty() {
                cheapest.repairs.extend(search.crude(point, is_rich)?);
            }
            Ok::<_, Error>(rework.filter(|it| it.beats(&cheapest)))
        })?;
        let (mut repairs, closing) = (cheapest.repairs, rework.as_ref().and_then(|it| it.opener));
        let is_cheapest = rework.is_none() && cheapest.reach > 0;
        if let Some(Rework { attempt, .. }) = rework {
            repairs = vec![attempt];
            if let Some((position, Some(earlier))) = back {
                self.parse.run.go_back(earlier.heads, &mut self.parse.arena);
                self.driver.kinds.truncate(position);
            }
        } else if repairs.len() > 1 {
            let cfg = &self.parser.grammar().cfg;
            search::rank(&mut repairs, cfg, self.driver.last_kind, self.neighbours());
        }
        let is_edit = |change: &Change| !matches!(change, Change::Keep(_));
        let edits: Vec<Vec<Change>> =
            repairs.iter().map(|it| it.changes.iter().copied().filter(is_edit).collect()).collect();
        let inserts_closer = |opener: &TokenSpan| {
            let (closer, vocabulary) =
                (closer_of(&self.text[opener.range()]), self.parser.vocabulary());
            matches!(edits.first().and_then(|it| it.first()), Some(&Change::Insert(kind, _)) if vocabulary.sample(kind) == closer)
        };
        let found = Found {
            position,
            wrong,
            expected,
            is_cheapest: is_cheapest || closing.is_some() && edits[0].len() == 1,
            opener: closing.or(opener.filter(inserts_closer)),
            repairs: edits,
        };
        Ok((found, repairs.into_iter().next()))
    }

    /// The position of the innermost open bracket of the text.
    fn open_bracket(&self) -> Option<usize> {
        let spans = &self.parse.arena.spans;
        let inserted = |at: usize| {
            let repair = self.repaired
                [..self.repaired.partition_point(|it| it.position as usize <= at)]
                .last();
            let repair = repair.filter(|it| it.position as usize == at && it.skipped.is_none())?;
            self.parser.vocabulary().sample(repair.kind)
        };
        let text_at = |at: usize| match self.text.get(spans[at].range()) {
            Some("") => inserted(at).unwrap_or_default(),
            text => text.unwrap_or_default(),
        };
        open_bracket(spans.len(), text_at).filter(|&at| !spans[at].range().is_empty())
    }

    /// An earlier position that the parse can go on from, with its point: before the suspect lines and
    /// that of the `bracket`, or as near to that as can be. Without a point, it is the present one.
    fn way_back(&mut self, bracket: Option<usize>) -> (usize, Option<Point>) {
        let Parse { run, arena, .. } = &mut self.parse;
        let (now, here, oldest) =
            (arena.spans.len(), self.driver.source.cursor(), self.driver.oldest_mark());
        let oldest = oldest.unwrap_or(now).max(now.saturating_sub(MOST_TAKEN_BACK));
        let starts =
            (oldest..now).rev().filter(|&at| begun_line(self.text, arena.spans[at]).is_some());
        let mut starts = starts.skip(SUSPECT_LINES - 1);
        let wanted = starts.find(|&at| bracket.is_none_or(|it| at <= it)).unwrap_or(oldest);
        // What was reduced before a line took its first token for granted, so heads after a shift are better.
        let after_shift = (oldest..=wanted).rev().map(|at| (at, true));
        let mut positions =
            after_shift.chain((oldest..=wanted).rev().chain(wanted..now).map(|at| (at, false)));
        let found = run.graph(arena).and_then(|graph| {
            positions.find_map(|(at, is_shifted)| Some((at, graph.heads_at(at, is_shifted)?)))
        });
        let point = found.and_then(|(at, heads)| {
            Some((at, Some(Point { heads, cursor: self.driver.cursor_at(&arena.spans[..at])? })))
        });
        self.driver.source.seek(here);
        point.unwrap_or((now, None))
    }

    fn neighbours(&self) -> &FxHashMap<[TermId; 2], u64> {
        self.neighbours.get_or_init(|| {
            let (mut list, mut counts) = (TokenList::default(), FxHashMap::default());
            if let Ok(mut driver) = self.parser.driver(self.text, 0) {
                driver.source.fill(&mut list.kinds, &mut list.spans, SAMPLED_BYTES);
            }
            for &pair in list.kinds.array_windows() {
                *counts.entry(pair).or_default() += 1;
            }
            counts
        })
    }

    /// Feeds a repair to the parser. An inserted token stands just after the one before it.
    fn apply(&mut self, repair: &Attempt) -> Result<Taken, Error> {
        self.driver.resume(repair.point.cursor);
        for &change in &repair.changes {
            let position = self.parse.arena.spans.len();
            let mut note = |kind, skipped| {
                self.repaired.push(Repaired { position: position as u32, kind, skipped });
            };
            let token = match change {
                Change::Keep(token) => token,
                Change::Skip((kind, span)) => {
                    note(kind, Some(span));
                    self.skipped_end = Some((position, span.end));
                    continue;
                }
                Change::Insert(kind, (_, next)) => {
                    note(kind, None);
                    let skipped = self.skipped_end.filter(|it| it.0 == position).map(|it| it.1);
                    let end = skipped.or(self.parse.arena.spans.last().map(|last| last.end));
                    let end = end.unwrap_or(next.start);
                    (kind, TokenSpan { start: end, end })
                }
            };
            match self.driver.feed(&mut self.parse, token)? {
                Taken::All => {}
                ended => return Ok(ended),
            }
        }
        Ok(Taken::All)
    }
}
