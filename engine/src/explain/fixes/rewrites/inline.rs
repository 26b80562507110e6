//! Writes a rule or an option out where it is used, so that the parser need not reduce it early,
//! and precedence sees its tokens.

use crate::explain::fixes::actions::{
    Edits, Renumbered, assigned_value, comment, edited, has_effects, is_constant, is_idle,
    is_pure_ocaml, only_hands_on, reaches_further, refers_to, renumbered, set_aside, uses_of,
};
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::{Site, Version};
use crate::grammar::document::Rule;
use crate::grammar::{Language, NontermId};

/// A rewrite that would make more alternatives than this is no help to a reader.
const MOST_ALTERNATIVES: usize = 40;

/// With at most this many users, the rule is also written out in each alone.
pub(super) const MOST_SINGLE_USERS: usize = 6;

/// One thing that can stand in the place of a symbol.
struct Variant<'v> {
    text: String,
    length: usize,
    /// The declared type of each of its symbols.
    types: Vec<Option<&'v str>>,
    action: Option<&'v str>,
    precedence: Option<&'v str>,
}

pub(super) fn rewrites(version: &Version, head: NontermId) -> Vec<Patch> {
    let Some(name) = version.written_name(head) else { return Vec::new() };
    let sites = version.definition(name);
    let is_recursive = version
        .cfg()
        .useful_rules(head)
        .any(|rule| version.cfg().rules[rule].nonterminals().any(|it| it == head))
        || version.uses(name).iter().any(|(site, _)| version.name_of(site.rule) == name);
    if version.is_start(name) || !sites.iter().all(|site| is_plain(site.rule)) {
        return Vec::new();
    } else if is_recursive {
        return Vec::from_iter(without_empty_list(version, name, &sites));
    } else if let Some(mark) = version.syntax().inline {
        return Vec::from_iter(marked_inline(version, name, mark, &sites));
    }
    let Some(variants) =
        sites.iter().map(|&site| variant(version, site)).collect::<Option<Vec<_>>>()
    else {
        return Vec::new();
    };
    let users = users(version, name);
    let mut choices = vec![&users[..]];
    if (2..=MOST_SINGLE_USERS).contains(&users.len()) {
        choices.extend(users.chunks(1));
    }
    let patch = |chosen: &[Site]| {
        let mut patch = Patch::new(match chosen {
            [one] => format!("write `{name}` out in `{}`", version.describe(*one)),
            _ => format!("write `{name}` out where it is used"),
        });
        patch.traded.push(version.cfg().nonterminals[head].name.clone());
        if write_out(version, &mut patch, name, chosen, &variants)? == version.mentions(name) {
            patch.delete_rule(version, name);
        }
        Some(patch)
    };
    choices.into_iter().filter(|chosen| !chosen.is_empty()).filter_map(patch).collect()
}

/// Whether trees lose no more than its node if it is written out.
pub(super) fn is_plain(rule: &Rule) -> bool {
    let is_named = rule.branches.iter().any(|it| it.label.is_some() || it.class.is_some());
    !is_named && !rule.keeps_tokens && rule.priority == 0 && rule.code.is_empty()
}

fn marked_inline(version: &Version, name: &str, mark: &str, sites: &[Site]) -> Option<Patch> {
    let (mut patch, rule) = (Patch::new(format!("mark `{name}` as `{mark}`")), sites[0].rule);
    match version.at(&rule.colon) {
        ":" => patch.insert(rule.name.span.range().start, format!("{mark} ")),
        _ => patch.replace(rule.colon.clone(), "=="),
    }
    let mut actions = sites.iter().flat_map(|&site| version.actions(site));
    if let Some(action) = actions.find(|action| !is_pure_ocaml(version.at(action))) {
        let note =
            format!("check that the code of `{name}` may wait until the rule that uses it ends");
        patch.by_hand.push((action.start, note));
    }
    patch.note_declarations_of(version, name);
    // menhir allows no attribute on a rule that it inlines.
    (!version.at(&rule.span.range()).contains("[@")).then_some(patch)
}

/// The alternatives of other rules that hold `name`.
fn users<'v>(version: &'v Version, name: &str) -> Vec<Site<'v>> {
    let others = version.sites().filter(|site| version.name_of(site.rule) != name);
    others.filter(|&site| version.symbols(site).contains(&name)).collect()
}

fn variant<'v>(version: &'v Version, site: Site<'v>) -> Option<Variant<'v>> {
    let written = site.branch();
    let is_simple =
        written.parts.iter().all(|part| !part.is_action) && written.attributes.is_empty();
    // A native part keeps its field. A name of bison's is of use to its own action only.
    let keeps_names = version.syntax().actions.is_none();
    let parts =
        written.parts.iter().map(|it| version.at(if keeps_names { &it.range } else { &it.symbol }));
    is_simple.then(|| Variant {
        text: parts.collect::<Vec<_>>().join(version.between_parts()),
        length: written.parts.len(),
        types: version.symbols(site).iter().map(|it| version.declared_type(it)).collect(),
        action: written.action.as_ref().map(|action| version.at(action)),
        precedence: written.precedence_mark.as_ref().map(|mark| version.at(mark)),
    })
}

/// Makes `list: ε | list item` a list of one or more, and writes its users with and without it.
fn without_empty_list(version: &Version, name: &str, sites: &[Site]) -> Option<Patch> {
    let (&[empty], &[longer]) = (
        &sites.iter().copied().filter(|site| site.branch().parts.is_empty()).collect::<Vec<_>>()[..],
        &sites.iter().copied().filter(|site| !site.branch().parts.is_empty()).collect::<Vec<_>>()[..],
    ) else {
        return None;
    };
    let uses = version.symbols(longer).into_iter().filter(|&it| it == name).count();
    if uses != 1 || version.symbols(longer).len() < 2 || !version.stands_alone(empty) {
        return None;
    }
    let nothing = variant(version, empty)?;
    let mut patch =
        Patch::new(format!("let `{name}` not be empty, and write its users with and without it"));
    let shortest = expansions(version, &mut patch, name, longer, std::slice::from_ref(&nothing))?;
    patch.replace_alternative(version, empty, &shortest);
    let (text, types) = (name.to_owned(), vec![version.declared_type(name)]);
    let itself = Variant { text, length: 1, types, action: None, precedence: None };
    let replaced = write_out(version, &mut patch, name, &users(version, name), &[nothing, itself])?;
    (replaced + 1 == version.mentions(name)).then_some(patch)
}

/// Replaces `name` in `users` by each of `variants`. Gives the number of uses replaced.
fn write_out(
    version: &Version,
    patch: &mut Patch,
    name: &str,
    users: &[Site],
    variants: &[Variant],
) -> Option<usize> {
    let (mut uses, mut alternatives) = (0, 0);
    for &user in users {
        let texts = expansions(version, patch, name, user, variants)?;
        uses += version.symbols(user).iter().filter(|&&it| it == name).count();
        alternatives += texts.len();
        patch.replace_alternative(version, user, &texts);
    }
    (alternatives <= MOST_ALTERNATIVES).then_some(uses)
}

/// The texts of `user` for every choice among `variants` at each use of `name`.
fn expansions(
    version: &Version,
    patch: &mut Patch,
    name: &str,
    user: Site,
    variants: &[Variant],
) -> Option<Vec<String>> {
    let mut choices: Vec<Vec<Option<&Variant>>> = vec![Vec::new()];
    for symbol in version.symbols(user) {
        let here: Vec<_> =
            if symbol == name { variants.iter().map(Some).collect() } else { vec![None] };
        choices = choices
            .iter()
            .flat_map(|front| here.iter().map(move |&it| [&front[..], &[it]].concat()))
            .collect();
        if choices.len() > MOST_ALTERNATIVES || !version.stands_alone(user) {
            return None;
        }
    }
    let mut work = Work::None;
    let texts = choices.iter().map(|choice| expansion(version, user, choice, &mut work)).collect();
    let described = version.describe(user);
    let note = match work {
        Work::None => return texts,
        Work::Check => format!(
            "check that the code of `{name}` may wait until `{described}` ends, and gives the same value there"
        ),
        Work::Join => format!("join the actions of `{name}` and `{described}`; see the comments"),
    };
    patch.by_hand.push((user.branch().range.start, note));
    texts
}

/// What is left to the user once actions are written out, the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Work {
    None,
    /// All code is live, but some runs later than it did, or among other types and names.
    Check,
    /// Some code is in comments.
    Join,
}

/// The text of `user`, in which each part with a variant is replaced by it.
fn expansion(
    version: &Version,
    user: Site,
    choice: &[Option<&Variant>],
    work: &mut Work,
) -> Option<String> {
    let (written, syntax) = (user.branch(), version.syntax());
    let mut edits = Edits::new();
    // For each part, how many symbols come before it afterwards.
    let (mut before, mut length) = (Vec::new(), 0);
    for (at, (part, variant)) in written.parts.iter().zip(choice).enumerate() {
        before.push(length);
        length += variant.map_or(1, |variant| variant.length);
        match variant {
            // ANTLR's label would name something else, or nothing.
            Some(_) if !syntax.has_precedence && part.range != part.symbol => return None,
            Some(Variant { length: 1, text, .. }) => {
                edits.push((part.symbol.clone(), spaced(version, part.symbol.clone(), text)))
            }
            Some(Variant { length: 0, .. }) if at + 1 < choice.len() => {
                let gap = &version.text()[part.range.end..written.parts[at + 1].range.start];
                let blanks = gap.len() - gap.trim_start_matches([' ', '\t', ';', ',']).len();
                edits.push((
                    part.range.start..part.range.end + blanks,
                    spaced(version, part.range.clone(), ""),
                ));
            }
            Some(variant) => {
                edits.push((part.range.clone(), spaced(version, part.range.clone(), &variant.text)))
            }
            None => {}
        }
    }
    if length == 0 {
        edits.last_mut()?.1 = syntax.empty.to_owned();
    }
    if let (Some(Some(Variant { precedence: Some(mark), .. })), None) =
        (choice.last(), &written.precedence_mark)
    {
        let end = written.parts.last()?.range.end;
        edits.push((end..end, format!(" {mark}")));
    }
    let values = Values { version, user, choice, before };
    let inner: Vec<&str> = choice.iter().flatten().filter_map(|variant| variant.action).collect();
    let mid_rule = written.parts.iter().filter(|part| part.is_action).map(|part| &part.symbol);
    for action in mid_rule {
        if !values.stay_the_same(version.at(action)) {
            *work = Work::Check.max(*work);
        }
        edits.push((action.clone(), values.adapted(version.at(action))?));
    }
    let own = written.action.as_ref().map(|action| version.at(action));
    let end = written.range.end..written.range.end;
    let is_busy = |code: &&str| !is_idle(code);
    match (own.and_then(|code| values.adapted(code)), own) {
        (Some(code), Some(own)) if values.takes_all_values(own) => {
            if !values.stay_the_same(own) {
                *work = Work::Check.max(*work);
            }
            edits.push((written.action.clone()?, code));
        }
        (_, None) if !inner.iter().any(is_busy) => {}
        // With no action, the value is that of the one symbol.
        (_, None) if choice.len() == 1 && !reaches_further(inner[0]) => {
            let [outer, own] = [version.name_of(user.rule), version.at(&written.parts[0].symbol)];
            if version.declared_type(outer) != version.declared_type(own) {
                *work = Work::Check.max(*work);
            }
            edits.push((end, format!(" {}", inner[0])))
        }
        (Some(code), _) if syntax.actions != Some(Language::Ocaml) => {
            *work = Work::Join;
            let aside = comment(&inner.join(" and "));
            edits.push((written.action.clone()?, format!("{aside} {code}")));
        }
        _ => {
            *work = Work::Join;
            let aside = set_aside(syntax, &[&inner[..], &Vec::from_iter(own)].concat());
            edits.push(
                written.action.clone().map_or((end, format!(" {aside}")), |action| (action, aside)),
            );
        }
    }
    edited(version.text(), written.range.clone(), edits).map(|text| text.trim().to_owned())
}

/// `text`, set off from whatever touches `range`.
fn spaced(version: &Version, range: std::ops::Range<usize>, text: &str) -> String {
    let gap = |next: Option<char>| {
        if next.is_some_and(|c| !c.is_whitespace() && !"[,".contains(c)) { " " } else { "" }
    };
    let (before, after) = (
        version.text()[..range.start].chars().next_back(),
        version.text()[range.end..].chars().next(),
    );
    format!("{}{text}{}", gap(before), gap(after))
}

/// The values of an alternative's parts, once some are written out.
struct Values<'a> {
    version: &'a Version,
    user: Site<'a>,
    choice: &'a [Option<&'a Variant<'a>>],
    before: Vec<usize>,
}

impl Values<'_> {
    /// `code` with the new numbers, if every value that it uses is still at hand.
    fn adapted(&self, code: &str) -> Option<String> {
        let binds_names = self.version.syntax().actions == Some(Language::Ocaml);
        for (part, variant) in self.user.branch().parts.iter().zip(self.choice) {
            let Some(variant) = variant else { continue };
            let (whole, symbol) = (self.version.at(&part.range), self.version.at(&part.symbol));
            let label = whole[symbol.len()..].trim_matches(['[', ']', ' ']);
            let is_named = if binds_names {
                whole != symbol
            } else {
                refers_to(code, symbol) || !label.is_empty() && refers_to(code, label)
            };
            if is_named && variant.text != symbol {
                return None;
            }
        }
        renumbered(code, |number| {
            match (self.choice.get(number - 1), self.before.get(number - 1)) {
                (Some(None | Some(Variant { action: None, length: 1.., .. })), Some(before)) => {
                    Renumbered::To(before + 1)
                }
                (Some(Some(Variant { action: Some(inner), .. })), Some(before)) => {
                    let value = assigned_value(inner)
                        .and_then(|it| renumbered(it, |number| Renumbered::To(before + number)));
                    match value {
                        Some(value)
                            if value.chars().all(|c| c.is_alphanumeric() || "_$".contains(c)) =>
                        {
                            Renumbered::Value(value)
                        }
                        Some(value) => Renumbered::Value(format!("({value})")),
                        None => Renumbered::Gone,
                    }
                }
                _ => Renumbered::Gone,
            }
        })
    }

    /// Whether each value that is put into `code` is surely the one that `code` got before. Any other
    /// expression may read a variable that has changed since, or lack the conversion to its type.
    fn stay_the_same(&self, code: &str) -> bool {
        let (version, symbols) = (self.version, self.version.symbols(self.user));
        let has_fractions = ["double", "float"].iter().any(|it| version.text().contains(it));
        self.choice.iter().zip(symbols).zip(1..).all(|((variant, symbol), number)| {
            let Some(variant) = variant.filter(|_| uses_of(code, number) > 0) else { return true };
            let value = variant.action.map_or(Some("$1"), assigned_value).unwrap_or_default();
            match value.strip_prefix('$').and_then(|it| it.parse::<usize>().ok()) {
                Some(inner) => variant.types.get(inner - 1) == Some(&version.declared_type(symbol)),
                None => {
                    is_constant(value)
                        && !has_fractions
                        && !(value.starts_with(char::is_alphabetic) && code.contains(value))
                        && only_hands_on(code, number)
                }
            }
        })
    }

    /// Whether each action that was written out only makes a value, which `code` uses.
    fn takes_all_values(&self, code: &str) -> bool {
        self.choice.iter().zip(1..).all(|(variant, number): (_, usize)| {
            variant.and_then(|it| it.action).is_none_or(|inner| {
                let uses = uses_of(code, number);
                is_idle(inner)
                    || assigned_value(inner)
                        .is_some_and(|it| uses == 1 || uses > 1 && !has_effects(it))
            })
        })
    }
}
