//! Rules and their actions made into lexical rules.
//!
//! An action that looks at the start condition, at the match's first byte, or at its whole text is
//! followed once for each, and its rule is split accordingly.

use regex_syntax::hir::{Class, ClassBytes, Hir};
use rustc_hash::FxHashSet;

use super::classes::single;
use super::code::{Action, Given, Program, Walked, walk};
use super::counters;
use super::file::File;
use super::idioms::{self, Lowered};
use super::layout::{Rule, Spec};
use super::regex::{first_bytes, matches, size, starting_with};
use super::tokens::Tokens;
use super::verdict::{Judge, Verdict};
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
        steps: 0,
    };
    if let Some(code) = &program.active_entry_code {
        let message = "this code runs before every token; assumed that it changes nothing";
        let help = "if it picks a start symbol by a first token, use `--start`";
        lowering.tokens.draft.warnings.push(file.warning(code.clone(), message.into(), help));
    }
    let ends = spec.rules.iter().filter(|rule| matches!(rule.trigger, Trigger::EndOfInput));
    let own_ends: FxHashSet<ModeId> = ends.flat_map(|rule| rule.conditions.clone()).collect();
    // A rule counts once for each of its conditions.
    let mut uses = 0;
    for (rule, action) in spec.rules.iter().zip(&program.actions) {
        let applies = |condition: &ModeId| match rule.trigger {
            Trigger::EndOfInput => !own_ends.contains(condition),
            Trigger::Text(_) => !spec.conditions[condition.index()],
        };
        let conditions = match rule.conditions[..] {
            [] => (0..spec.conditions.len()).map(ModeId::new).filter(applies).collect(),
            _ => rule.conditions.clone(),
        };
        lowering.by_condition(Case { rule, action, conditions: &conditions, condition: None });
        uses += conditions.len();
        file.limits.check(Limit::Rules, uses.max(lowering.rules.len()), "the lexer")?;
    }
    let Lowering { mut rules, mut tokens, mut modes, .. } = lowering;
    counters::nest_comments(&mut rules);
    idioms::join_collected_text(&mut rules);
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
}

impl<'a> Lowering<'_, 'a, '_> {
    fn by_condition(&mut self, case: Case<'_, 'a>) {
        let walked = self.walk(case, None, None);
        if !walked.asks_condition || self.steps > MOST_STEPS {
            return self.by_text(case, &walked);
        }
        for one in case.conditions.chunks(1) {
            let condition = self.spec.conditions.get_index(one[0].index()).map(|(name, _)| *name);
            let case = Case { conditions: one, condition, ..case };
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
        for (text, ignores_case) in walked.asks_texts.iter().filter(|&asked| seen.insert(asked)) {
            if !text.is_empty()
                && matches(&pattern.hir, text.as_bytes())
                && self.steps <= MOST_STEPS
            {
                let hir = idioms::word(text, *ignores_case);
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
        let is_constant =
            &|name: &str| self.spec.conditions.contains_key(name) || self.tokens.is_token(name);
        let most_steps = if self.steps > MOST_STEPS { SHORT_WALK } else { LONG_WALK };
        let given = Given { condition: case.condition, first_byte, text, most_steps, is_constant };
        let walked = walk(self.program, case.action, given);
        self.steps += walked.steps;
        walked
    }

    fn judge(&mut self, case: Case, pattern: Option<&Hir>, walked: &Walked<'a>) -> Verdict<'a> {
        let span = self.file.span(case.rule.pattern.clone());
        Judge { tokens: &mut self.tokens, spec: self.spec, modes: &self.modes, pattern, span }
            .verdict(walked)
    }

    /// Adds the rule for the part `hir` of its pattern; `<<EOF>>` has none.
    fn add(&mut self, case: Case, hir: Option<Hir>, verdict: Verdict<'a>, walked: &Walked<'a>) {
        for assumption in verdict.assumptions {
            if self.told.insert((case.rule.action.start, assumption.clone())) {
                let warning =
                    self.file.warning(case.rule.pattern.clone(), assumption, idioms::OVERRIDE);
                self.tokens.draft.warnings.push(warning);
            }
        }
        let Some(effect) = verdict.effect.filter(|_| !case.conditions.is_empty()) else { return };
        let trigger = match (&case.rule.trigger, hir) {
            (Trigger::Text(whole), Some(hir)) => {
                let (at_line_start, trailing) = (whole.at_line_start, whole.trailing.clone());
                Trigger::Text(Pattern {
                    at_line_start,
                    trailing,
                    less: effect.less,
                    ..Pattern::new(hir)
                })
            }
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
        });
    }
}
