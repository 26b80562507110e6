//! Rules and their actions made into lexical rules.
//!
//! An action that looks at the start condition, at the match's first byte, or at its whole text is
//! followed once for each, and its rule is split accordingly.

use regex_syntax::hir::{Class, ClassBytes, Hir};
use rustc_hash::FxHashSet;

use super::classes::single;
use super::code::{Action, Given, Path, Program, Walked, walk};
use std::ops::Range;

use super::file::File;
use super::idioms::{self, Lowered};
use super::layout::{Rule, Spec};
use super::regex::{first_bytes, matches, size, starting_with};
use super::tokens::Tokens;
use super::verdict::{Judge, Verdict};
use super::{counters, saved, spans};
use crate::error::Error;
use crate::grammar::lexicon::{LexRule, Mode, ModeId, Pattern, Trigger};
use crate::limits::Limit;
use crate::notation::foreign::Foreign;

/// After this many steps through all actions, no more rules are split, and walks are short.
const MOST_STEPS: usize = 20_000_000;
const LONG_WALK: usize = 200_000;
const SHORT_WALK: usize = 500;

/// Splitting a pattern by its first byte can square its size.
const LARGEST_SPLIT: usize = 500;

pub(super) fn lower<'a>(
    file: File<'a>,
    spec: &'a Spec,
    program: &Program<'a>,
    grammar: &mut Foreign,
) -> Result<(), Error> {
    let mut modes = vec![ModeId::INITIAL];
    for name in spec.conditions.keys().skip(1) {
        modes.push(ModeId::new(grammar.draft.lexicon.modes.len()));
        grammar.draft.lexicon.modes.push(Mode::new(*name));
    }
    let tokens = Tokens::new(grammar);
    let mut lowering = Lowering {
        file,
        spec,
        program,
        tokens,
        modes,
        rules: Vec::new(),
        told: FxHashSet::default(),
        user_action: None,
        steps: 0,
    };
    for (place, message) in &program.doubts {
        lowering.warn(place.clone(), message.clone());
    }
    lowering.user_action = lowering.active_user_action();
    let mut ended: FxHashSet<ModeId> = FxHashSet::default();
    // A rule counts once for each of its conditions.
    let mut uses = 0;
    for (rule, action) in spec.rules.iter().zip(&program.actions) {
        let applies = |condition: &ModeId| match rule.trigger {
            Trigger::EndOfInput => !ended.contains(condition),
            Trigger::Text(_) => !spec.conditions[condition.index()],
        };
        let conditions: Vec<ModeId> = match rule.conditions[..] {
            [] => (0..spec.conditions.len()).map(ModeId::new).filter(applies).collect(),
            _ => rule.conditions.clone(),
        };
        if matches!(rule.trigger, Trigger::EndOfInput) {
            if conditions.iter().any(|condition| ended.contains(condition)) {
                let message = "an earlier `<<EOF>>` rule holds in this start condition; as in flex, that one counts";
                lowering.warn(rule.pattern.clone(), message.into());
            }
            ended.extend(&conditions);
        }
        lowering.by_condition(Case {
            rule,
            action,
            conditions: &conditions,
            condition: None,
            saved: None,
        });
        uses += conditions.len();
        file.limits.check(Limit::Rules, uses.max(lowering.rules.len()), "the lexer")?;
    }
    let Lowering { mut rules, mut tokens, mut modes, .. } = lowering;
    spans::warn_of_kept_text(&rules, tokens.draft, file);
    let written = modes.clone();
    let first_value = |name: &str| written[program.first_saved.get(name).copied().unwrap_or(0)];
    let start = written[program.first_condition.unwrap_or(0)];
    saved::copy_modes(&mut rules, &mut modes, (start, first_value), tokens.draft, file)?;
    spans::join_pieces(&mut rules);
    counters::nest_blocks(&mut rules, tokens.draft, &mut modes);
    file.limits.check(Limit::Rules, rules.len(), "the lexer")?;
    idioms::add_keywords(&mut rules, program, &mut tokens, file)?;
    idioms::read_on_by_hand(&mut rules, tokens.draft, file);
    idioms::add_default_rules(&mut rules, &modes, spec.options.no_default_rule);
    if let Some(first) = program.first_condition {
        idioms::start_in(modes[first], &mut rules, tokens.draft);
    }
    tokens.draft.lexicon.rules.extend(rules.into_iter().map(|lowered| lowered.rule));
    Ok(())
}

struct Lowering<'l, 'a, 'd> {
    file: File<'a>,
    spec: &'a Spec<'a>,
    program: &'l Program<'a>,
    tokens: Tokens<'d>,
    modes: Vec<ModeId>,
    rules: Vec<Lowered<'a>>,
    /// What was said about the action at each offset.
    told: FxHashSet<(usize, String)>,
    /// `YY_USER_ACTION`, if it can steer the scanner.
    user_action: Option<&'l Action<'a>>,
    steps: usize,
}

/// A rule in some of its start conditions.
#[derive(Clone, Copy)]
struct Case<'c, 'a> {
    rule: &'c Rule,
    action: &'c Action<'a>,
    conditions: &'c [ModeId],
    /// The name of the only one, if the action asks for it.
    condition: Option<&'a str>,
    /// A variable that the action asks for, and the index of the start condition in it.
    saved: Option<(&'a str, usize)>,
}

impl<'l, 'a> Lowering<'l, 'a, '_> {
    /// Most only count lines and columns, and are left out.
    fn active_user_action(&mut self) -> Option<&'l Action<'a>> {
        let (action, place) = self.program.user_action.as_ref()?;
        let is_constant = &|name: &str| self.is_constant(name);
        let given = Given {
            condition: None,
            saved: None,
            first_byte: None,
            is_one_byte: false,
            text: None,
            most_steps: LONG_WALK,
            is_constant,
        };
        let walked = walk(self.program, &[action], given);
        self.report_unknown_calls(&walked, place.clone());
        let is_idle = walked.paths.iter().all(Path::is_idle) && walked.doubts.is_empty();
        (!is_idle || walked.reads_input || walked.is_cut_short || !walked.asks_texts.is_empty())
            .then_some(action)
    }

    fn is_constant(&self, name: &str) -> bool {
        self.spec.conditions.contains_key(name) || self.tokens.is_token(name)
    }

    fn warn(&mut self, place: Range<usize>, message: String) {
        self.tokens.draft.warnings.push(self.file.warning(place, message, idioms::OVERRIDE));
    }

    /// Each once, where it first stands.
    fn report_unknown_calls(&mut self, walked: &Walked, place: Range<usize>) {
        for name in &walked.unknown_calls {
            let message = format!(
                "`{name}` is not defined in this file; assumed that it leaves the scanner alone"
            );
            if self.told.insert((0, message.clone())) {
                self.warn(place.clone(), message);
            }
        }
    }

    fn by_condition(&mut self, case: Case<'_, 'a>) {
        let walked = self.walk(case, None, None);
        if !walked.asks_condition || self.steps > MOST_STEPS {
            return self.by_saved(case, &walked);
        }
        for one in case.conditions.chunks(1) {
            let condition = self.spec.conditions.get_index(one[0].index()).map(|(name, _)| *name);
            let case = Case { conditions: one, condition, ..case };
            let walked = self.walk(case, None, None);
            self.by_saved(case, &walked);
        }
    }

    fn by_saved(&mut self, case: Case<'_, 'a>, walked: &Walked<'a>) {
        let Some(variable) = walked.asks_saved.filter(|_| self.steps <= MOST_STEPS) else {
            return self.by_text(case, walked);
        };
        for value in 0..self.spec.conditions.len() {
            let case = Case { saved: Some((variable, value)), ..case };
            let walked = self.walk(case, None, None);
            self.by_text(case, &walked);
        }
    }

    fn by_text(&mut self, case: Case<'_, 'a>, walked: &Walked<'a>) {
        let Trigger::Text(pattern) = &case.rule.trigger else {
            let verdict = self.judge(case, None, walked);
            return self.add(case, None, verdict, walked);
        };
        let mut seen = FxHashSet::default();
        let mut asked: Vec<_> = walked.asks_texts.iter().filter(|&it| seen.insert(it)).collect();
        // One exact spelling outranks the same word in any case.
        asked.sort_by_key(|(_, ignores_case)| ignores_case);
        for (word, ignores_case) in asked {
            let spellings = [word.clone(), word.to_ascii_lowercase(), word.to_ascii_uppercase()];
            let text = spellings[..if *ignores_case { 3 } else { 1 }].iter().find(|&text| {
                !(*ignores_case && seen.contains(&(text.clone(), false)))
                    && matches(&pattern.hir, text.as_bytes())
            });
            if let Some(text) = text.filter(|text| !text.is_empty() && self.steps <= MOST_STEPS) {
                let hir = match ignores_case {
                    true => idioms::word_within(text, &pattern.hir),
                    false => idioms::word(text, false),
                };
                let walked = self.walk(case, text.bytes().next(), Some(text));
                let verdict = self.judge(case, Some(&hir), &walked);
                self.add(case, Some(hir), verdict, &walked);
            }
        }
        // What an action reads by hand depends on what opened it.
        let asks = walked.asks_first_byte || walked.reads_input;
        if asks && self.steps <= MOST_STEPS && size(&pattern.hir) <= LARGEST_SPLIT {
            return self.by_first_byte(case, pattern, walked);
        }
        let verdict = self.judge(case, Some(&pattern.hir), walked);
        self.add(case, Some(pattern.hir.clone()), verdict, walked);
    }

    fn by_first_byte(&mut self, case: Case<'_, 'a>, pattern: &Pattern, general: &Walked<'a>) {
        let mut groups: Vec<(Verdict, ClassBytes)> = Vec::new();
        for byte in first_bytes(&pattern.hir).iter().flat_map(|range| range.start()..=range.end()) {
            let walked = self.walk(case, Some(byte), None);
            let verdict = self.judge(case, Some(&pattern.hir), &walked);
            let is_apart = general.reads_input && b"\"'`".contains(&byte);
            match groups.iter_mut().find(|(known, _)| *known == verdict && !is_apart) {
                Some((_, bytes)) => bytes.union(&single(byte, false)),
                None => groups.push((verdict, single(byte, false))),
            }
        }
        let is_whole = groups.len() == 1;
        for (verdict, bytes) in groups {
            let hir = match &pattern.hir {
                whole if is_whole => Some(whole.clone()),
                one if one.properties().maximum_len() == Some(1) => {
                    Some(Hir::class(Class::Bytes(bytes)))
                }
                longer => starting_with(longer, &bytes),
            };
            self.add(case, hir.or_else(|| Some(Hir::fail())), verdict, general);
        }
    }

    fn walk(
        &mut self,
        case: Case<'_, 'a>,
        first_byte: Option<u8>,
        text: Option<&str>,
    ) -> Walked<'a> {
        let is_constant = &|name: &str| self.is_constant(name);
        let name = |index| self.spec.conditions.get_index(index).map_or("", |(name, _)| *name);
        let saved = case.saved.map(|(variable, index)| (variable, name(index)));
        let (before, is_one_byte) = match &case.rule.trigger {
            Trigger::Text(pattern) => {
                (self.user_action, pattern.hir.properties().maximum_len() == Some(1))
            }
            Trigger::EndOfInput => (None, false),
        };
        let actions: Vec<&Action> = before.into_iter().chain([case.action]).collect();
        let most_steps = if self.steps > MOST_STEPS { SHORT_WALK } else { LONG_WALK };
        let given = Given {
            condition: case.condition,
            saved,
            first_byte,
            is_one_byte,
            text,
            most_steps,
            is_constant,
        };
        let walked = walk(self.program, &actions, given);
        self.steps += walked.steps;
        walked
    }

    fn judge(&mut self, case: Case, pattern: Option<&Hir>, walked: &Walked<'a>) -> Verdict<'a> {
        let span = self.file.span(case.rule.pattern.clone());
        Judge { tokens: &mut self.tokens, spec: self.spec, modes: &self.modes, pattern, span }
            .verdict(walked)
    }

    /// Adds the rule for the part `hir` of its pattern; `<<EOF>>` has none.
    fn add(
        &mut self,
        case: Case<'_, 'a>,
        hir: Option<Hir>,
        verdict: Verdict<'a>,
        walked: &Walked<'a>,
    ) {
        for assumption in verdict.assumptions {
            if self.told.insert((case.rule.action.start, assumption.clone())) {
                self.warn(case.rule.pattern.clone(), assumption);
            }
        }
        self.report_unknown_calls(walked, case.rule.pattern.clone());
        let Some(effect) = verdict.effect.filter(|_| !case.conditions.is_empty()) else { return };
        let trigger = match (&case.rule.trigger, hir) {
            (Trigger::Text(whole), Some(hir)) => Trigger::Text(Pattern {
                hir,
                less: effect.less,
                more: effect.more,
                ..whole.clone()
            }),
            _ => Trigger::EndOfInput,
        };
        let rule = LexRule {
            trigger,
            modes: case.conditions.iter().map(|condition| self.modes[condition.index()]).collect(),
            emit: effect.emit,
            changes: effect.changes,
            span: self.file.span(case.rule.pattern.clone()),
        };
        self.rules.push(Lowered {
            rule,
            uses_text: walked.uses_text,
            reads_input: walked.reads_input,
            looks_up: verdict.looks_up,
            switches: verdict.switches,
            counts_up: walked.counts.iter().filter(|count| count.1).map(|count| count.0).collect(),
            closes: verdict.closes,
            tests_text: walked.asks_first_byte || !walked.asks_texts.is_empty(),
            requires: case.saved.map(|(variable, index)| (variable, self.modes[index])),
            saves: effect.saves,
        });
    }
}
