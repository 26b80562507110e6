//! The terminals of Lark's `common` and `unicode` modules.

use crate::grammar::document::{Branch, Item, Name, Rule};
use crate::grammar::ebnf::Expr;
use crate::source::Span;

/// Each name with its pattern, and the length that Lark's own pattern has.
const COMMON: [(&str, &str, usize); 27] = [
    ("DIGIT", "[0-9]", 5),
    ("HEXDIGIT", "[0-9A-Fa-f]", 21),
    ("INT", "[0-9]+", 10),
    ("SIGNED_INT", "[-+]?[0-9]+", 24),
    ("DECIMAL", r"[0-9]+\.[0-9]*|\.[0-9]+", 44),
    ("_EXP", "[Ee][-+]?[0-9]+", 31),
    ("FLOAT", r"[0-9]+[Ee][-+]?[0-9]+|(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?", 126),
    (
        "SIGNED_FLOAT",
        r"[-+]?(?:[0-9]+[Ee][-+]?[0-9]+|(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?)",
        140,
    ),
    ("NUMBER", r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?", 141),
    ("SIGNED_NUMBER", r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?", 155),
    ("_STRING_INNER", r"[^\n]*?", 3),
    ("_STRING_ESC_INNER", r"(?:[^\n\\]|\\.)*?", 18),
    ("ESCAPED_STRING", r#""(?:[^\n"\\]|\\.)*""#, 20),
    ("LCASE_LETTER", "[a-z]", 5),
    ("UCASE_LETTER", "[A-Z]", 5),
    ("LETTER", "[A-Za-z]", 15),
    ("WORD", "[A-Za-z]+", 20),
    ("CNAME", "[A-Za-z_][0-9A-Za-z_]*", 53),
    ("WS_INLINE", r"[\t ]+", 13),
    ("WS", r"[\t\n\f\r ]+", 12),
    ("CR", r"\r", 1),
    ("LF", r"\n", 1),
    ("NEWLINE", r"(?:\r?\n)+", 12),
    ("SH_COMMENT", "#.*", 6),
    ("CPP_COMMENT", "//.*", 9),
    ("C_COMMENT", r"/\*(?s:.)*?\*/", 13),
    ("SQL_COMMENT", "--.*", 7),
];

const UNICODE: [(&str, &str, usize); 2] =
    [("WS_INLINE", r"[\t \xa0]+", 10), ("WS", r"[\t\n\f\r \xa0]+", 13)];

/// Its terminals, all placed at `span`.
pub(super) fn module(name: &str, span: Span) -> Option<Vec<Rule>> {
    let terminals: &[_] = match name {
        "common" => &COMMON,
        "unicode" => &UNICODE,
        _ => return None,
    };
    let define = |&(name, source, length): &(&str, &str, usize)| {
        let pattern =
            Item::Pattern { source: source.to_owned(), flags: String::new(), length: Some(length) };
        Rule::new(Name::new(name, span), vec![Branch::of(Expr::leaf(pattern, span))], span)
    };
    Some(terminals.iter().map(define).collect())
}
