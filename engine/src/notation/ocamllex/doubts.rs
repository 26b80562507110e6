//! What an action may do to the token or the position without the reader's following it.

use super::paths::{Scope, raises};
use super::scan::{Kind, Word};

/// The fields of a `lexbuf` that decide what is matched next.
const POSITIONS: [&str; 4] = ["lex_curr_pos", "lex_buffer", "lex_buffer_len", "lex_eof_reached"];

/// With one of these near, a string beside a token need not be a plain keyword.
const GUARDS: [&str; 9] = ["remove", "when", "&&", "not", "!", "<>", "^", "sub", "sub_lexeme"];

/// The assumptions about `code`: an action, and then the definitions that it leads to.
pub(super) fn of(code: &[&[Word]], has_keywords: bool, scope: &Scope) -> Vec<String> {
    let words = || code.iter().copied().flatten();
    let mut found = Vec::new();
    let moves =
        |[field, arrow]: &[Word; 2]| POSITIONS.contains(&field.base()) && arrow.text == "<-";
    if code.iter().any(|words| words.array_windows().any(moves))
        || words().any(|it| it.base() == "flush_input")
    {
        found.push(
            "this action moves the position in `lexbuf`; assumed that it does not".to_owned(),
        );
    }
    if has_keywords && words().any(|word| GUARDS.contains(&word.base())) {
        found.push(
            "this action may test more than its text; assumed that each keyword always is one"
                .to_owned(),
        );
    }
    let calls_entry = |word: &Word| scope.entries.contains_key(word.text);
    let mut in_loop =
        code[0].iter().skip_while(|word| !matches!(word.text, "while" | "for" | "rec"));
    if in_loop.any(calls_entry) {
        found.push(
            "this action may call an entry point in a loop; assumed that it does so once"
                .to_owned(),
        );
    }
    for name in code.iter().flat_map(|words| foreign_readers(words, scope)) {
        found.push(format!(
            "`{name}` is in another file, and gets `lexbuf`; assumed that it reads nothing"
        ));
    }
    found.dedup();
    found
}

/// The functions of other modules that are applied to `lexbuf`.
fn foreign_readers<'s>(words: &[Word<'s>], scope: &Scope) -> Vec<&'s str> {
    let is_argument = |word: &&Word| {
        matches!(word.kind, Kind::Name | Kind::Literal)
            && !matches!(
                word.text,
                "in" | "then"
                    | "else"
                    | "if"
                    | "match"
                    | "with"
                    | "try"
                    | "begin"
                    | "do"
                    | "fun"
                    | "let"
            )
    };
    let head = |at: usize| words[..at].iter().rev().take_while(is_argument).last();
    let is_foreign = |word: &&Word| {
        word.kind == Kind::Name
            && word.text.contains('.')
            && word.text.starts_with(char::is_uppercase)
            && word.constructor().is_none()
            && !word.text.contains("Lexing.")
            && !raises(word.text)
            && !scope.definitions.contains_key(word.base())
    };
    let uses = (0..words.len()).filter(|&at| words[at].text == "lexbuf");
    uses.filter_map(head).filter(is_foreign).map(|word| word.text).collect()
}
