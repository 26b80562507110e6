//! The terminals of Lark's `common`, `unicode` and `python` modules.

use crate::grammar::document::{Branch, Item, Name, Rule};
use crate::grammar::ebnf::Expr;
use crate::source::Span;

/// A name, its pattern, and the length that Lark's own pattern has. `{NAME}` stands for another terminal,
/// so that `%extend` and `%override` reach through it as they do in Lark.
type Terminal = (&'static str, &'static str, usize);

const COMMON: &[Terminal] = &[
    ("DIGIT", "[0-9]", 5),
    ("HEXDIGIT", "[A-Fa-f]|{DIGIT}", 21),
    ("INT", "{DIGIT}+", 10),
    ("SIGNED_INT", "[-+]?{INT}", 24),
    // Once pasted into another, `{INT}?` would be printed as the lazy `[0-9]+?`.
    ("DECIMAL", r"{INT}\.(?:{INT}|)|\.{INT}", 44),
    ("_EXP", "[Ee]{SIGNED_INT}", 31),
    ("FLOAT", "{INT}{_EXP}|{DECIMAL}{_EXP}?", 126),
    ("SIGNED_FLOAT", "[-+]?{FLOAT}", 140),
    ("NUMBER", "{FLOAT}|{INT}", 141),
    ("SIGNED_NUMBER", "[-+]?{NUMBER}", 155),
    ("_STRING_INNER", r"[^\n]*?", 3),
    ("_STRING_ESC_INNER", r"(?:[^\n\\]|\\.)*?", 18),
    ("ESCAPED_STRING", "\"{_STRING_ESC_INNER}\"", 20),
    ("LCASE_LETTER", "[a-z]", 5),
    ("UCASE_LETTER", "[A-Z]", 5),
    ("LETTER", "{UCASE_LETTER}|{LCASE_LETTER}", 15),
    ("WORD", "{LETTER}+", 20),
    ("CNAME", "(?:{LETTER}|_)(?:{LETTER}|{DIGIT}|_)*", 53),
    ("WS_INLINE", r"[\t ]+", 13),
    ("WS", r"[\t\n\f\r ]+", 12),
    ("CR", r"\r", 1),
    ("LF", r"\n", 1),
    ("NEWLINE", "(?:{CR}?{LF})+", 12),
    ("SH_COMMENT", "#.*", 6),
    ("CPP_COMMENT", "//.*", 9),
    ("C_COMMENT", r"/\*(?s:.)*?\*/", 13),
    ("SQL_COMMENT", "--.*", 7),
];

const UNICODE: &[Terminal] = &[("WS_INLINE", r"[\t \xa0]+", 10), ("WS", r"[\t\n\f\r \xa0]+", 13)];

const PYTHON: &[Terminal] = &[
    ("SLASH", "/", 1),
    ("AWAIT", "await", 5),
    ("ASYNC", "async", 5),
    ("NAME", r"[^\d\W]\w*", 10),
    ("COMMENT", "#.*", 6),
    ("_NEWLINE", r"(?:\r?\n[ \t]*|{COMMENT})+", 24),
    (
        "STRING",
        r#"(?i:r?[bfu]?|[bfu]r)(?:"(?!"")(?:[^\n\\]|\\.)*?"|'(?!'')(?:[^\n\\]|\\.)*?')"#,
        72,
    ),
    ("LONG_STRING", r#"(?i:r?[bfu]?|[bfu]r)(?s:"""(?:[^\\]|\\.)*?"""|'''(?:[^\\]|\\.)*?''')"#, 68),
    ("_SPECIAL_DEC", "[0-9](?:_?[0-9])*", 21),
    ("DEC_NUMBER", "0(?:_?0)*(?![1-9])|[1-9](?:_?[0-9])*", 48),
    ("HEX_NUMBER", "0[Xx](?:_?[0-9A-Fa-f])+", 40),
    ("OCT_NUMBER", "0[Oo](?:_?[0-7])+", 24),
    ("BIN_NUMBER", "0[Bb](?:_?[01])+", 24),
    ("_EXP", "[Ee][-+]?{_SPECIAL_DEC}", 42),
    ("DECIMAL", r"{_SPECIAL_DEC}\.{_SPECIAL_DEC}?|\.{_SPECIAL_DEC}", 77),
    ("FLOAT_NUMBER", "{_SPECIAL_DEC}{_EXP}|{DECIMAL}{_EXP}?", 192),
    ("IMAG_NUMBER", "(?:{FLOAT_NUMBER}|{_SPECIAL_DEC})[Jj]", 225),
];

/// Its terminals, each placed at the span that `place` gives for its name.
pub(super) fn module(module: &str, place: impl Fn(&str) -> Span) -> Option<Vec<Rule>> {
    let terminals = match module {
        "common" => COMMON,
        "unicode" => UNICODE,
        "python" => PYTHON,
        _ => return None,
    };
    let define = |&(name, source, length): &Terminal| {
        let (span, is_python) = (place(name), module == "python");
        let pattern = match is_python && ["SLASH", "AWAIT", "ASYNC"].contains(&name) {
            true => Item::Literal { text: source.to_owned(), caseless: false },
            false => Item::Pattern {
                source: source.to_owned(),
                flags: String::new(),
                length: Some(length),
            },
        };
        let is_raised = is_python && name.ends_with("_NUMBER") && name != "DEC_NUMBER";
        let rule =
            Rule::new(Name::new(name, span), vec![Branch::of(Expr::leaf(pattern, span))], span);
        Rule { priority: if is_raised { 2 } else { 0 }, ..rule }
    };
    Some(terminals.iter().map(define).collect())
}

/// The pattern of a terminal of the library, with what `replace` gives for each `{NAME}`.
pub(super) fn with_names<E>(
    pattern: &str,
    mut replace: impl FnMut(&str) -> Result<String, E>,
) -> Result<String, E> {
    let part = |(index, part)| if index % 2 == 1 { replace(part) } else { Ok(str::to_owned(part)) };
    pattern.split(['{', '}']).enumerate().map(part).collect()
}
