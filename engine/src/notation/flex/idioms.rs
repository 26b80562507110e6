//! What lexers commonly do in C across several rules, said again in lexical rules alone.

use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{Class, Hir};
use rustc_hash::FxHashSet;

use super::classes::{class_of, single};
use super::code::{Program, Value};
use super::file::File;
use super::regex::{matches, repeat};
use super::tokens::{Tokens, stem};
use crate::grammar::irregular::matches_empty;
use crate::grammar::lexicon::{Emit, LexRule, Mode, ModeChange, ModeId, Pattern, Trigger};
use crate::grammar::{Draft, TermId};
use crate::limits::{Halt, Limit};
use crate::source::Span;

pub(super) const OVERRIDE: &str =
    "if that is wrong, give a further `--lexer` file with lines such as `%token NAME /pattern/`";

/// A lexical rule, and what else is known of its action.
#[derive(Clone)]
pub(super) struct Lowered<'a> {
    pub(super) rule: LexRule,
    pub(super) uses_text: bool,
    pub(super) reads_input: bool,
    pub(super) looks_up: bool,
    pub(super) switches: Vec<(TermId, Vec<ModeChange>)>,
    pub(super) counts_up: Vec<&'a str>,
    pub(super) closes: Option<&'a str>,
    /// It depends on the text of the match, which it takes to start where the match does.
    pub(super) tests_text: bool,
    /// It holds only while this variable has this start condition saved.
    pub(super) requires: Option<(&'a str, ModeId)>,
    pub(super) saves: Vec<(&'a str, ModeId)>,
}

impl From<LexRule> for Lowered<'_> {
    fn from(rule: LexRule) -> Self {
        let counts_up = Vec::new();
        Lowered {
            rule,
            uses_text: false,
            reads_input: false,
            looks_up: false,
            switches: Vec::new(),
            counts_up,
            closes: None,
            tests_text: false,
            requires: None,
            saves: Vec::new(),
        }
    }
}

pub(super) fn word(text: &str, ignores_case: bool) -> Hir {
    Hir::concat(
        text.bytes().map(|byte| Hir::class(Class::Bytes(single(byte, ignores_case)))).collect(),
    )
}

/// `text`, with each letter in either case if `pattern` allows that there.
pub(super) fn word_within(text: &str, pattern: &Hir) -> Hir {
    let letter = |(at, byte): (usize, u8)| {
        let mut other = text.as_bytes().to_vec();
        other[at] ^= b'a' ^ b'A';
        Hir::class(Class::Bytes(single(
            byte,
            byte.is_ascii_alphabetic() && matches(pattern, &other),
        )))
    };
    Hir::concat(text.bytes().enumerate().map(letter).collect())
}

fn bytes(wanted: impl Fn(u8) -> bool) -> Hir {
    Hir::class(Class::Bytes(class_of(wanted)))
}

/// The mode that `rule` leads to from `mode`, unless that depends on the stack.
pub(super) fn destination(rule: &LexRule, mode: ModeId) -> Option<ModeId> {
    match rule.changes.last() {
        None => Some(mode),
        Some(ModeChange::Set(next) | ModeChange::Push(next)) => Some(*next),
        Some(ModeChange::Pop) => None,
    }
}

/// Lets `change` alter a copy of each rule for each of its modes that is `wanted`.
pub(super) fn alter_by_mode(
    rules: &mut Vec<Lowered>,
    wanted: impl Fn(&Lowered, ModeId) -> bool,
    change: impl Fn(&mut LexRule, ModeId),
) {
    for mut lowered in std::mem::take(rules) {
        let (altered, kept): (Vec<_>, _) =
            lowered.rule.modes.iter().partition(|&&m| wanted(&lowered, m));
        lowered.rule.modes = kept;
        for mode in altered {
            let mut copy = lowered.clone();
            copy.rule.modes = vec![mode];
            change(&mut copy.rule, mode);
            rules.push(copy);
        }
        if !lowered.rule.modes.is_empty() {
            rules.push(lowered);
        }
    }
}

/// Before each rule that looks its match up, adds the keywords that it might find: those of a
/// table in the file, or else the tokens that no rule returns, spelt as they are named.
pub(super) fn add_keywords(
    rules: &mut Vec<Lowered>,
    program: &Program,
    tokens: &mut Tokens,
    file: File,
) -> Result<(), Halt> {
    let returned: FxHashSet<TermId> = (rules.iter())
        .filter_map(|lowered| if let Emit::Token(id) = lowered.rule.emit { Some(id) } else { None })
        .collect();
    for lowered in std::mem::take(rules) {
        if let Some(pattern) = lowered.rule.pattern().filter(|_| lowered.looks_up) {
            let span = lowered.rule.span;
            let mut keywords = listed_keywords(&pattern.hir, program, tokens, span);
            let mut message =
                "the keywords that this rule finds are assumed to be those in the file's table";
            if keywords.is_empty() {
                keywords = named_keywords(&pattern.hir, tokens, &returned, program.folds_case);
                message =
                    "the tokens that no rule returns are assumed to be keywords, spelt as named";
            }
            if !keywords.is_empty() {
                tokens.draft.warnings.push(file.warning(span.range(), message.into(), OVERRIDE));
            }
            for (hir, id) in keywords {
                let trigger = Trigger::Text(Pattern { hir, ..pattern.clone() });
                let switch = lowered.switches.iter().find(|switch| switch.0 == id);
                let changes = switch.map_or(&lowered.rule.changes, |switch| &switch.1).clone();
                let rule =
                    LexRule { trigger, emit: Emit::Token(id), changes, ..lowered.rule.clone() };
                rules.push(rule.into());
            }
        }
        rules.push(lowered);
        file.limits.check(Limit::Rules, rules.len(), "the lexer")?;
    }
    Ok(())
}

fn listed_keywords(
    pattern: &Hir,
    program: &Program,
    tokens: &mut Tokens,
    span: Span,
) -> Vec<(Hir, TermId)> {
    let mut keywords = Vec::new();
    for (text, name) in &program.table_rows {
        if tokens.is_token(name) && !text.is_empty() && matches(pattern, text.as_bytes()) {
            let id = tokens.find(Value::Name(name), span);
            keywords.extend(id.map(|id| (word(text, program.folds_case), id)));
        }
    }
    keywords
}

fn named_keywords(
    pattern: &Hir,
    tokens: &Tokens,
    returned: &FxHashSet<TermId>,
    folds_case: bool,
) -> Vec<(Hir, TermId)> {
    let keyword = |id: TermId| {
        let terminal = &tokens.draft.terminals[id];
        if terminal.is_lookahead_variant() {
            return None;
        }
        let name = stem(&terminal.name);
        // `K_module` shows how it is spelt, and `SELECT` does not.
        let in_any_case = folds_case || name.contains(char::is_uppercase);
        let spellings =
            [name.to_ascii_lowercase(), name.to_owned()].map(|text| (text, in_any_case));
        let own = terminal.alias.iter().chain(Some(&terminal.name).filter(|_| terminal.literal));
        let mut texts = own.map(|text| (text.clone(), false)).chain(spellings);
        let (text, ignores_case) =
            texts.find(|(text, _)| !text.is_empty() && matches(pattern, text.as_bytes()))?;
        Some((word(&text, ignores_case), id))
    };
    let all = (TermId::RESERVED..tokens.draft.terminals.len()).map(TermId::new);
    all.filter(|id| tokens.is_used(*id) && !returned.contains(id)).filter_map(keyword).collect()
}

/// An action that calls `yyinput` after a comment's or string's opener reads to its usual end.
pub(super) fn read_on_by_hand(rules: &mut Vec<Lowered>, draft: &mut Draft, file: File) {
    let mut rests = Vec::new();
    for Lowered { rule, .. } in rules.iter_mut().filter(|lowered| lowered.reads_input) {
        let rest = rule.pattern().and_then(|pattern| usual_rest(&pattern.hir));
        let assumed = rest.as_ref().map_or("takes nothing", |(_, assumed)| assumed);
        let message = format!("this action reads input by itself; assumed that it {assumed}");
        let warning = file.warning(rule.span.range(), message, OVERRIDE);
        if draft.warnings.last() != Some(&warning) {
            draft.warnings.push(warning);
        }
        let Some((pattern, _)) = rest else { continue };
        let mode = ModeId::new(draft.lexicon.modes.len());
        let name = format!("INPUT_{}", rests.len() + 1);
        draft
            .lexicon
            .modes
            .push(Mode { may_end_input: matches_empty(&pattern.hir), ..Mode::new(name) });
        let changes = [&[ModeChange::Pop], &rule.changes[..]].concat();
        rests.push(LexRule {
            trigger: Trigger::Text(pattern),
            modes: vec![mode],
            changes,
            ..rule.clone()
        });
        (rule.emit, rule.changes) = (Emit::More, vec![ModeChange::Push(mode)]);
    }
    rules.extend(rests.into_iter().map(Lowered::from));
}

fn usual_rest(opener: &Hir) -> Option<(Pattern, &'static str)> {
    let texts = Extractor::new().extract(opener);
    let until = |closer| {
        let hir = Hir::concat(vec![repeat(bytes(|_| true), 0, None), word(closer, false)]);
        Some((Pattern { shortest: true, ..Pattern::new(hir) }, "reads to the end of the comment"))
    };
    match *texts.literals()?.first()?.as_bytes() {
        [b'/', b'*', ..] => until("*/"),
        [b'(', b'*', ..] => until("*)"),
        [b'{'] => until("}"),
        [b'/', b'/', ..] | [b'-', b'-'] | [b'#' | b';' | b'%', ..] => Some((
            Pattern::new(repeat(bytes(|byte| byte != b'\n'), 0, None)),
            "reads to the end of the line",
        )),
        [quote @ (b'"' | b'\'' | b'`')] => {
            let escape = Hir::concat(vec![word("\\", false), bytes(|_| true)]);
            let inside =
                Hir::alternation(vec![bytes(|byte| byte != quote && byte != b'\\'), escape]);
            let hir = Hir::concat(vec![repeat(inside, 0, None), Hir::literal([quote])]);
            Some((Pattern::new(hir), "reads to the closing quote"))
        }
        _ => None,
    }
}

/// flex copies out and skips a character that no rule matches. Lexers rely on that for white space;
/// any other text is reported.
pub(super) fn add_default_rules(rules: &mut Vec<Lowered>, modes: &[ModeId], is_switched_off: bool) {
    let rule = |pattern, emit, modes| {
        let (trigger, changes) = (Trigger::Text(pattern), Vec::new());
        Lowered::from(LexRule { trigger, modes, emit, changes, span: Span::default() })
    };
    let any = Pattern::new(bytes(|_| true));
    if !is_switched_off {
        let blank = Pattern::new(bytes(|byte| byte.is_ascii_whitespace()));
        rules.push(rule(blank, Emit::Skip, modes.to_vec()));
        rules.push(rule(Pattern { is_default: true, ..any }, Emit::Skip, modes.to_vec()));
        return;
    }
    // In flex, one unmatched character is longer than a match of nothing.
    let empty =
        rules.iter().filter(|it| it.rule.pattern().is_some_and(|it| matches_empty(&it.hir)));
    let matching_nothing: FxHashSet<&ModeId> = empty.flat_map(|it| &it.rule.modes).collect();
    let modes: Vec<ModeId> =
        modes.iter().filter(|it| matching_nothing.contains(it)).copied().collect();
    if !modes.is_empty() {
        rules.push(rule(any, Emit::Token(TermId::INVALID), modes));
    }
}

/// A lexer starts in the mode numbered 0, so `first` changes places with `INITIAL`.
pub(super) fn start_in(first: ModeId, rules: &mut [Lowered], draft: &mut Draft) {
    draft.lexicon.modes.swap(ModeId::INITIAL.index(), first.index());
    for Lowered { rule, .. } in rules {
        let entered = rule.changes.iter_mut().filter_map(|change| match change {
            ModeChange::Set(mode) | ModeChange::Push(mode) => Some(mode),
            ModeChange::Pop => None,
        });
        for mode in rule.modes.iter_mut().chain(entered) {
            *mode = match *mode {
                ModeId::INITIAL => first,
                other if other == first => ModeId::INITIAL,
                other => other,
            };
        }
    }
}
