//! The lexers of jison and of grmtools (lrlex): one rule a line, whose pattern is a regular expression.

use std::ops::Range;

use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use super::dialects::block_end;
use crate::error::Error;
use crate::grammar::lexicon::{Emit, LexRule, Mode, ModeChange, ModeId, Pattern, Trigger};
use crate::grammar::{Draft, TermId};
use crate::limits::Limits;
use crate::notation::foreign::Foreign;
use crate::notation::native::patterns::Patterns;
use crate::source::{Code, Source, Span};

/// The pattern of an lrlex rule, and its token if it has one.
fn lrlex_rule(line: &str) -> Option<(&str, Option<&str>)> {
    let (pattern, action) = line.trim_end().rsplit_once([' ', '\t'])?;
    let token =
        ['"', '\''].iter().find_map(|&quote| action.strip_prefix(quote)?.strip_suffix(quote));
    (token.is_some() || action == ";").then_some((pattern.trim_end(), token))
}

fn lrlex_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text
        .split_inclusive('\n')
        .scan(0, |at, line| Some((std::mem::replace(at, *at + line.len()), line)));
    lines
        .skip_while(|(_, line)| line.trim_end() != "%%")
        .skip(1)
        .filter(|(_, line)| !line.trim().is_empty() && !line.starts_with("//"))
}

pub(in crate::notation) fn is_lrlex(source: &Source) -> bool {
    let rules = || lrlex_lines(source.text()).map(|(_, line)| lrlex_rule(line));
    rules().all(|rule| rule.is_some()) && rules().flatten().any(|(_, token)| token.is_some())
}

pub(in crate::notation) fn read_lrlex(
    grammar: &mut Foreign,
    index: u32,
    limits: &Limits,
) -> Result<(), Error> {
    let source = grammar.draft.sources[index as usize].clone();
    for (at, line) in lrlex_lines(source.text()) {
        let Some((pattern, token)) = lrlex_rule(line) else { continue };
        let span = Span::new(index, at..at + pattern.len());
        if pattern.starts_with('<')
            && pattern[1..].starts_with(char::is_alphabetic)
            && pattern.contains('>')
        {
            let fault = Code::Unsupported
                .error("lrlex's start states are not read")
                .at(source.place(span.range()));
            return Err(fault
                .with_help("write this lexer in the native notation, with `%mode`")
                .into());
        }
        // lrlex lets any mark be escaped, and its `.` takes a line end.
        let pattern = pattern.replace(r"\<", "<").replace(r"\>", ">");
        let hir = Patterns::new(&source, limits).parse(&pattern, "s", span.range())?;
        let emit = emit(&grammar.draft, token);
        grammar.draft.lexicon.rules.push(LexRule::simple(hir, emit, span));
    }
    Ok(())
}

/// A token that the grammar lacks is an error wherever it stands.
fn emit(draft: &Draft, token: Option<&str>) -> Emit {
    let find = |name| {
        draft
            .terminals
            .iter()
            .position(|terminal| terminal.name == name)
            .map_or(TermId::INVALID, TermId::new)
    };
    token.map_or(Emit::Skip, |name| Emit::Token(find(name)))
}

/// Reads the `%lex` section at `range` of the grammar's own text.
pub(super) fn read_jison(
    draft: &mut Draft,
    range: Range<usize>,
    limits: &Limits,
) -> Result<(), Error> {
    let source = draft.sources[0].clone();
    let text = &source.text()[..range.end];
    let options = text[range.clone()]
        .lines()
        .filter(|line| line.trim_start().starts_with("%options"))
        .collect::<String>();
    let (is_flex, flags) =
        (options.contains("flex"), if options.contains("case-insensitive") { "i" } else { "" });
    draft.lexicon.first_match = !is_flex;
    let (mut macros, mut inclusive, mut dividers, mut at) =
        (FxHashMap::default(), vec![ModeId::INITIAL], 0, range.start);
    while dividers < 2
        && let Some(start) = text[at..].find(|c: char| !c.is_whitespace()).map(|blanks| at + blanks)
    {
        limits.poll()?;
        let line = text[start..].lines().next().unwrap_or_default().trim_end();
        let past = |closer: &str| {
            text[start..].find(closer).map_or(text.len(), |length| start + length + closer.len())
        };
        at = start + line.len();
        match line.split_once(char::is_whitespace).unwrap_or((line, "")) {
            ("%%", _) => dividers += 1,
            _ if line.starts_with("/*") => at = past("*/"),
            _ if line.starts_with("%{") => at = past("%}"),
            _ if line.starts_with("//") => {}
            (keyword @ ("%s" | "%x"), names) => {
                for name in names.split_whitespace() {
                    inclusive.extend(
                        (keyword == "%s").then_some(ModeId::new(draft.lexicon.modes.len())),
                    );
                    draft.lexicon.modes.push(Mode::new(name));
                }
            }
            _ if line.starts_with('%') && dividers == 0 => {}
            (name, pattern) if dividers == 0 => {
                _ = macros.insert(name, jison_pattern(pattern.trim_start(), &macros).0)
            }
            _ => {
                let (modes, rule) = conditions(draft, line).unwrap_or((inclusive.clone(), line));
                let (mut regex, length) = jison_pattern(rule, &macros);
                let span = Span::new(0, at - rule.len()..at - rule.len() + length);
                let code_start = at - rule[length..].trim_start().len();
                at = match &text[code_start..] {
                    code if code.starts_with("%{") => {
                        code.find("%}").map_or(text.len(), |end| code_start + end + 2)
                    }
                    code if code.starts_with('{') => {
                        block_end(text.as_bytes(), code_start).unwrap_or(text.len())
                    }
                    _ => at,
                };
                // jison ends a keyword at a word's boundary.
                let last = rule[..length].trim_end_matches(['"', '\'']);
                if !is_flex
                    && last.ends_with(|c: char| c.is_alphanumeric() || c == '_')
                    && !last[..last.floor_char_boundary(last.len() - 1)].ends_with('\\')
                {
                    regex += r"\b";
                }
                let mut lowered =
                    LexRule { modes, ..LexRule::simple(Hir::empty(), Emit::Skip, span) };
                lowered.trigger =
                    match &rule[..length] {
                        "<<EOF>>" => Trigger::EndOfInput,
                        _ => Trigger::Text(Pattern::as_perl(
                            Patterns::new(&source, limits).parse(&regex, flags, span.range())?,
                        )),
                    };
                act(draft, &text[code_start..at], &mut lowered);
                draft.lexicon.rules.push(lowered);
            }
        }
    }
    Ok(())
}

fn mode(draft: &Draft, name: &str) -> Option<ModeId> {
    draft.lexicon.modes.iter().position(|mode| mode.name == name.trim()).map(ModeId::new)
}

/// The modes of a rule that starts with `<a,b>`, and the rest of it.
fn conditions<'l>(draft: &Draft, line: &'l str) -> Option<(Vec<ModeId>, &'l str)> {
    let (names, rule) = line.strip_prefix('<')?.split_once('>')?;
    let all = || (0..draft.lexicon.modes.len()).map(ModeId::new).collect();
    Some((
        if names == "*" {
            all()
        } else {
            names.split(',').map(|name| mode(draft, name)).collect::<Option<_>>()?
        },
        rule,
    ))
}

/// The pattern with which `text` starts, in the syntax of Rust's regex crate, and its length there.
fn jison_pattern(text: &str, macros: &FxHashMap<&str, String>) -> (String, usize) {
    let (mut regex, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next().filter(|c| !c.is_whitespace()) {
        let closed = |closer: char| {
            let mut is_escaped = false;
            let is_end = |&(_, c): &(usize, char)| {
                !std::mem::replace(&mut is_escaped, false) && {
                    is_escaped = c == '\\';
                    c == closer
                }
            };
            rest.char_indices().skip(1).find(is_end).map(|(at, _)| &rest[1..at])
        };
        let length = match first {
            '"' | '\'' if let Some(inside) = closed(first) => {
                regex += &format!(
                    "(?:{})",
                    regex_syntax::escape(&super::scan::literal_text(&rest[..inside.len() + 2]))
                );
                inside.len() + 2
            }
            '[' if let Some(inside) = closed(']') => {
                regex += &format!("[{}]", inside.replace(r"\[", "[").replace('[', r"\["));
                inside.len() + 2
            }
            '{' if let Some((name, pattern)) =
                closed('}').and_then(|name| macros.get_key_value(name)) =>
            {
                regex += &format!("(?:{pattern})");
                name.len() + 2
            }
            '\\' if let Some(escaped) = rest[1..].chars().next() => {
                regex += &if escaped.is_alphanumeric() {
                    format!("\\{escaped}")
                } else {
                    regex_syntax::escape(&escaped.to_string())
                };
                1 + escaped.len_utf8()
            }
            _ => {
                regex.push(first);
                first.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    (regex, text.len() - rest.len())
}

/// Takes the token and the changes of mode from an action, and warns if it holds anything else that counts.
fn act(draft: &mut Draft, code: &str, rule: &mut LexRule) {
    let argument = |after: &'_ str| {
        let after = after.trim_start_matches([' ', '(']);
        let quote = after.chars().next().filter(|c| "'\"".contains(*c))?;
        after[1..].split(quote).next().map(str::to_owned)
    };
    let mut is_doubtful = ["if", "less(", "more(", "unput(", "reject("].iter().any(|word| {
        code.contains(&format!(" {word}")) && !code.trim_start().starts_with("/*")
            || code.contains(&format!(".{word}"))
    });
    for (at, _) in code.match_indices("this.") {
        let call = &code[at + "this.".len()..];
        let pushed = call.strip_prefix("begin").or(call.strip_prefix("pushState"));
        rule.changes.extend(
            pushed.and_then(argument).and_then(|name| mode(draft, &name)).map(ModeChange::Push),
        );
        rule.changes.extend(call.starts_with("popState").then_some(ModeChange::Pop));
    }
    if let Some((_, returned)) = code
        .rsplit_once("return")
        .filter(|(before, _)| !before.contains("/*") || before.contains("*/"))
    {
        let token = argument(returned);
        is_doubtful |= token.is_none() && !returned.trim_matches([' ', ';', '}']).is_empty();
        rule.emit = emit(draft, token.as_deref());
        if rule.pattern().is_none() && rule.emit == Emit::Token(TermId::INVALID) {
            rule.emit = Emit::Skip;
        }
    }
    if is_doubtful {
        let warning = Code::AssumedCode.warning(
            "this action decides at run time; only its last `return` of a quoted name, and its changes of state, are taken",
        );
        draft.warnings.push(
            warning.at(draft.place(rule.span)).with_help("override the token in a `--lexer` file"),
        );
    }
}
