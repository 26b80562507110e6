//! Python's regular expressions: their syntax, and the widths that it gives them.

use regex_syntax::hir::{Hir, HirKind};

use crate::grammar::irregular::Irregular;

/// The flags that mean something else in the native syntax.
#[derive(Clone, Copy, Default)]
struct Flags {
    ascii: bool,
    multi_line: bool,
    verbose: bool,
}

impl Flags {
    /// Applies letters such as `im-x`, and gives those that are left to the native syntax.
    fn apply(&mut self, letters: &str) -> String {
        let (mut is_on, mut left) = (true, String::new());
        for letter in letters.chars() {
            match letter {
                'a' | 'u' => self.ascii = letter == 'a',
                'm' => self.multi_line = is_on,
                'x' => self.verbose = is_on,
                _ => left.push(letter),
            }
            is_on &= letter != '-';
        }
        left.trim_end_matches('-').to_owned()
    }
}

#[derive(Default)]
struct Translator<'s> {
    rest: &'s str,
    text: String,
    flags: Flags,
    /// For each open group: where it starts, the flags outside it, and whether it is atomic.
    open: Vec<(usize, Flags, bool)>,
    /// The name of each group that captures, by its number less one.
    names: Vec<String>,
    /// Where the operand of a repetition would start.
    operand: usize,
}

/// The same pattern in the native syntax, which needs no flags but `i` and `s`.
pub(super) fn translate(source: &str, flags: &str) -> String {
    let mut translator = Translator { rest: source, ..Translator::default() };
    translator.flags.apply(flags);
    while let Some(c) = translator.next() {
        translator.item(c);
    }
    translator.text
}

impl<'s> Translator<'s> {
    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Takes `opener`, some text that `is_valid`, and `closer`; and gives that text.
    fn between(
        &mut self,
        opener: &str,
        closer: char,
        is_valid: fn(&str) -> bool,
    ) -> Option<&'s str> {
        let (inner, rest) = self.rest.strip_prefix(opener)?.split_once(closer)?;
        is_valid(inner).then(|| self.rest = rest).map(|()| inner)
    }

    fn item(&mut self, c: char) {
        let start = self.text.len();
        match c {
            ' ' | '\t'..='\r' if self.flags.verbose => return,
            '#' if self.flags.verbose => {
                return self.rest = self.rest.split_once('\n').map_or("", |it| it.1);
            }
            '(' if self.between("?#", ')', |_| true).is_some() => return,
            '(' if let Some(name) = self.between("?P=", ')', |_| true) => {
                self.text += &format!(r"\k<{name}>")
            }
            '(' => return self.open_group(),
            ')' => return self.close_group(),
            '*' | '+' | '?' => return self.repeat(&c.to_string()),
            '{' if let Some(count) = self.between("", '}', is_count) => {
                return self.repeat(&format!(
                    "{{{}{count}}}",
                    if count.starts_with(',') { "0" } else { "" }
                ));
            }
            '[' => self.class(),
            '\\' => self.escape(false),
            '^' => self.text += if self.flags.multi_line { r"(?<![^\n])" } else { r"\A" },
            '$' => self.text += if self.flags.multi_line { r"(?![^\n])" } else { r"(?=\n?\z)" },
            '.' | '|' => self.text.push(c),
            _ => self.text += &by_number(c),
        }
        self.operand = start;
    }

    fn open_group(&mut self) {
        let is_flags = |letters: &str| letters.chars().all(|c| "aimsux-".contains(c));
        if let Some(letters) = self.between("?", ')', is_flags) {
            let left = self.flags.apply(letters);
            return self.text.extend((!left.is_empty()).then(|| format!("(?{left})")));
        }
        let is_atomic = self.eat("?>");
        self.open.push((self.text.len(), self.flags, is_atomic));
        let opener = if is_atomic {
            "(?:".to_owned()
        } else if let Some(letters) = self.between("?", ':', is_flags) {
            format!("(?{}:", self.flags.apply(letters))
        } else if let Some((around, _)) = Irregular::OPENERS.iter().find(|it| self.eat(&it.0[1..]))
        {
            (*around).to_owned()
        } else if self.rest.starts_with('?') && !self.rest.starts_with("?P<") {
            "(".to_owned()
        } else {
            // Atomic groups add groups of their own, so numbers would not hold.
            let name = self.between("?P<", '>', |_| true).map(str::to_owned);
            self.names.push(name.unwrap_or_else(|| format!("__{}", self.names.len())));
            format!("(?P<{}>", self.names[self.names.len() - 1])
        };
        self.text += &opener;
    }

    fn close_group(&mut self) {
        self.text.push(')');
        if let Some((start, flags, is_atomic)) = self.open.pop() {
            (self.operand, self.flags) = (start, flags);
            if is_atomic {
                self.make_atomic();
            }
        }
    }

    fn repeat(&mut self, operator: &str) {
        self.text += operator;
        if self.eat("?") {
            self.text.push('?');
        } else if self.eat("+") {
            self.make_atomic();
        }
    }

    /// A look-ahead is never tried again, so the operand is matched in one, and its text then taken.
    fn make_atomic(&mut self) {
        let (operand, name) =
            (self.text.split_off(self.operand), format!("__atomic_{}", self.rest.len()));
        self.text += &format!(r"(?:(?=(?P<{name}>{operand}))\k<{name}>)");
    }

    fn class(&mut self) {
        let opener = if self.eat("^") { "[^" } else { "[" };
        self.text += opener;
        let (start, mut may_range) = (self.text.len(), false);
        while let Some(c) = self.next() {
            let is_range = c == '-' && may_range && !self.rest.starts_with(']');
            may_range = !is_range && !self.text.ends_with('-');
            match c {
                ']' if self.text.len() > start => return self.text.push(c),
                '\\' => self.escape(true),
                _ if is_range => self.text.push(c),
                _ => self.text += &by_number(c),
            }
        }
    }

    fn escape(&mut self, in_class: bool) {
        let (whole, ascii) = (self.rest, self.flags.ascii);
        let digits =
            |radix, most| whole.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let (octal, decimal) = (digits(8, 3), digits(10, 2));
        let letter = self.next().unwrap_or('\\');
        let members = match letter.to_ascii_lowercase() {
            'd' => {
                if ascii {
                    "0-9"
                } else {
                    r"\d"
                }
            }
            's' => {
                if ascii {
                    r"\t-\r\x20"
                } else {
                    r"\s\x1c-\x1f"
                }
            }
            'w' => {
                if ascii {
                    "0-9A-Z_a-z"
                } else {
                    r"\p{L}\p{N}_"
                }
            }
            _ => "",
        };
        let native = match letter {
            'd' | 's' | 'w' => format!("[{members}]"),
            'D' | 'S' | 'W' => format!("[^{members}]"),
            _ if octal == 3 || octal > 0 && (in_class || letter == '0') => {
                self.rest = &whole[octal..];
                format!(r"\x{{{:x}}}", u32::from_str_radix(&whole[..octal], 8).unwrap_or(0))
            }
            '1'..='9' if !in_class => {
                self.rest = &whole[decimal..];
                let name = whole[..decimal]
                    .parse()
                    .ok()
                    .and_then(|number: usize| self.names.get(number - 1));
                format!(r"\k<{}>", name.map_or(&whole[..decimal], String::as_str))
            }
            'Z' => r"\z".to_owned(),
            'b' if in_class => r"\x08".to_owned(),
            'b' | 'B' if ascii => format!(r"(?-u:\{letter})"),
            // Lark can run on the `regex` module, which has properties.
            'p' | 'P' if let Some(name) = self.between("{", '}', |_| true) => {
                format!(r"\{letter}{{{name}}}")
            }
            _ if letter.is_ascii_alphanumeric() => format!(r"\{letter}"),
            _ => by_number(letter),
        };
        self.text += &native;
    }
}

fn by_number(c: char) -> String {
    if c.is_alphanumeric() { c.to_string() } else { format!(r"\x{{{:x}}}", u32::from(c)) }
}

fn is_count(text: &str) -> bool {
    !text.is_empty()
        && text.splitn(2, ',').all(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The length of `text` once Python has escaped it.
pub(super) fn escaped_length(text: &str) -> usize {
    text.chars().map(|c| 1 + usize::from("()[]{}?*+-|^$\\.&~# \t\n\r\u{b}\u{c}".contains(c))).sum()
}

/// The least and the most characters of a match.
pub(super) fn widths(hir: &Hir) -> [u64; 2] {
    widths_among(hir, &mut Vec::new())
}

/// `groups` has the index and the widths of each group so far.
fn widths_among(hir: &Hir, groups: &mut Vec<(u32, [u64; 2])>) -> [u64; 2] {
    let parts: Vec<_> = hir.kind().subs().iter().map(|part| widths_among(part, groups)).collect();
    match hir.kind() {
        HirKind::Literal(bytes) => [String::from_utf8_lossy(&bytes.0).chars().count() as u64; 2],
        HirKind::Class(_) => [1, 1],
        HirKind::Capture(group) => match Irregular::of(group) {
            Some(Irregular::Same(index)) => {
                groups.iter().rfind(|it| it.0 == index).map_or([0, 0], |it| it.1)
            }
            Some(_) => [0, 0],
            None => {
                groups.push((group.index, parts[0]));
                parts[0]
            }
        },
        HirKind::Repetition(it) => [
            parts[0][0].saturating_mul(it.min.into()),
            parts[0][1].saturating_mul(it.max.map_or(u64::MAX, u64::from)),
        ],
        HirKind::Alternation(_) => {
            parts.iter().fold([u64::MAX, 0], |all, one| [all[0].min(one[0]), all[1].max(one[1])])
        }
        _ => parts.iter().fold([0, 0], |all, one| {
            [all[0].saturating_add(one[0]), all[1].saturating_add(one[1])]
        }),
    }
}
