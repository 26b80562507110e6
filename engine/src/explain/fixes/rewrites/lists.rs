//! Turns a list round, or folds in the separator that may end it.

use super::inline::is_plain;
use crate::explain::fixes::actions::{Edits, Renumbered, edited, is_idle, refers_to, renumbered};
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::{Site, Version};
use crate::grammar::NontermId;

/// A rule of two alternatives: an item or nothing, and the list with one more.
struct List<'v> {
    name: &'v str,
    shortest: Site<'v>,
    longer: Site<'v>,
    is_right_recursive: bool,
    /// How many parts an item has, and how many stand between it and the list.
    item: usize,
    separator: usize,
}

pub(super) fn rewrites(version: &Version, head: NontermId) -> Vec<Patch> {
    let Some(list) = List::of(version, head) else { return Vec::new() };
    [list.turned(version), list.folded(version)].into_iter().flatten().collect()
}

impl<'v> List<'v> {
    fn of(version: &'v Version, head: NontermId) -> Option<Self> {
        let name = version.written_name(head)?;
        let mut sites: [Site; 2] = version.definition(name).try_into().ok()?;
        sites.sort_by_key(|site| site.branch().parts.len());
        let [item, symbols] = sites.map(|site| version.symbols(site));
        let is_right_recursive = *symbols.last()? == name;
        let rest = if is_right_recursive {
            &symbols[..symbols.len() - 1]
        } else {
            symbols.strip_prefix(&[name])?
        };
        let repeats_item =
            if is_right_recursive { rest.starts_with(&item) } else { rest.ends_with(&item) };
        let is_simple = |site: &Site| {
            version.stands_alone(*site) && site.branch().parts.iter().all(|it| !it.is_action)
        };
        // Here a label is no part of an action, so nothing would say that it now names another item.
        let is_simple = |site: &Site| {
            is_simple(site) && (version.syntax().has_precedence || is_plain(site.rule))
        };
        (repeats_item && !rest.is_empty() && !rest.contains(&name) && sites.iter().all(is_simple))
            .then(|| List {
                name,
                shortest: sites[0],
                longer: sites[1],
                is_right_recursive,
                item: item.len(),
                separator: rest.len() - item.len(),
            })
    }

    fn turned(&self, version: &Version) -> Option<Patch> {
        let (written, last) = (self.longer.branch(), self.item + self.separator);
        // For each new position, the old one.
        let order: Vec<usize> = match self.is_right_recursive {
            true => [last].into_iter().chain(self.item..last).chain(0..self.item).collect(),
            false => (self.separator + 1..=last).chain(1..=self.separator).chain([0]).collect(),
        };
        let side = if self.is_right_recursive { "left" } else { "right" };
        let mut patch =
            Patch::new(format!("turn the list `{}` round, to recur on the {side}", self.name));
        let parts = order.iter().map(|&old| version.at(&written.parts[old].range));
        let end = written.parts.last()?.range.end;
        let between = if version.text()[written.parts[0].range.end..].starts_with(';') {
            "; "
        } else {
            version.between_parts()
        };
        patch.replace(written.parts[0].range.start..end, parts.collect::<Vec<_>>().join(between));
        if let Some(action) = &written.action {
            let moved = |number: usize| order.iter().position(|&old| old + 1 == number);
            let code = renumbered(version.at(action), |number| {
                Renumbered::To(moved(number).map_or(number, |at| at + 1))
            })?;
            patch.replace(action.clone(), code);
            let note =
                format!("the action of `{}` now meets the items in the opposite order", self.name);
            patch.by_hand.push((action.start, note));
        } else if let Some(action) = &self.shortest.branch().action {
            let note =
                format!("the action of `{}` now runs at the other end of the list", self.name);
            patch.by_hand.push((action.start, note));
        }
        Some(patch)
    }

    /// Where every use is `list separator?`, the list gets the alternative `item separator` instead.
    fn folded(&self, version: &Version) -> Option<Patch> {
        if !self.is_right_recursive
            || self.separator != 1
            || self.item == 0
            || version.is_start(self.name)
        {
            return None;
        }
        let separator = version.symbols(self.longer)[self.item];
        let mut patch =
            Patch::new(format!("fold the trailing {separator} into the list `{}`", self.name));
        let mut options = Vec::new();
        for site in version.sites().filter(|site| version.name_of(site.rule) != self.name) {
            let (symbols, written) = (version.symbols(site), site.branch());
            let Some(at) = symbols.iter().position(|&it| it == self.name) else { continue };
            let option = written.parts.get(at + 1).filter(|it| it.range == it.symbol)?;
            options.push(symbols[at + 1]);
            patch.traded.push(symbols[at + 1].to_owned());
            if !is_option_of(version, symbols[at + 1], separator) {
                return None;
            }
            patch.replace(written.parts[at].range.end..option.range.end, "");
            for action in version.actions(site) {
                if refers_to(version.at(action), symbols[at + 1]) {
                    return None;
                }
                let code = renumbered(version.at(action), |number| match number.cmp(&(at + 2)) {
                    std::cmp::Ordering::Less => Renumbered::To(number),
                    std::cmp::Ordering::Equal => Renumbered::Gone,
                    std::cmp::Ordering::Greater => Renumbered::To(number - 1),
                });
                patch.replace(action.clone(), code?);
            }
        }
        let written = self.shortest.branch();
        let end = written.parts.last()?.range.end;
        let between = if version.at(&self.shortest.rule.colon) == ":=" {
            "; "
        } else {
            version.between_parts()
        };
        let ended: Edits = vec![(end..end, format!("{between}{separator}"))];
        let texts = [
            version.at(&written.range).to_owned(),
            edited(version.text(), written.range.clone(), ended)?,
        ];
        patch.replace_alternative(version, self.shortest, &texts);
        if version.mentions(options.first()?) == options.len()
            && options.iter().all(|it| *it == options[0])
        {
            patch.retire_rule(version, options[0], "no longer run, and are kept in a comment");
        } else {
            let sites = options.iter().flat_map(|option| version.definition(option));
            for action in sites.flat_map(|site| version.actions(site)) {
                let note = format!("this action no longer runs after `{}`", self.name);
                patch
                    .by_hand
                    .extend((!is_idle(version.at(action))).then_some((action.start, note)));
            }
        }
        (options.len() + 1 == version.mentions(self.name)).then_some(patch)
    }
}

/// Whether `symbol` derives `separator` and the empty word, and nothing else.
fn is_option_of(version: &Version, symbol: &str, separator: &str) -> bool {
    let mut bodies: Vec<_> =
        version.definition(symbol).into_iter().map(|it| version.symbols(it)).collect();
    bodies.sort();
    let forms =
        [format!("{separator}?"), format!("option({separator})"), format!("ioption({separator})")];
    bodies == [vec![], vec![separator]] || forms.iter().any(|form| form == symbol)
}
