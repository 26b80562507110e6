//! The list of examples. Each has a folder of its name beside `src`.

use crate::{Example, File};

macro_rules! file {
    ($folder:literal, $name:expr) => {
        File { name: $name, text: include_str!(concat!("../", $folder, "/", $name)) }
    };
}

macro_rules! example {
    ($name:literal, $extension:literal, [$($input:literal),+], $summary:literal) => {
        Example {
            name: $name,
            summary: $summary,
            grammar: file!($name, concat!($name, ".", $extension)),
            lexer: None,
            inputs: &[$(file!($name, $input)),+],
            cases: file!($name, concat!($name, ".cases")),
        }
    };
}

#[rustfmt::skip]
pub(crate) static EXAMPLES: &[Example] = &[
    example!("arith", "cfg", ["mixed.txt", "long.txt", "bracketed.txt"],
        "Naive arithmetic: ambiguous, for want of precedence"),
    example!("arith-layered", "cfg", ["mixed.txt", "bracketed.txt"],
        "Arithmetic with a layer for each precedence: SLR(1)"),
    example!("dangling-else", "cfg", ["nested.txt", "complete.txt"],
        "An else that two ifs can claim"),
    example!("english", "cfg", ["telescope.txt", "hill.txt"],
        "English, where a prepositional phrase attaches in several ways"),
    example!("palindromes", "cfg", ["even.txt", "odd.txt"],
        "Unambiguous, but not LR(k) for any k"),
    example!("cyclic", "cfg", ["one.txt", "two.txt"],
        "A symbol that derives itself: infinitely many trees"),
    example!("lalr-not-slr", "cfg", ["assign.txt", "value.txt"],
        "Assignment through pointers: LALR(1), but not SLR(1)"),
    example!("lr1-not-lalr", "cfg", ["first.txt", "second.txt"],
        "LR(1), with conflicts that only LALR's merging makes"),
    example!("lr2", "cfg", ["rules.txt"],
        "Rules with no terminator: needs two tokens of lookahead"),
    example!("json", "glr", ["small.json", "library.json"],
        "JSON, exactly as in RFC 8259"),
    example!("calc", "glr", ["negation.txt", "call.txt"],
        "Arithmetic in which precedence settles every conflict"),
    example!("imp", "glr", ["countdown.imp", "primes.imp"],
        "A small imperative language, with nested comments and string interpolation"),
    Example {
        lexer: Some(file!("imp-menhir", "imp-menhir.mll")),
        ..example!("imp-menhir", "mly", ["assign.imp", "collatz.imp"],
            "A small language for menhir and ocamllex: conflicts come if %inline goes")
    },
    example!("system-f", "glr", ["twice.f", "church.f"],
        "The polymorphic lambda calculus, in Greek or ASCII"),
    example!("regex", "glr", ["textbook.txt", "everyday.txt"],
        "Regular expressions, with a lexer mode for classes"),
    example!("lua", "glr", ["loop.lua", "routes.lua"],
        "Lua 5.4"),
    example!("sql", "glr", ["query.sql", "library.sql"],
        "The common core of SQL, with keywords in any case"),
    example!("c11", "glr", ["pointer-or-product.c", "words.c"],
        "C11 with no typedef hack: `T * x;` has two trees"),
    example!("gnu-c", "glr", ["extensions.i"],
        "C as `gcc -E` leaves it, with GNU's extensions"),
    example!("python", "glr", ["shapes.txt"],
        "Python 3.11: indentation and soft keywords"),
    example!("modern", "glr", ["tour.mod"],
        "A small language that lexes in context, with preferences and shaped trees"),
    example!("scannerless", "glr", ["twice.txt"],
        "Rules over characters, with follow restrictions and excluded words"),
];
