//! Exact syntax errors.
//!
//! A parser that refuses a token stands as it did before, so it can say what it expects. Only where
//! the engine or the table cannot, the tokens are parsed again by a method that can.

use std::ops::Range;

use regex_syntax::hir::{ClassUnicode, HirKind};

use super::brackets::{closer_of, has_ended, open_bracket};
use crate::analysis::Analysis;
use crate::error::{Rejection, SyntaxError};
use crate::forest::Arena;
use crate::grammar::lexicon::Emit;
use crate::grammar::stages::Split;
use crate::grammar::{Cfg, NontermId, Symbol, TermId, characters};
use crate::lexer::{BAD_INDENTATION, Lexeme, TokenList, TokenSpan};
use crate::limits::{Halt, Limits};
use crate::parse::driver::Parse;
use crate::parse::observer::{NoObserver, Outcome};
use crate::parse::{Method, Parser, Run};
use crate::source::{Place, quoted, shortened};

/// More of a token than this is not repeated in a message.
const MOST_CHARACTERS: usize = 40;

/// Finding the closest pattern scans the input again, so later errors go without it.
const MOST_RETRACED: usize = 20;

impl Parser {
    /// The method that fails at just the right token, and can say what it expects.
    pub(crate) fn exact_method(&self) -> Method {
        let plan = &self.plan;
        *plan.exact_method.get_or_init(|| {
            let Some(dense) = &plan.dense else {
                return if plan.is_restricted { plan.forking } else { Method::Earley };
            };
            let drops_choices =
                plan.method == Method::Lr && dense.table.conflict_counts() != (0, 0);
            // A steered parser stops where its tool does.
            let errs_late = !plan.is_steered() && errs_late(&plan.grammar.cfg);
            match plan.method {
                _ if !plan.lost_actions() && !drops_choices && errs_late => Method::Earley,
                Method::Lr | Method::Glr => plan.method,
                Method::ForkingOrEarley if !plan.lost_actions() => plan.method,
                _ => plan.forking,
            }
        })
    }

    /// The error at `wrong`, which `parse` has refused after a token of `last_kind`; `None` if only
    /// [all the tokens](Self::syntax_error) can tell.
    pub(in crate::parse) fn refusal(
        &self,
        text: &str,
        parse: &mut Parse,
        (last_kind, wrong): (Option<TermId>, Lexeme),
    ) -> Result<Option<SyntaxError>, Halt> {
        let (cfg, exact, method) = (&*self.grammar().cfg, self.exact_method(), parse.run.method());
        let is_exact =
            exact == method || exact == self.forking() && method == Method::ForkingOrEarley;
        let last_text = parse.arena.spans.last().and_then(|span| text.get(span.range()));
        let has_variants = last_kind
            .zip(last_text)
            .is_some_and(|(kind, text)| !variants(cfg, kind, text).is_empty());
        let is_plain = is_exact && !has_variants && !cfg.lexicon.by_characters;
        is_plain.then(|| self.error_at(text, &mut parse.run, &mut parse.arena, wrong)).transpose()
    }

    /// The error at `wrong`, before which `run` stands.
    pub(in crate::parse) fn error_at(
        &self,
        text: &str,
        run: &mut Run,
        arena: &mut Arena,
        wrong: Lexeme,
    ) -> Result<SyntaxError, Halt> {
        let (position, expected) = (run.position(), expected_in_full(run, arena)?);
        Ok(self.error_after(text, &arena.spans[..position], wrong, expected))
    }

    /// The error at a token that follows those `before`.
    pub(in crate::parse) fn error_after(
        &self,
        text: &str,
        before: &[TokenSpan],
        (kind, span): Lexeme,
        expected: Vec<TermId>,
    ) -> SyntaxError {
        let mut error =
            self.describe(text, (before.len(), kind, Place::new(text, span.range())), expected, 0);
        let text_at = |at: usize| text.get(before[at].range()).unwrap_or_default();
        let opener = open_bracket(before.len(), text_at).map(|at| before[at]);
        let is_cause = |&opener: &TokenSpan| {
            let closer = closer_of(&text[opener.range()]).unwrap_or_default();
            error.expected().iter().any(|it| it == closer) && has_ended(text, opener, span)
        };
        error.point_to(opener.filter(is_cause).map(|it| Place::new(text, it.range())));
        error
    }

    /// The error in a rejected `list`, which ends with `$end` or with a token that is known to be wrong.
    pub(crate) fn syntax_error(&self, text: &str, list: TokenList) -> Result<SyntaxError, Halt> {
        let (cfg, TokenList { kinds, spans, cuts }) = (&*self.grammar().cfg, list);
        let (mut arena, mut wrong) = (Arena::over(spans, cuts), kinds.len() - 1);
        let mut run = self.start(self.exact_method(), &mut arena)?;
        if let Outcome::Rejected(at) = run.feed(&kinds[..wrong], &mut arena, &mut NoObserver)? {
            wrong = at.unwrap_or(wrong);
        }
        let (tokens, spans) =
            (&kinds[..wrong], arena.spans[wrong.saturating_sub(1)..=wrong].to_vec());
        let token = (kinds[wrong], arena.spans[wrong]);
        let mut error = self.error_at(text, &mut run, &mut arena, token)?;
        if cfg.lexicon.by_characters
            && let Some(advice) = self.awaited_after(tokens, &run.expected(&mut arena)?)?
        {
            error.advise(advice);
        }
        // The token before may have been taken in another sense, and that led here.
        if let Some((&last, before)) = tokens.split_last().filter(|_| arena.cuts.is_empty()) {
            for variant in variants(cfg, last, &text[spans[0].range()]) {
                let changed = [before, &[variant]].concat();
                if self.expected_after(self.exact_method(), &changed)?.contains(&token.0) {
                    error.advise(advise_override(cfg, variant, text, spans[0].range()));
                }
            }
        }
        Ok(error)
    }

    /// The terminals that `method` could take after `tokens`; none if it rejects them.
    pub(crate) fn expected_after(
        &self,
        method: Method,
        tokens: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let mut arena = Arena::default();
        let mut run = self.start(method, &mut arena)?;
        match run.feed(tokens, &mut arena, &mut NoObserver)? {
            Outcome::NeedsInput => run.expected(&mut arena),
            _ => Ok(Vec::new()),
        }
    }

    /// Puts an error into words, after so many `earlier` ones of the same input.
    pub(in crate::parse) fn describe(
        &self,
        text: &str,
        (token_index, token, place): (usize, TermId, Place),
        expected: Vec<TermId>,
        earlier: usize,
    ) -> SyntaxError {
        let cfg = &*self.plan.grammar.cfg;
        let expected = in_order(cfg, expected);
        let name = |&id: &TermId| cfg.terminals[id].name.clone();
        let label =
            |&id: &TermId| if id == TermId::END { name(&id) } else { expected_label(cfg, id) };
        let found = &text[place.range()];
        let advice = match token {
            TermId::INVALID if found.is_empty() => self
                .tokenizer()
                .last_opener(text)
                .map(|at| format!("what opens at {at} is never closed")),
            TermId::INVALID if cfg.directives.lacks_lexer => Some(
                "no lexer is used, so each token matches its literal, alias or name; --lexer names one".to_owned(),
            ),
            _ => (variants(cfg, token, found).into_iter().find(|id| expected.contains(id)))
                .map(|variant| advise_override(cfg, variant, text, place.range())),
        };
        let stops_early = cfg.directives.stops_early && expected.contains(&TermId::END);
        let advice = advice.or(stops_early.then(|| {
            let start = cfg.name(Symbol::Nonterm(cfg.start()));
            format!("`{start}` has no EOF, so ANTLR's parser may stop early and accept the text before this; here the whole input must parse")
        }));
        let by_characters = cfg.lexicon.by_characters;
        let (names, labels) = match by_characters {
            true => character_ranges(cfg, &expected).into_iter().unzip(),
            false => expected.iter().map(|id| (name(id), label(id))).unzip(),
        };
        let cause = (token == TermId::INVALID)
            .then(|| self.tokenizer().cause(cfg, text, place.range()))
            .flatten();
        let is_misindented = cause.as_deref() == Some(BAD_INDENTATION);
        let is_unmatched =
            token == TermId::INVALID && cause.is_none() && !found.is_empty() && !by_characters;
        let closest = (is_unmatched && earlier < MOST_RETRACED)
            .then(|| self.tokenizer().closest(cfg, text, place.offset(), &expected))
            .flatten();
        let rejection = Rejection {
            closest,
            headline: cause.unwrap_or_else(|| headline(cfg, token, found)),
            place,
            token_index,
            expected: names,
            expected_labels: labels,
            summary: match is_misindented {
                true => Some(
                    "the indentation of an enclosing block, with tabs and spaces used alike"
                        .to_owned(),
                ),
                false => summary(cfg, &expected, label).filter(|_| !by_characters),
            },
            advice,
            opener: None,
        };
        rejection.into()
    }

    /// Names the rules and literals that the `expected` characters would begin or go on with, after `tokens`.
    fn awaited_after(
        &self,
        tokens: &[TermId],
        expected: &[TermId],
    ) -> Result<Option<String>, Halt> {
        let (cfg, facts, mut arena) = (&*self.grammar().cfg, self.plan.facts()?, Arena::default());
        let mut run = self.start(Method::Earley, &mut arena)?;
        run.feed(tokens, &mut arena, &mut NoObserver)?;
        let name = |id: NontermId| match cfg.nonterminals[id].leaf {
            // A set is among the expected characters already.
            Some(leaf) => cfg.terminals[leaf].literal.then(|| cfg.term_label(leaf)),
            None if cfg.nonterminals[id].helper => None,
            None => (expected.iter().any(|&token| facts.analysis.first(id).contains(token)))
                .then(|| format!("`{}`", cfg.name(Symbol::Nonterm(id)))),
        };
        let mut names: Vec<String> = run.awaited().into_iter().filter_map(name).collect();
        names.sort();
        names.dedup();
        if names.len() > MOST_NAMED {
            names.splice(MOST_NAMED.., ["…".to_owned()]);
        }
        Ok((!names.is_empty()).then(|| format!("for {}", names.join(" or "))))
    }
}

/// What can come next. A first piece bears the name of its whole token, and counts only if all of that fits.
pub(in crate::parse) fn expected_in_full(
    run: &mut Run,
    arena: &mut Arena,
) -> Result<Vec<TermId>, Halt> {
    let mut expected = run.expected(arena)?;
    for Split { pieces, .. } in &run.cfg().lexicon.stages.splits {
        if expected.contains(&pieces[0]) && !run.admits(pieces, arena)? {
            expected.retain(|&token| token != pieces[0]);
        }
    }
    Ok(expected)
}

/// Whether a table may go on where only an `error` rule could, though no sentence does. It cannot if
/// each such rule begins as a sound one does, up to the symbol that needs `error`.
fn errs_late(cfg: &Cfg) -> bool {
    let is_sound = |symbol: &&Symbol| match **symbol {
        Symbol::Term(id) => Some(id) != cfg.error_token,
        Symbol::Nonterm(id) => cfg.tree_rules(id).next().is_some(),
    };
    cfg.rules.iter().filter(|rule| rule.useful && !rule.sentential).any(|rule| {
        let front = &rule.rhs[..rule.rhs.iter().take_while(is_sound).count()];
        !front.is_empty()
            && !cfg.tree_rules(rule.lhs).any(|it| cfg.rules[it].rhs.starts_with(front))
    })
}

/// The terminals that no lexical rule gives and that are named after `token`, whose text is `text`.
/// A layer after PostgreSQL's lexer makes `NOT_LA` of `NOT`, depending on the next word.
fn variants(cfg: &Cfg, token: TermId, text: &str) -> Vec<TermId> {
    let is_given = |id| cfg.lexicon.rules.iter().any(|rule| rule.emit == Emit::Token(id));
    let is_variant = |&id: &TermId| {
        let stem = cfg.terminals[id].name.rsplit_once('_').map(|(stem, _)| stem);
        stem.is_some_and(|stem| {
            stem == cfg.terminals[token].name || stem.eq_ignore_ascii_case(text)
        }) && !is_given(id)
            && is_given(token)
    };
    cfg.user_term_ids().filter(is_variant).collect()
}

fn advise_override(cfg: &Cfg, variant: TermId, text: &str, range: Range<usize>) -> String {
    let (name, found) = (&cfg.terminals[variant].name, quoted(&text[range.clone()].to_lowercase()));
    let after = text[range.end..].trim_start();
    let next =
        after.split(|c: char| !c.is_alphanumeric() && c != '_').next().filter(|it| !it.is_empty());
    let context = next.map_or("…".to_owned(), |word| format!(r"\s+{word}\W"));
    format!(
        "`{name}` would fit in place of the {found} at {}, but no rule of the lexer gives it\n\
         declare it in a further `--lexer` file: %token {name} {found}i %before /{context}/i",
        Place::new(text, range)
    )
}

/// Sorts expected terminals by name with `$end` last, and leaves out `error`.
pub(crate) fn in_order(cfg: &Cfg, mut expected: Vec<TermId>) -> Vec<TermId> {
    expected.retain(|&id| Some(id) != cfg.error_token);
    // A later piece of a split token comes only after the first, and its plain part stands for it.
    let later_pieces =
        || cfg.lexicon.stages.splits.iter().flat_map(|it| it.pieces.iter().zip(&it.parts).skip(1));
    let all = expected.clone();
    expected.retain(|id| !later_pieces().any(|(piece, part)| piece == id && all.contains(&part.0)));
    expected.sort_by_key(|&id| (id == TermId::END, &cfg.terminals[id].name));
    expected
}

/// A token in the user's words: its alias, or its fixed text if the grammar itself has its pattern.
pub(super) fn expected_label(cfg: &Cfg, token: TermId) -> String {
    let mut rules = cfg.lexicon.rules.iter().filter(|rule| rule.emit == Emit::Token(token));
    let fixed = || match (rules.next()?.pattern()?.hir.kind(), rules.next()) {
        (HirKind::Literal(text), None) if cfg.directives.is_general => str::from_utf8(&text.0).ok(),
        _ => None,
    };
    cfg.terminals[token]
        .alias
        .as_deref()
        .or_else(fixed)
        .map_or_else(|| cfg.term_label(token), quoted)
}

fn headline(cfg: &Cfg, token: TermId, text: &str) -> String {
    let shown = shortened(text, MOST_CHARACTERS, quoted);
    let terminal = &cfg.terminals[token];
    match token {
        TermId::END => "unexpected end of input".to_owned(),
        _ if cfg.lexicon.by_characters => format!("unexpected {shown}"),
        TermId::INVALID if text.is_empty() => "the input ends inside a token".to_owned(),
        TermId::INVALID => format!("no token matches at {shown}"),
        _ if terminal.literal && !text.is_empty() || terminal.name == text => {
            format!("unexpected {shown}")
        }
        _ if expected_label(cfg, token) == shown => format!("unexpected {shown}"),
        _ if text.is_empty() => format!("unexpected {}", terminal.name),
        _ => format!("unexpected {} {shown}", terminal.name),
    }
}

/// More rules and literals than this are not named.
const MOST_NAMED: usize = 8;
/// Up to so many neighbouring characters are listed one by one.
const SHORT_RANGE: usize = 2;

/// Each character or range that a character-level grammar expects: bare, and as a message has it.
fn character_ranges(cfg: &Cfg, expected: &[TermId]) -> Vec<(String, String)> {
    let mut all = ClassUnicode::empty();
    for rule in cfg
        .lexicon
        .rules
        .iter()
        .filter(|it| matches!(it.emit, Emit::Token(id) if expected.contains(&id)))
    {
        let sets = rule.pattern().and_then(|pattern| characters::positions(&pattern.hir));
        sets.iter().flatten().for_each(|set| all.union(set));
    }
    let mut named = Vec::new();
    for range in all.iter() {
        if range.len() <= SHORT_RANGE {
            named.extend(
                (range.start()..=range.end()).map(|c| (c.to_string(), quoted(&c.to_string()))),
            );
        } else {
            let text = characters::written(&characters::range(range.start(), range.end()));
            named.push((text.clone(), text));
        }
    }
    if expected.contains(&TermId::END) {
        named.push(("$end".to_owned(), "$end".to_owned()));
    }
    named
}

/// Up to this many tokens are listed in full.
const MOST_LISTED: usize = 64;

/// How many tokens stand for a construct, and how many others are named beside it.
const EXAMPLES: usize = 6;
const OTHERS: usize = 12;

/// Constructs that start with this share of the tokens of the widest one count as equally wide.
const NEARLY: (usize, usize) = (49, 50);

/// What follows "expected" in a message, if `expected` is too long to read. `label` names a token.
fn summary(cfg: &Cfg, expected: &[TermId], label: impl Fn(&TermId) -> String) -> Option<String> {
    if expected.len() <= MOST_LISTED {
        return None;
    }
    let listed = |tokens: &[TermId], most: usize| {
        let rest = (tokens.len() > most).then(|| format!("and {} more", tokens.len() - most));
        tokens.iter().take(most).map(&label).chain(rest).collect::<Vec<_>>().join(" ")
    };
    let analysis = Analysis::new(cfg, &Limits::default()).ok()?;
    let Some(construct) = widest(cfg, &analysis, expected) else {
        return Some(format!(
            "one of {}",
            listed(&commonest_first(cfg, expected.to_vec()), OTHERS)
        ));
    };
    let (inside, others): (Vec<TermId>, Vec<TermId>) =
        expected.iter().partition(|&&token| analysis.first(construct).contains(token));
    let name = cfg.name(Symbol::Nonterm(construct));
    let summary = format!("{name} ({})", listed(&commonest_first(cfg, inside), EXAMPLES));
    Some(if others.is_empty() {
        summary
    } else {
        format!("{summary}, or {}", listed(&others, OTHERS))
    })
}

/// The most used of the non-terminals whose first tokens are all expected, and are most of those.
fn widest(cfg: &Cfg, analysis: &Analysis, expected: &[TermId]) -> Option<NontermId> {
    let mut is_expected = vec![false; cfg.terminals.len()];
    expected.iter().chain(&cfg.error_token).for_each(|token| is_expected[token.index()] = true);
    let mut uses = vec![0; cfg.nonterminals.len()];
    cfg.rules.iter().flat_map(|rule| rule.nonterminals()).for_each(|head| uses[head.index()] += 1);
    let fits = |&head: &NontermId| {
        !cfg.nonterminals[head].helper
            && analysis.first(head).iter().all(|token| is_expected[token.index()])
    };
    let widths: Vec<(NontermId, usize)> = cfg
        .nonterm_ids()
        .filter(fits)
        .map(|head| (head, analysis.first(head).iter().count()))
        .collect();
    let most =
        widths.iter().map(|&(_, width)| width).max().filter(|most| most * 2 > expected.len())?;
    let wide = widths.into_iter().filter(|&(_, width)| width * NEARLY.1 >= most * NEARLY.0);
    wide.max_by_key(|&(head, width)| (uses[head.index()], width)).map(|(head, _)| head)
}

/// Tokens that the rules use most come first, and keywords, which are the bulk, last.
fn commonest_first(cfg: &Cfg, tokens: Vec<TermId>) -> Vec<TermId> {
    let mut uses = vec![0usize; cfg.terminals.len()];
    for symbol in cfg.rules.iter().flat_map(|rule| &rule.rhs) {
        if let Symbol::Term(token) = symbol {
            uses[token.index()] += 1;
        }
    }
    let is_listed_word = |token: TermId| {
        let alone = cfg.rules.iter().filter(|rule| rule.rhs == [Symbol::Term(token)]);
        alone.into_iter().any(|rule| cfg.nonterminals[rule.lhs].rules.len() > MOST_LISTED / 2)
    };
    let key = |token: TermId| (is_listed_word(token), std::cmp::Reverse(uses[token.index()]));
    let mut keyed: Vec<_> = tokens.into_iter().map(|token| (key(token), token)).collect();
    keyed.sort();
    keyed.into_iter().map(|(_, token)| token).collect()
}
