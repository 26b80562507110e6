//! A random grammar made into a program: with actions that print its tree, a flex lexer whose tokens
//! overlap, and inputs of which many are sentences.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use super::TOKENS;

/// Patterns, each with a text that it matches.
const PATTERNS: [(&str, &str); 16] = [
    ("a", "a"),
    ("b", "b"),
    ("c", "c"),
    ("ab", "ab"),
    ("a+", "aa"),
    ("[ab]c", "bc"),
    ("b[bc]*", "bb"),
    ("c|cc", "cc"),
    ("a?ba", "ba"),
    ("[a-c]{3}", "cab"),
    ("0", "0"),
    ("[01]+", "10"),
    ("1/[a-c ]", "1"),
    ("\"=1\"", "=1"),
    ("=|==", "="),
    ("=[a0]?", "=0"),
];

/// Rules that give no token. In `ASIDE`, the default rule takes all else.
const SKIPPING: [&str; 5] = [
    "\" \" ;",
    "[ ]+ ;",
    "\"#\"[^ ]* ;",
    "\"(\" BEGIN(ASIDE);\n<ASIDE>\")\" BEGIN(INITIAL);",
    "\"@\"a ;",
];
const NOISE: [&str; 12] = ["a", "b", "c", "0", "1", "=", " ", "@", "#", "(", ")", "(a)"];

const DECLARATIONS: [&str; 8] = [
    "",
    "",
    "",
    "",
    "%define lr.type ielr",
    "%define lr.type canonical-lr",
    "%define lr.default-reduction consistent",
    "%define parse.lac full",
];
const JUMPS: [&str; 7] = [
    "{ YYACCEPT; }",
    "{ YYACCEPT; }",
    "{ YYERROR; }",
    "{ YYABORT; }",
    "%?{ 0 }",
    "%?{ !1 }",
    "%?{ 1 }",
];

const HEAD: &str = r#"%{
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
int yylex(void);
void yyerror(const char *);
char *node(int, ...);
char *tree;
%}
%define api.value.type {char *}
"#;

/// For each line of its input, prints the dropped text, the verdict, and the tree or the offset of the error.
const DRIVER: &str = r#"
int steps, wrong;
void yyerror(const char *message) { wrong = yychar == YYEOF ? end : start; }
char *node(int count, ...) {
    if (++steps > 1000) longjmp(escape, 1);
    va_list parts;
    char *text; size_t size; FILE *out = open_memstream(&text, &size);
    va_start(parts, count);
    for (int at = 0; at < count; at++) fprintf(out, "%s%s", at ? " " : "(", va_arg(parts, char *));
    fputs(")", out);
    fclose(out);
    free(made[steps]);
    return made[steps] = tree = text;
}
/* With parse.lac, a parser can go round a cycle and run no action. */
void give_up(int signal) { longjmp(escape, 1); }
void allow(int microseconds) { setitimer(ITIMER_VIRTUAL, &(struct itimerval) {{0, 0}, {0, microseconds}}, 0); }
int main(void) {
    sigaction(SIGVTALRM, &(struct sigaction) {.sa_handler = give_up, .sa_flags = SA_NODEFER}, 0);
    for (char line[999]; fgets(line, sizeof line, stdin); ) {
        line[strlen(line) - 1] = steps = start = end = 0;
        wrong = -1;
        const char *volatile verdict = "rejected";
        yy_scan_string(line);
        BEGIN(INITIAL);
        allow(30000);
        if (!setjmp(escape) && !yyparse()) {
            verdict = has_jumped ? "prefix" : "accepted";
            if (has_jumped && (yychar == YYEOF || yychar == YYEMPTY && !yylex())) verdict = "early";
        }
        allow(0);
        if (!setjmp(escape)) while (yylex());
        printf("\t%s\t%d\t%s\n", verdict, wrong, strcmp(verdict, "accepted") ? "" : tree);
        has_jumped = 0;
        yylex_destroy();
    }
}
"#;

/// What the lexer's rules need, which would hide their meaning if it stood in their file.
pub const LEXER_FLAGS: [&str; 3] = [
    "-DYY_USER_ACTION=start = end; end += yyleng; asprintf(&yylval, \"<%s>\", yytext);",
    "-DECHO=if (*yytext != ' ') putchar(*yytext)",
    "-DYY_FATAL_ERROR(message)=longjmp(escape, 1)",
];

/// The files of a parser. Its tree has each token's text in `<` and `>`.
pub struct Program {
    /// The `.y` file.
    pub grammar: String,
    /// The `.l` file.
    pub lexer: String,
    /// Whether some action may end the parse.
    pub has_jumps: bool,
    /// Each rule's head and body.
    rules: Vec<(String, Vec<String>)>,
    /// For each token, texts that its rules match.
    samples: Vec<Vec<&'static str>>,
}

impl Program {
    /// `plain` is one of [`grammars`](super::grammars).
    pub fn new(plain: &str, rng: &mut Rng) -> Self {
        let (declarations, lines) = plain.split_once("%%\n").expect("two sections");
        let has_jumps = rng.u8(..3) == 0;
        let mut grammar = format!("{HEAD}{}\n{declarations}%%\n", pick(&DECLARATIONS, rng));
        let (mut rules, mut mid_rules) = (Vec::new(), 0);
        for line in lines.lines() {
            let (head, rest) = line.trim_end_matches(';').split_once(':').expect("a rule");
            let (body, mark) = rest.split_at(rest.find('%').unwrap_or(rest.len()));
            let mut body: Vec<String> = body.split_whitespace().map(str::to_owned).collect();
            rules.push((head.to_owned(), body.clone()));
            let jump = (has_jumps && rng.u8(..4) == 0).then(|| pick(&JUMPS, rng));
            if let Some(last) = jump.filter(|it| !it.contains("{ 1") && rng.u8(..3) == 0) {
                _ = writeln!(grammar, "{head}: {} {mark} {last};", body.join(" "));
                continue;
            }
            if let Some(inner) = jump {
                body.insert(rng.usize(..=body.len()), inner.to_owned());
                mid_rules += 1;
            }
            let part = |(word, number): (&String, usize)| match word.contains('{') {
                true => format!(", \"($@{mid_rules})\""),
                false => format!(", ${number}"),
            };
            let (parts, count) =
                (body.iter().zip(1..).map(part).collect::<String>(), body.len() + 1);
            let action = format!("{{ $$ = node({count}, \"{head}\"{parts}); }}");
            _ = writeln!(grammar, "{head}: {} {mark} {action};", body.join(" "));
        }
        let (lexer, samples) = lexer(rng);
        Program { grammar, lexer, has_jumps, rules, samples }
    }

    /// The C file that joins bison's `g.tab.c` and flex's `lex.yy.c`, once `YYACCEPT` in the first is `JUMP`.
    pub fn main() -> String {
        let before = "#define _GNU_SOURCE\n#include <setjmp.h>\nint start, end, has_jumped; jmp_buf escape; char *made[1001];";
        format!(
            "{before}\n#define JUMP has_jumped = 1; YYACCEPT\n#include \"g.tab.c\"\n#include \"lex.yy.c\"\n{DRIVER}"
        )
    }

    /// So many different inputs: sentences, and sentences that are cut short or damaged.
    pub fn inputs(&self, count: usize, rng: &mut Rng) -> BTreeSet<String> {
        let mut inputs = BTreeSet::new();
        while inputs.len() < count {
            let mut words = self.sentence(rng);
            while rng.u8(..3) == 0 {
                let at = rng.usize(..=words.len());
                match rng.u8(..5) {
                    0 => words.truncate(at),
                    1 if at < words.len() => _ = words.remove(at),
                    2 => words.insert(at, pick(&PATTERNS, rng).1),
                    _ => words.insert(at, pick(&NOISE, rng)),
                }
            }
            let spaced =
                words.iter().flat_map(|&word| [word, pick(&[" ", " ", " ", "  ", ""], rng)]);
            inputs.insert(spaced.collect());
        }
        inputs
    }

    fn sentence(&self, rng: &mut Rng) -> Vec<&'static str> {
        const MOST_WORDS: usize = 12;
        const MOST_STEPS: usize = 60;
        let (mut words, mut pending) = (Vec::new(), vec!["n0"]);
        for _ in 0..MOST_STEPS {
            let Some(symbol) = pending.pop().filter(|_| words.len() < MOST_WORDS) else { break };
            if let Some(token) = TOKENS.iter().position(|&token| token == symbol) {
                words.push(pick(&self.samples[token], rng));
                continue;
            }
            let rules: Vec<_> = self.rules.iter().filter(|rule| rule.0 == symbol).collect();
            pending.extend(pick(&rules, rng).1.iter().rev().map(String::as_str));
        }
        words
    }
}

/// A lexer with one or two patterns for each token, and the samples of those.
fn lexer(rng: &mut Rng) -> (String, Vec<Vec<&'static str>>) {
    let (mut patterns, mut samples) = (PATTERNS, vec![Vec::new(); TOKENS.len()]);
    rng.shuffle(&mut patterns);
    let mut rules: Vec<String> =
        SKIPPING.iter().filter(|_| rng.bool()).map(|&it| it.into()).collect();
    for (index, (pattern, sample)) in patterns[..rng.usize(TOKENS.len()..9)].iter().enumerate() {
        let token = index % TOKENS.len();
        rules.push(format!("{pattern} return {};", TOKENS[token]));
        samples[token].push(*sample);
    }
    rng.shuffle(&mut rules);
    let (option, blank) = if rng.u8(..6) == 0 { ("nodefault", "\" \" ;") } else { ("", "") };
    (format!("%option noyywrap {option}\n%x ASIDE\n%%\n{}\n{blank}\n", rules.join("\n")), samples)
}

fn pick<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.usize(..choices.len())]
}
