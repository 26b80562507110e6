//! The types of a grammar, and their Rust names: a type for each rule that trees show, with a
//! variant for each alternative.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::counts::{Contents, Kind};
use crate::grammar::{AlternativeId, Cfg, FieldId, NontermId, RuleId, Shown, Symbol};

pub(super) struct Type {
    pub(super) name: String,
    pub(super) variants: Vec<Variant>,
    /// The rules of `%collapse` that only pass their one child on.
    pub(super) passing: Vec<RuleId>,
}

pub(super) struct Variant {
    pub(super) name: String,
    pub(super) rules: Vec<RuleId>,
    pub(super) fields: Vec<Field>,
}

pub(super) struct Field {
    pub(super) name: String,
    /// The grammar's id of the field, or `NONE` if the grammar does not name it.
    pub(super) id: FieldId,
    pub(super) members: Vec<Member>,
    /// The name of the enum of its members, if it has several.
    pub(super) union: Option<String>,
    pub(super) count: Multiplicity,
    /// The tokens that it takes, if the grammar does not name it.
    pub(super) tokens: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Member {
    Token,
    /// An index into the types.
    Node(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Multiplicity {
    One,
    Optional,
    Many,
}

/// The rules of one label, or of one alternative that has none.
struct Group {
    head: NontermId,
    rules: Vec<RuleId>,
    contents: Contents,
}

/// `written` is the grammar as it was read, and `cfg` has the shape of typed trees. The root's type comes first.
pub(super) fn types(written: &Cfg, cfg: &Cfg) -> Vec<Type> {
    let groups = groups(cfg);
    let passed = |group: &Group| {
        let collapses = written.nonterminals[group.head].shown == Shown::Collapsed;
        match Vec::from_iter(group.contents.kinds())[..] {
            [Kind { symbol: Symbol::Nonterm(child), .. }]
                if collapses
                    && cfg.label(group.rules[0]).is_none()
                    && group.contents.bounds(|_| true) == (1, 1) =>
            {
                Some(child)
            }
            _ => None,
        }
    };
    // Rules that pass their nodes to each other share the type of the first.
    let heads: IndexSet<NontermId, FxBuildHasher> = groups.iter().map(|group| group.head).collect();
    let mut owners: Vec<usize> = (0..heads.len()).collect();
    for group in &groups {
        if let Some(child) = passed(group) {
            let [one, other] =
                [group.head, child].map(|head| owners[heads.get_index_of(&head).unwrap_or(0)]);
            owners
                .iter_mut()
                .filter(|it| **it == one.max(other))
                .for_each(|it| *it = one.min(other));
        }
    }
    let firsts: IndexSet<usize, FxBuildHasher> = owners.iter().copied().collect();
    let type_of: FxHashMap<NontermId, usize> = heads
        .iter()
        .zip(&owners)
        .filter_map(|(&head, owner)| Some((head, firsts.get_index_of(owner)?)))
        .collect();
    let mut scope =
        Scope::without(&["Self", "Any", "Option", "Some", "None", "Result", "Ok", "Err"]);
    let names: Vec<String> =
        firsts.iter().map(|&first| scope.type_name(&cfg.nonterminals[heads[first]].name)).collect();
    let mut types: Vec<Type> = names
        .iter()
        .map(|name| Type { name: name.clone(), variants: Vec::new(), passing: Vec::new() })
        .collect();
    let mut variant_scopes: Vec<Scope> = types.iter().map(|_| Scope::without(&["Self"])).collect();
    for group in &groups {
        let index = type_of[&group.head];
        if passed(group).is_some() {
            types[index].passing.extend(&group.rules);
            continue;
        }
        let name = variant_scopes[index].type_name(&variant_name(cfg, group));
        let mut fields = fields(cfg, &group.contents, &type_of, &names);
        for field in fields.iter_mut().filter(|field| field.members.len() > 1) {
            let owner = if name == names[index] {
                name.clone()
            } else {
                format!("{} {name}", names[index])
            };
            field.union =
                Some(scope.type_name(&format!("{owner} {}", field.name.trim_start_matches("r#"))));
        }
        types[index].variants.push(Variant { name, rules: group.rules.clone(), fields });
    }
    types
}

/// The groups of all rules that trees can show, those of the start symbol first.
fn groups(cfg: &Cfg) -> Vec<Group> {
    let mut by_head = FxHashMap::<Symbol, Vec<RuleId>>::default();
    for rule in cfg.rule_ids().filter(|&id| cfg.rules[id].useful) {
        let production = &cfg.rules[rule];
        let is_link = production.spliced == Some(0)
            && matches!(production.rhs[..], [only] if cfg.original(only) != only);
        if !is_link {
            by_head.entry(cfg.original(Symbol::Nonterm(production.lhs))).or_default().push(rule);
        }
    }
    let mut heads = IndexSet::<_, FxBuildHasher>::from_iter([cfg.start()]);
    let (mut groups, mut done) = (Vec::new(), 0);
    while let Some(&head) = heads.get_index(done) {
        done += 1;
        let mut alike =
            IndexMap::<Result<&str, Option<AlternativeId>>, Vec<RuleId>, FxBuildHasher>::default();
        for &rule in by_head.get(&Symbol::Nonterm(head)).into_iter().flatten() {
            alike.entry(cfg.label(rule).ok_or(cfg.rules[rule].alternative)).or_default().push(rule);
        }
        for rules in alike.into_values() {
            let contents = Contents::of(cfg, &rules);
            heads.extend(contents.kinds().into_iter().filter_map(|kind| match kind.symbol {
                Symbol::Nonterm(id) => Some(id),
                Symbol::Term(_) => None,
            }));
            groups.push(Group { head, rules, contents });
        }
    }
    groups
}

/// The label; else the name of the only child or the leading word; else that of the rule.
fn variant_name(cfg: &Cfg, group: &Group) -> String {
    let kinds = group.contents.kinds();
    let is_word = |kind: &&Kind| cfg.name(kind.symbol).starts_with(char::is_alphabetic);
    let is_literal =
        |kind: &&Kind| matches!(kind.symbol, Symbol::Term(id) if cfg.terminals[id].literal);
    let telling =
        kinds.first().filter(|first| kinds.len() == 1 || is_literal(first)).filter(is_word);
    let unlabelled = cfg.name(telling.map_or(Symbol::Nonterm(group.head), |kind| kind.symbol));
    cfg.label(group.rules[0]).unwrap_or(unlabelled).to_owned()
}

/// A child that the grammar gives no field goes by its type, unless it is a literal that is always there.
fn fields(
    cfg: &Cfg,
    contents: &Contents,
    type_of: &FxHashMap<NontermId, usize>,
    names: &[String],
) -> Vec<Field> {
    let member = |kind: Kind| match kind.symbol {
        Symbol::Term(_) => Member::Token,
        Symbol::Nonterm(id) => Member::Node(type_of[&id]),
    };
    let mut slots = IndexMap::<(FieldId, Option<Member>), Vec<Kind>, FxBuildHasher>::default();
    for kind in contents.kinds() {
        let is_literal = matches!(kind.symbol, Symbol::Term(id) if cfg.terminals[id].literal);
        match kind.field {
            FieldId::NONE if is_literal && contents.is_fixed(kind) => {}
            FieldId::NONE => {
                slots.entry((FieldId::NONE, Some(member(kind)))).or_default().push(kind)
            }
            field => slots.entry((field, None)).or_default().push(kind),
        }
    }
    let mut scope = Scope::without(&["span", "self", "super", "crate"]);
    // The grammar's own names have the first claim.
    let mut own_name =
        |&(id, _): &(FieldId, _)| Some(scope.field_name(&cfg.fields[id.public()? as usize]));
    let own_names: Vec<Option<String>> = slots.keys().map(&mut own_name).collect();
    let field = |(((id, _), kinds), name): (((FieldId, _), Vec<Kind>), Option<String>)| {
        let members = Vec::from_iter(
            kinds.iter().map(|&kind| member(kind)).collect::<IndexSet<_, FxBuildHasher>>(),
        );
        let name = name.unwrap_or_else(|| {
            scope.field_name(match (&kinds[..], members[0]) {
                ([only], _) if cfg.name(only.symbol).starts_with(char::is_alphabetic) => {
                    cfg.name(only.symbol)
                }
                (_, Member::Node(index)) => &names[index],
                (_, Member::Token) => "token",
            })
        });
        let count = match contents.bounds(|kind| kinds.contains(&kind)) {
            (1, 1) => Multiplicity::One,
            (0, 1) => Multiplicity::Optional,
            _ => Multiplicity::Many,
        };
        let is_by_kind = id == FieldId::NONE && members == [Member::Token];
        let tokens =
            kinds.iter().filter(|_| is_by_kind).map(|kind| cfg.symbol_id(kind.symbol)).collect();
        Field { name, id, members, union: None, count, tokens }
    };
    slots.into_iter().zip(own_names).map(field).collect()
}

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return static \
    struct trait true try type typeof unsafe unsized use virtual where while yield";

/// The names that one scope has given out.
pub(super) struct Scope(FxHashSet<String>);

impl Scope {
    pub(super) fn without(reserved: &[&str]) -> Self {
        Scope(reserved.iter().map(|&name| name.to_owned()).collect())
    }

    /// `UpperCamelCase`.
    pub(super) fn type_name(&mut self, name: &str) -> String {
        let capitalised = |word: &String| word[..1].to_uppercase() + &word[1..];
        let name: String = words(name).iter().map(capitalised).collect();
        self.unique(
            if name.starts_with(char::is_alphabetic) { name } else { format!("Node{name}") },
            "",
        )
    }

    /// `snake_case`, raw if it is a keyword.
    pub(super) fn field_name(&mut self, name: &str) -> String {
        let name = words(name).join("_");
        let name = self.unique(
            if name.starts_with(char::is_alphabetic) { name } else { format!("child{name}") },
            "_",
        );
        if KEYWORDS.split_whitespace().any(|keyword| keyword == name) {
            format!("r#{name}")
        } else {
            name
        }
    }

    fn unique(&mut self, name: String, gap: &str) -> String {
        let numbered = (2..).map(|number| format!("{name}{gap}{number}"));
        let mut candidates = std::iter::once(name.clone()).chain(numbered);
        candidates.find(|candidate| self.0.insert(candidate.clone())).unwrap_or(name)
    }
}

/// In small ASCII letters and digits.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (vec![String::new()], ' ');
    for c in name.chars() {
        if !c.is_ascii_alphanumeric() || c.is_ascii_uppercase() && last.is_ascii_lowercase() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| c.is_ascii_alphanumeric()) {
            word.push(c.to_ascii_lowercase());
        }
        last = c;
    }
    words.retain(|word| !word.is_empty());
    words
}
