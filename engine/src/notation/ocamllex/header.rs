//! What the header of an ocamllex file tells of its actions: its definitions and keyword tables.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::{self, Ending, Scope};
use super::scan::{Kind, Word};
use super::syntax::Case;
use crate::limits::{Halt, Limits};

pub(super) struct Header<'a, 's> {
    definitions: Vec<&'a [Word<'s>]>,
    /// For each name: its definitions, and the statements that use it, as those do that fill a table.
    by_name: FxHashMap<&'s str, Vec<usize>>,
}

impl<'a, 's> Header<'a, 's> {
    /// Adds to `scope` what each definition ends in.
    pub(super) fn read(
        words: &'a [Word<'s>],
        scope: &mut Scope<'s>,
        limits: &Limits,
    ) -> Result<Self, Halt> {
        let mut header = Header { definitions: definitions(words), by_name: FxHashMap::default() };
        for (index, &definition) in header.definitions.iter().enumerate() {
            // The name may stand in brackets, with its type.
            let name = definition
                .iter()
                .find(|word| word.text != "(")
                .filter(|word| word.kind == Kind::Name);
            let equals = definition.iter().position(|word| word.text == "=");
            let name = name
                .map(|word| word.text)
                .filter(|&name| name != "_" && !name.contains('.') && equals.is_some());
            if name.is_none_or(|name| name.starts_with('_')) {
                for word in definition {
                    header.by_name.entry(word.text).and_modify(|users| users.push(index));
                }
            }
            let Some((name, equals)) = name.zip(equals) else { continue };
            let parameters =
                definition[..equals].iter().map(|word| word.text).filter(|&text| text != name);
            let paths = paths::of(&definition[equals + 1..], parameters, scope, limits)?;
            let mut endings = paths::endings(&paths);
            if paths::raises(name) && endings.iter().all(|it| !matches!(it, Ending::Constructor(_)))
            {
                endings = vec![Ending::Raise];
            }
            scope.definitions.insert(name, endings);
            header.by_name.entry(name).or_default().push(index);
        }
        Ok(header)
    }

    /// An action, and the definitions that it leads to.
    pub(super) fn reach<'c>(&'c self, case: &'c Case<'s>) -> Vec<&'c [Word<'s>]> {
        let (mut code, mut reached) = (vec![case.action.as_slice()], FxHashSet::default());
        let mut done = 0;
        while let Some(words) = code.get(done) {
            let names = words.iter().filter(|word| word.kind == Kind::Name);
            let definitions = names.flat_map(|word| self.by_name.get(word.base())).flatten();
            code.extend(
                definitions
                    .filter(|&&index| reached.insert(index))
                    .map(|&index| self.definitions[index]),
            );
            done += 1;
        }
        code
    }
}

/// The header's definitions, each without its `let` or `and`, and its other statements.
fn definitions<'a, 's>(words: &'a [Word<'s>]) -> Vec<&'a [Word<'s>]> {
    let mut starts = IndexSet::from([0]);
    // A `let` is a definition if no `in` closes it; its `and`s are then definitions too.
    let mut open_lets: Vec<Vec<usize>> = Vec::new();
    for (index, word) in words.iter().enumerate() {
        match word.text {
            "let" => open_lets.push(vec![index]),
            "and" => open_lets.last_mut().into_iter().for_each(|group| group.push(index)),
            "in" => _ = open_lets.pop(),
            ";;" | "exception" | "type" | "external" | "module" | "open" | "include"
                if index > 0 =>
            {
                let is_local = ["|", "let", "with", "("].contains(&words[index - 1].text);
                if !is_local {
                    starts.insert(index);
                }
            }
            _ => {}
        }
    }
    starts.extend(open_lets.into_iter().flatten().chain([words.len()]));
    starts.sort_unstable();
    let pieces = starts.iter().zip(starts.iter().skip(1)).map(|(&start, &end)| &words[start..end]);
    let opens = |word: &&Word| matches!(word.text, "let" | "and" | "rec" | ";;");
    pieces.map(|piece| &piece[piece.iter().take_while(opens).count()..]).collect()
}
