//! Tells a source's notation: by its extension, or else by its content.

use super::{heads, plain, unread};
use crate::grammar::Notation;
use crate::source::{Code, Diagnostic, Source};

pub(super) fn notation(source: &Source) -> Result<Notation, Diagnostic> {
    let named = Notation::of_file(source.name());
    // Other tools use these extensions too.
    if matches!(named, None | Some(Notation::Ebnf | Notation::Bison)) {
        unread::refuse(source)?;
    }
    Ok(named.unwrap_or_else(|| match by_content(source.text()) {
        guess @ (Notation::Plain | Notation::Native) => pasted(source.text(), guess),
        certain => certain,
    }))
}

pub(super) fn is_native_by_content(source: &Source, notation: Notation) -> bool {
    notation == Notation::Native && Notation::of_file(source.name()).is_none()
}

/// Tells ABNF, EBNF and bare yacc rules from the plain or native grammar that `guess` says.
fn pasted(text: &str, guess: Notation) -> Notation {
    let heads = heads::all(text);
    let lines = || text.lines().map(str::trim);
    let declares = |words: &[&str]| lines().any(|line| starts_with_any(line, words));
    let first_line = lines().find(|line| !line.is_empty() && !line.starts_with(['#', '/', '%']));
    let is_plain = guess == Notation::Plain && first_line.is_some_and(plain::is_rule);
    match heads::commonest_definer(&heads) {
        _ if guess == Notation::Native
            && declares(&["%skip", "%mode", "%fragment", "%external", "%characters"]) =>
        {
            guess
        }
        _ if declares(&["%characters"]) => Notation::Native,
        Some("=") if !is_plain && is_abnf(text, &heads) => Notation::Abnf,
        Some("=") if !is_plain => Notation::Ebnf,
        Some(":" | "::")
            if !is_plain
                && !declares(&["%"])
                && (!ends_rules_with_semicolons(text)
                    || heads::has_one_alternative_a_line(text, &heads)
                        && !text.trim_end().ends_with(';')) =>
        {
            Notation::Ebnf
        }
        Some(":" | "::") | None => guess,
        Some(_) if guess == Notation::Native || declares(&["%"]) => guess,
        Some(_)
            if !is_plain
                || plain::is_surely_ebnf(text)
                || heads.iter().any(|head| head.label.starts_with('['))
                    && text.contains("::=")
                    && text.contains(['\'', '"']) =>
        {
            Notation::Ebnf
        }
        Some(_) => guess,
    }
}

fn ends_rules_with_semicolons(text: &str) -> bool {
    text.lines().any(|line| {
        line.split(['#', '/']).next().unwrap_or_default().trim_end().ends_with(';')
            || line.trim_end().ends_with(';')
    })
}

fn is_abnf(text: &str, heads: &[heads::Head]) -> bool {
    let signs = ["%x", "%d", "%b", "%s\"", "%i\"", "=/", "= *", "1*", " *(", "1#", "[Page "];
    let code = || {
        text.lines().map(|line| {
            line.split(';').next().unwrap_or_default().split('"').step_by(2).collect::<String>()
        })
    };
    let has_prefix_star = |line: &str| {
        line.match_indices(" *")
            .any(|(at, _)| line[at + 2..].starts_with(|c: char| c.is_alphanumeric() || c == '['))
    };
    let is_terminated = heads.iter().any(|head| head.rest.ends_with([';', '.']))
        && !signs.iter().any(|sign| text.contains(sign));
    let is_ebnf = || code().any(|line| line.contains(['|', '{', '\'', ',']));
    text.contains("[Page ")
        || !is_terminated
            && !is_ebnf()
            && code().any(|line| {
                signs.iter().any(|sign| line.contains(sign))
                    || line.contains(" / ")
                    || has_prefix_star(&line)
            })
}

/// A file that is given as a lexer is taken for one, unless its extension says otherwise.
pub(super) fn lexer_notation(source: &Source) -> Notation {
    Notation::of_file(source.name()).unwrap_or_else(|| match by_content(source.text()) {
        Notation::Plain | Notation::Native => Notation::Native,
        Notation::Ocamllex => Notation::Ocamllex,
        _ => Notation::Flex,
    })
}

pub(super) fn refuse_binary(source: &Source) -> Result<(), Diagnostic> {
    let Some(at) = source.text().find('\0') else { return Ok(()) };
    Err(Code::Encoding
        .error("this looks like a binary file: it holds a NUL byte")
        .at(source.place(at..at + 1))
        .with_help("a grammar or lexer is a text file"))
}

fn by_content(text: &str) -> Notation {
    let lines: Vec<&str> = text.split(['\n', '\r']).map(str::trim).collect();
    if lines.iter().any(|line| is_antlr_header(line)) {
        return Notation::Antlr;
    } else if lines
        .iter()
        .any(|line| starts_with_any(line, &["%import ", "%ignore ", "%declare ", "?start"]))
    {
        return Notation::Lark;
    }
    if let Some(divider) = lines.iter().position(|line| line.starts_with("%%")) {
        return with_sections(&lines[..divider], &lines[divider..]);
    }
    if lines.iter().any(|line| is_ocamllex_entry(line)) && text.contains("parse") {
        return Notation::Ocamllex;
    }
    let first_rule = lines.iter().find_map(|line| match line {
        _ if line.starts_with(['#', '/']) => None,
        _ if starts_with_any(line, &["%token", "%skip", "%mode", "%fragment", "%external"]) => {
            Some(Notation::Native)
        }
        _ if line.starts_with('%') => None,
        _ if plain::is_rule(line) => Some(Notation::Plain),
        _ => is_colon_rule(line).then_some(Notation::Native),
    });
    first_rule.unwrap_or(Notation::Plain)
}

fn is_antlr_header(line: &str) -> bool {
    let words: Vec<&str> =
        line.split_once(';').map_or("", |(header, _)| header).split_whitespace().collect();
    matches!(words[..], ["grammar", name] | ["lexer" | "parser", "grammar", name] if name.chars().all(|c| c.is_alphanumeric() || c == '_'))
}

/// bison, menhir and flex all divide a file with `%%`.
fn with_sections(declarations: &[&str], rules: &[&str]) -> Notation {
    let declares = |words: &[&str]| declarations.iter().any(|line| starts_with_any(line, words));
    if declarations.contains(&"%lex") {
        return Notation::Bison;
    }
    if declares(&["%option", "%x ", "%s ", "%x\t", "%s\t"]) {
        return Notation::Flex;
    }
    let is_menhir = |line: &&str| {
        starts_with_any(line, &["(*", "%inline", "%public", "let ", "open ", "%start <", "%start<"])
    };
    let is_bison = declares(&["%union", "%define", "%code", "%expect", "#include"]);
    if !is_bison && declarations.iter().chain(rules).any(is_menhir) {
        return Notation::Menhir;
    }
    let first_rule = (rules.iter().map(|line| line.trim_start_matches('%').trim_start()))
        .skip_while(|line| line.is_empty() || starts_with_any(line, &["/*", "*", "//"]))
        .take(2);
    let has_rule = is_colon_rule(&first_rule.collect::<Vec<_>>().join(" "));
    if has_rule || declares(&["%token", "%left", "%right", "%nonassoc", "%type", "%union"]) {
        Notation::Bison
    } else {
        Notation::Flex
    }
}

fn starts_with_any(line: &str, words: &[&str]) -> bool {
    words.iter().any(|word| line.starts_with(word))
}

fn is_ocamllex_entry(line: &str) -> bool {
    let Some((head, rest)) = line.strip_prefix("rule ").and_then(|rest| rest.split_once('='))
    else {
        return false;
    };
    head.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && (rest.is_empty() || starts_with_any(rest.trim_start(), &["parse", "shortest"]))
}

/// `name :`, `name(parameters) :`, or a colon that goes on from the line before.
fn is_colon_rule(line: &str) -> bool {
    line.split_once(':').is_some_and(|(head, _)| {
        let name = head.split('(').next().unwrap_or(head).trim_end();
        name.starts_with('`') || name.chars().all(|c| c.is_alphanumeric() || "_-.'".contains(c))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_tells_the_notation() {
        let samples = [
            ("S -> a : b", Notation::Plain),
            ("%left +\n<e> ::= <e> + <e>", Notation::Plain),
            ("# s: a comment\nS := a", Notation::Plain),
            ("s : \"->\" ;", Notation::Native),
            ("s:\"->\";", Notation::Native),
            ("%left \"+\"\ns\n  : \"a\" ;", Notation::Native),
            ("%token A /a/", Notation::Native),
            ("%%\ns: 'a';", Notation::Bison),
            ("%token A\n%%\ns: A;", Notation::Bison),
            ("%token A\n%start <int> s\n%%\ns: A { 1 }", Notation::Menhir),
            ("D [0-9]\n%%\n{D}+ return N;", Notation::Flex),
            ("%%\n\":\" return ':';", Notation::Flex),
            ("rule token = parse\n | 'a' { A }", Notation::Ocamllex),
        ];
        for (text, expected) in samples {
            assert_eq!(notation(&Source::new("grammar", text)).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn an_extension_outranks_the_content() {
        assert_eq!(notation(&Source::new("a.b/G.CFG", "s : x ;")).unwrap(), Notation::Plain);
    }
}
