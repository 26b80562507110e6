//! The macros by which a grammar's action steers bison's parser.

use super::Reader;
use super::scan::Word;
use crate::grammar::assumption::Scope;
use crate::grammar::{Jump, RecoveryActions};
use crate::notation::foreign::c_code::{number_value, skip_opaque};
use crate::notation::predicates::{ASSUMED, HOW_TO_SET};
use crate::source::{Code, Span};

/// These end a parse, or start recovery, where the rules alone would go on.
const JUMPS: [(&str, Option<Jump>); 5] = [
    ("YYACCEPT", Some(Jump::Accept)),
    ("YYERROR", Some(Jump::Error)),
    ("YYABORT", Some(Jump::Abort)),
    ("YYNOMEM", Some(Jump::Abort)),
    ("YYBACKUP", None),
];

/// After one of these, a statement may not run.
const BRANCHES: [&str; 8] = ["if", "else", "switch", "while", "for", "return", "goto", "?"];

impl Reader<'_> {
    /// Reads `yyerrok`, `yyclearin` and a jump that is certain, and reports whatever else would change the parse.
    pub(super) fn recovery_actions(&mut self, code: Word) -> RecoveryActions {
        let mut actions = RecoveryActions::default();
        if let Some(predicate) = code.text.strip_prefix("%?") {
            let place = self.foreign.draft.place(code.span);
            let holds = self.predicates.whole(&place, predicate).or(constant(predicate));
            actions.jump = (holds == Some(false)).then_some(Jump::Refuse);
            if holds.is_none() {
                self.warn(Code::AssumedCode, code.span, ASSUMED.to_owned(), HOW_TO_SET);
            }
        }
        // How deep the braces are, and whether the statement under way at the top is conditional.
        let (mut depth, mut is_conditional, mut may_have_left) = (0, false, false);
        // Whether a statement that always runs could begin here.
        let mut is_between_statements = true;
        for (offset, word) in words(code.text) {
            let start = code.span.start + offset as u32;
            let span = Span { start, end: start + word.len() as u32, ..code.span };
            let jump = JUMPS.iter().find(|(name, _)| *name == word).map(|&(_, jump)| jump);
            match word {
                "{" | "(" => depth += 1,
                "}" | ")" => depth -= 1,
                "yyerrok" => actions.ends_recovery = true,
                "yyclearin" => actions.clears_lookahead = true,
                _ if let Some(Some(jump)) =
                    jump.filter(|_| is_between_statements && !may_have_left) =>
                {
                    return RecoveryActions { jump: Some(jump), ..actions };
                }
                _ if jump.is_some() || word == "yychar" => self.report_once(word, span),
                _ => {}
            }
            may_have_left |= jump.is_some() || matches!(word, "return" | "goto" | "break" | "#");
            let ends_statement = depth == 1 && matches!(word, ";" | "}");
            is_between_statements = ends_statement || is_between_statements && word == "{";
            is_conditional = BRANCHES.contains(&word) || is_conditional && !ends_statement;
            if matches!(word, "yyerrok" | "yyclearin") && (is_conditional || may_have_left) {
                let message = format!("`{word}` depends on a condition; assumed that it runs");
                self.warn(Code::AssumedCode, span, message, "this matters only to `--recover`");
                self.foreign.draft.scopes.insert(span, Scope::Productions(Vec::new()));
            }
        }
        actions
    }

    fn report_once(&mut self, word: &str, span: Span) {
        let message = format!(
            "`{word}` is not followed, here or in like places; assumed that the parse goes on by the rules"
        );
        if self.reported.insert(word.to_owned()) {
            let help = "no action is run, so the generated parser may stop where this one goes on";
            self.warn(Code::AssumedCode, span, message, help);
        } else {
            let draft = &mut self.foreign.draft;
            draft.like_places.push(Code::AssumedCode.warning(message).at(draft.place(span)));
        }
    }
}

/// Whether a predicate holds, if it is made of constants, comparisons of them, `!`, `&&` and `||`.
fn constant(predicate: &str) -> Option<bool> {
    let text: String = words(predicate).map(|(_, word)| word).collect();
    let inside = text.strip_prefix('{')?.strip_suffix('}')?;
    value(inside, DEEPEST_PREDICATE).map(|value| value != 0)
}

const DEEPEST_PREDICATE: usize = 32;

fn value(text: &str, depth: usize) -> Option<i64> {
    let depth = depth.checked_sub(1)?;
    for level in [&["||"][..], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"]] {
        let mut nesting = 0;
        let mut outside = text.char_indices().rev().filter(|&(_, c)| {
            nesting += i32::from(c == ')') - i32::from(c == '(');
            nesting == 0
        });
        let operator = |(at, _)| Some((at, *level.iter().find(|&it| text[at..].starts_with(it))?));
        let Some((at, operator)) = outside.find_map(operator) else { continue };
        let left = value(&text[..at], depth)?;
        let right = || value(&text[at + operator.len()..], depth);
        return Some(i64::from(match operator {
            "||" => left != 0 || right()? != 0,
            "&&" => left != 0 && right()? != 0,
            "!=" => left != right()?,
            _ => operator.contains(['<', '=', '>'][(left.cmp(&right()?) as i8 + 1) as usize]),
        }));
    }
    match text {
        "true" | "TRUE" => Some(1),
        "false" | "FALSE" | "NULL" | "nullptr" => Some(0),
        _ if let Some(operand) = text.strip_prefix('!') => {
            Some((value(operand, depth)? == 0).into())
        }
        _ if let Some(operand) = text.strip_prefix('-') => value(operand, depth)?.checked_neg(),
        _ if let Some(inside) = text.strip_prefix('(') => value(inside.strip_suffix(')')?, depth),
        _ => number_value(text),
    }
}

/// The names and marks of C code, with their offsets.
fn words(code: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        while let Some(end) = skip_opaque(code.as_bytes(), at) {
            at = code.ceil_char_boundary(end);
        }
        let rest = &code[at..];
        let name = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let length = name.max(rest.chars().next()?.len_utf8());
        at += length;
        Some((at - length, &rest[..length]))
    })
    .filter(|(_, word)| !word.trim().is_empty())
}
