//! The macros by which a grammar's action steers bison's parser.

use super::Reader;
use super::scan::Word;
use crate::grammar::RecoveryActions;
use crate::notation::foreign::c_code::skip_opaque;
use crate::source::{Code, Span};

/// These end a parse, or start recovery, where the rules alone would go on.
const JUMPS: [&str; 4] = ["YYERROR", "YYABORT", "YYACCEPT", "YYBACKUP"];

/// After one of these, a statement may not run.
const BRANCHES: [&str; 8] = ["if", "else", "switch", "while", "for", "return", "goto", "?"];

impl Reader<'_> {
    /// Reads `yyerrok` and `yyclearin`, and reports whatever else would change the parse.
    pub(super) fn recovery_actions(&mut self, code: Word) -> RecoveryActions {
        if code.text.starts_with("%?") {
            let (message, help) = ("this predicate is taken to hold", "no code is run");
            self.warn(Code::AssumedCode, code.span, message.to_owned(), help);
        }
        let mut actions = RecoveryActions::default();
        // How deep the braces are, and whether the statement under way at the top is conditional.
        let (mut depth, mut is_conditional, mut may_have_left) = (0, false, false);
        for (offset, word) in words(code.text) {
            let start = code.span.start + offset as u32;
            let span = Span { start, end: start + word.len() as u32, ..code.span };
            match word {
                "{" | "(" => depth += 1,
                "}" | ")" => depth -= 1,
                "yyerrok" => actions.ends_recovery = true,
                "yyclearin" => actions.clears_lookahead = true,
                _ if JUMPS.contains(&word) || word == "yychar" => self.report_once(word, span),
                _ => {}
            }
            may_have_left |= JUMPS.contains(&word) || matches!(word, "return" | "goto");
            is_conditional = BRANCHES.contains(&word)
                || is_conditional && !(depth == 1 && matches!(word, ";" | "}"));
            if matches!(word, "yyerrok" | "yyclearin") && (is_conditional || may_have_left) {
                let message = format!("`{word}` depends on a condition; assumed that it runs");
                self.warn(Code::AssumedCode, span, message, "this matters only to `--recover`");
            }
        }
        actions
    }

    fn report_once(&mut self, word: &str, span: Span) {
        if self.reported.insert(word.to_owned()) {
            let message = format!(
                "`{word}` is not followed, here or later; assumed that the parse goes on by the rules"
            );
            self.warn(
                Code::AssumedCode,
                span,
                message,
                "no action is run, so the generated parser may stop where this one goes on",
            );
        }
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
}
