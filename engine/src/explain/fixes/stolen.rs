//! Fixes for an input that is rejected because one token took the text of another.
//!
//! Each changes the language on purpose, so none is safe. Each is tried on the input, and on a sentence
//! for every rule, which shows a token that can no longer match.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::fix::Fix;
use super::patch::Patch;
use super::version::{Version, read_like};
use crate::error::Error;
use crate::explain::options::{ExplainOptions, table_of};
use crate::grammar::document::{Item, Rule};
use crate::grammar::ebnf::Form;
use crate::grammar::lexicon::{Emit, LexRule, Lexicon};
use crate::grammar::{Cfg, Grammar, TermId};
use crate::lexer::{TokenList, match_alone};
use crate::notation::keywords::exact_text;
use crate::parse::Parser;
use crate::source::Source;

/// How many matches, up to the wrong token, may have taken another's text.
const SUSPECTS: usize = 6;

/// How many patches are tried, how many are given, and at how many uses of a token one is tried alone.
const MOST_TRIALS: usize = 16;
const MOST_FIXES: usize = 3;
const MOST_USES: usize = 6;

/// The rule that took some text, and one for a token that matches there and can come next.
struct Theft<'v> {
    thief: &'v LexRule,
    victim: &'v LexRule,
    wanted: TermId,
    /// What is left of the thief's text after the victim's, unless that is longer.
    rest: Option<&'v str>,
}

impl ExplainOptions {
    /// Changes to an ANTLR, Lark or EBNF grammar with which `parser` gets past its error in `text`,
    /// where a token took the text of another. Those that lose no sentence come first.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn token_fixes(&self, parser: &Parser, text: &str) -> Result<Vec<Fix>, Error> {
        let (grammar, cfg) = (parser.grammar(), &*parser.grammar().cfg);
        let read = |file: usize, new: &str| self.parser_with(grammar, file, new);
        let is_patched = cfg.directives.is_general && !cfg.lexicon.by_characters;
        let Some(error) = is_patched.then(|| stop(parser, text)).transpose()?.flatten() else {
            return Ok(Vec::new());
        };
        let thefts = self.thefts(parser, text, error)?;
        // A flag may have had a say, which a patched file would lack.
        if thefts.is_empty()
            || read(0, cfg.sources[0].text())?.map(|it| stop(&it, text)).transpose()?
                != Some(Some(error))
        {
            return Ok(Vec::new());
        }
        let version = Version::new(grammar.clone(), table_of(parser, self)?, Rc::default());
        let generator = self.generator(grammar)?;
        let mut samples = generator.covering()?.sentences().to_vec();
        samples.retain(|it| parser.parse(it).is_ok());
        samples.sort_by_key(String::len);
        let mut found: Vec<(_, Fix)> = Vec::new();
        for (file, patch) in thefts.iter().flat_map(|it| it.patches(&version)).take(MOST_TRIALS) {
            let Some(new) = patch.apply(cfg.sources[file].text()) else { continue };
            let Some(fixed) = read(file, &new)? else { continue };
            let reach = stop(&fixed, text)?;
            if reach.is_some_and(|it| it <= error) || found.iter().any(|it| it.1.text == new) {
                continue;
            }
            let lost: Vec<_> =
                samples.iter().filter(|it| fixed.parse(it).is_err()).cloned().collect();
            let key = (!lost.is_empty(), std::cmp::Reverse(reach.unwrap_or(usize::MAX)));
            let fix = Fix::for_input(new, patch.summary, reach.is_none(), samples.len(), lost);
            found.push((key, Fix { file, ..fix }));
        }
        found.sort_by_key(|it| it.0);
        let best = found.first().map(|it| it.0);
        found.retain(|it| Some(it.0) == best);
        Ok(found.into_iter().map(|it| it.1).take(MOST_FIXES).collect())
    }

    /// A parser for `grammar` with the text `new` in one of its files, unless that has a fault.
    fn parser_with(
        &self,
        grammar: &Grammar,
        file: usize,
        new: &str,
    ) -> Result<Option<Parser>, Error> {
        let mut like = Cfg::clone(&grammar.cfg);
        let source = Source::new(like.sources[file].name(), new);
        let lexers = &mut Arc::make_mut(&mut like.document).lexers;
        if let Some(given) = lexers.iter_mut().find(|it| it.name() == source.name()) {
            *given = source.clone();
        }
        like.sources[file] = source;
        let read = read_like(like.sources[0].text(), &like, Some(grammar.start()), self)?;
        read.map(|grammar| self.parser(&grammar)).transpose()
    }

    /// Those up to the byte `error`, the latest first.
    fn thefts<'v>(
        &self,
        parser: &'v Parser,
        text: &'v str,
        error: usize,
    ) -> Result<Vec<Theft<'v>>, Error> {
        let cfg = &*parser.grammar().cfg;
        let TokenList { kinds, spans, .. } = parser.tokens(text, parser.method())?.straightened();
        let skipped = parser.tokenizer().skipped(text, spans.iter().copied());
        let all = spans.iter().chain(skipped.iter().map(|it| &it.span)).map(|it| it.range());
        let mut matches: Vec<_> = all.filter(|it| it.start <= error && !it.is_empty()).collect();
        matches.sort_by_key(|it| it.start);
        let (rules, written, stages) = Default::default();
        let mut alone = Lexicon { rules, written, stages, ..cfg.lexicon.clone() };
        let mut thefts = Vec::new();
        for taken in matches.into_iter().rev().take(SUSPECTS) {
            let Some(watched) = parser.match_at(text, taken.start)? else { continue };
            let Some(thief) = watched.winner.map(|it| &cfg.lexicon.rules[it]) else { continue };
            let before = &kinds[..spans.partition_point(|it| it.range().start < taken.start)];
            let expected = parser.expected_after(parser.exact_method(), before)?;
            for victim in cfg.lexicon.rules.iter().filter(|it| it.emit != thief.emit) {
                let Emit::Token(wanted) = victim.emit else { continue };
                if expected.contains(&wanted) && victim.modes.contains(&watched.mode) {
                    alone.rules = vec![victim.clone()];
                    let place = (watched.mode, watched.at_line_start);
                    let (length, _) = match_alone(&alone, place, text, watched.from, &self.limits)?;
                    thefts.extend(length.filter(|&it| it > 0).map(|length| {
                        let rest = text.get(watched.from + length..taken.end);
                        Theft { thief, victim, wanted, rest }
                    }));
                }
            }
        }
        Ok(thefts)
    }
}

/// The byte at which `parser` rejects `text`, if it does.
fn stop(parser: &Parser, text: &str) -> Result<Option<usize>, Error> {
    match parser.parse(text) {
        Ok(_) => Ok(None),
        Err(Error::Syntax(error)) => Ok(Some(error.offset())),
        Err(other) => Err(other),
    }
}

impl Theft<'_> {
    /// Each with the number of the file that it changes.
    fn patches(&self, version: &Version) -> Vec<(usize, Patch)> {
        let mut patches = Vec::from_iter(match version.syntax().priority {
            Some(mark) => self.prioritised(version, mark).map(|patch| (0, patch)),
            None => self.moved(version.cfg()),
        });
        if let Emit::Token(found) = self.thief.emit {
            let of_rules =
                self.allowed(version, found).into_iter().chain(self.in_pieces(version, found));
            patches.extend(of_rules.map(|patch| (0, patch)));
        }
        patches
    }

    /// Puts the victim's rule before the thief's, in whichever file has both.
    fn moved(&self, cfg: &Cfg) -> Option<(usize, Patch)> {
        let written =
            |rule: &LexRule| cfg.document.rules.iter().find(|it| it.name.span == rule.span);
        let (thief, victim) = (written(self.thief)?, written(self.victim)?);
        let is_after =
            thief.span.source == victim.span.source && thief.span.end <= victim.span.start;
        if self.rest != Some("") || !is_after {
            return None;
        }
        let [own, other] = [victim, thief].map(|it| &it.name.text);
        let mut patch = Patch::new(format!("move the rule of `{own}` before that of `{other}`"));
        let file = victim.span.source as usize;
        let text = cfg.sources[file].text();
        patch.insert_line_before(text, thief.span.range().start, &text[victim.span.range()]);
        patch.delete(text, victim.span.range());
        Some((file, patch))
    }

    /// Raises the victim above the thief; or if the file does not define it, lowers the thief.
    fn prioritised(&self, version: &Version, mark: &str) -> Option<Patch> {
        let [high, low] =
            [self.thief, self.victim].map(|it| it.pattern().map_or(0, |it| it.priority));
        let ranked = |rule: &Rule, priority: i32| {
            let (name, end) = (version.name_of(rule), rule.name.span.range().end);
            let mut patch = Patch::new(format!("give `{name}` the priority {priority}"));
            patch.replace(end..end + version.text()[end..].find(':')?, format!("{mark}{priority}"));
            Some(patch)
        };
        let (raised, token) =
            (high.saturating_add(1).max(2), &version.cfg().terminals[self.wanted]);
        match (definition(version, self.victim), definition(version, self.thief)) {
            (Some(victim), _) => ranked(victim, raised),
            // A literal in a rule means the terminal that is just that literal.
            (None, _) if token.literal && token.span.source == 0 => {
                let word = Some(token.name.to_uppercase());
                let word = word.filter(|it| it.chars().all(|c| c.is_ascii_alphabetic()));
                let name = version.unused_name(word.as_deref().unwrap_or("MARK"));
                let literal = version.at(&token.span.range());
                let mut patch =
                    Patch::new(format!("name {literal}, and give it the priority {raised}"));
                let end = version.rules().map(|it| it.span.range().end).max()?;
                patch.insert_line_after(
                    version.text(),
                    end,
                    &format!("{name}{mark}{raised}: {literal}"),
                );
                Some(patch)
            }
            (None, thief) => ranked(thief?, low.saturating_sub(1)),
        }
    }

    /// Lets the `found` token stand for the wanted one: at one of its uses, or at all.
    fn allowed(&self, version: &Version, found: TermId) -> Vec<Patch> {
        let (cfg, uses) = (version.cfg(), uses(version, self.wanted));
        let (other, own) = (spelling(version, found), &cfg.terminals[self.wanted].spelling);
        let patch = |chosen: &[(&Rule, Range<usize>)]| {
            let mut patch = Patch::new(match chosen {
                [(rule, _)] => format!("allow {other} for {own} in `{}`", version.name_of(rule)),
                _ => format!("allow {other} wherever {own} stands"),
            });
            for (_, range) in chosen {
                let (old, bar) = (version.at(range), version.syntax().bar);
                patch.replace(range.clone(), format!("({old} {bar} {other})"));
            }
            patch
        };
        let singles = uses.chunks(1).filter(|_| (2..=MOST_USES).contains(&uses.len()));
        singles.chain([&uses[..]]).filter(|_| self.rest == Some("")).map(patch).collect()
    }

    /// Writes a token such as `>>` as the victim and the token for the rest of its text.
    fn in_pieces(&self, version: &Version, found: TermId) -> Option<Patch> {
        let (cfg, rest) = (version.cfg(), self.rest?);
        fixed_text(cfg, found).and(fixed_text(cfg, self.wanted))?;
        let second = cfg.user_term_ids().find(|&id| fixed_text(cfg, id) == Some(rest))?;
        let pieces =
            [self.wanted, second].map(|it| spelling(version, it)).join(version.between_parts());
        let whole = spelling(version, found);
        let mut patch =
            Patch::new(format!("write {whole} as {pieces}, which may then stand apart"));
        for (rule, range) in uses(version, found) {
            let is_whole =
                rule.branches.iter().flat_map(|it| &it.parts).any(|it| it.range == range);
            patch.replace(range, if is_whole { pieces.clone() } else { format!("({pieces})") });
        }
        if let Some(rule) = definition(version, self.thief) {
            patch.delete(version.text(), rule.span.range());
        }
        Some(patch)
    }
}

/// The rule of the grammar's own file that `rule` was made of.
fn definition<'v>(version: &'v Version, rule: &LexRule) -> Option<&'v Rule> {
    let span = rule.span;
    let is_it = |it: &&Rule| match rule.emit {
        Emit::Token(_) => it.name.span == span,
        // Lark's `%ignore` only names it.
        _ => it.name.span == span || span.source == 0 && it.name.text == version.at(&span.range()),
    };
    let is_written = |it: &&Rule| {
        it.span.source == 0
            && it.branches.first().is_some_and(|own| it.name.span.end < own.span.start)
    };
    version.document().rules.iter().find(is_it).filter(is_written)
}

fn fixed_text(cfg: &Cfg, token: TermId) -> Option<&str> {
    let rule = cfg.lexicon.rules.iter().find(|it| it.emit == Emit::Token(token))?;
    exact_text(&rule.pattern()?.hir)
}

/// Where the rules of the file hold `token`, by its name or its literal.
fn uses(version: &Version, token: TermId) -> Vec<(&Rule, Range<usize>)> {
    let terminal = &version.cfg().terminals[token];
    let text = if terminal.literal { Some(&terminal.name) } else { terminal.alias.as_ref() };
    let found = version.find(|element| match &element.form {
        _ if element.span.source != 0 => false,
        Form::Leaf(Item::Literal { text: own, .. }) => text == Some(own),
        Form::Leaf(Item::Points(points, _)) => {
            text.is_some_and(|it| it.chars().map(u32::from).eq(points.iter().copied()))
        }
        Form::Leaf(_) => !terminal.literal && version.at(&element.span.range()) == terminal.name,
        _ => false,
    });
    found.into_iter().map(|(site, range)| (site.rule, range)).collect()
}

/// As the file writes `token`.
fn spelling(version: &Version, token: TermId) -> &str {
    let first = uses(version, token).into_iter().next();
    first.map_or(&version.cfg().terminals[token].spelling, |(_, range)| version.at(&range))
}
