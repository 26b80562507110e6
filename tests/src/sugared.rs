//! Random native grammars with options, groups, repetitions and templates, each with the same grammar
//! written out in plain BNF.

use proptest::collection::vec;
use proptest::prelude::*;

const HEADS: [&str; 6] = ["S", "A", "B", "C", "D", "E"];
const TERMINALS: [&str; 3] = ["a", "b", "c"];

/// One grammar in two forms.
#[derive(Clone, Debug)]
pub struct Sugared {
    /// In the native notation.
    pub native: String,
    /// In the plain one. Repetitions and templates are rules of their own, with other names.
    pub written_out: String,
    /// Whether the two have the same trees, and not only the same sentences.
    pub has_same_trees: bool,
}

#[derive(Clone, Debug)]
enum Part {
    Terminal(usize),
    Head(usize),
    Optional(Box<Part>),
    Group(Vec<Vec<Part>>),
    /// With whether it stands at least once.
    Repeated(Box<Part>, bool),
    /// The template `pair(X) : X X | "c" ;`.
    Pair(Box<Part>),
}

fn part(with_nodes: bool) -> impl Strategy<Value = Part> {
    let leaf = prop_oneof![3 => (0..TERMINALS.len()).prop_map(Part::Terminal), 2 => (0..HEADS.len()).prop_map(Part::Head)];
    leaf.prop_recursive(2, 5, 2, move |inner| {
        let rare = u32::from(with_nodes);
        prop_oneof![
            3 => inner.clone().prop_map(|it| Part::Optional(it.into())),
            2 => vec(vec(inner.clone(), 1..=2), 1..=2).prop_map(Part::Group),
            2 * rare => (inner.clone(), any::<bool>()).prop_map(|(it, once)| Part::Repeated(it.into(), once)),
            rare => inner.prop_map(|it| Part::Pair(it.into())),
        ]
    })
}

/// Grammars of up to six non-terminals.
pub fn grammars() -> impl Strategy<Value = Sugared> {
    let rules = |with_nodes| vec(vec(vec(part(with_nodes), 0..=3), 1..=3), 1..=HEADS.len());
    prop_oneof![rules(false), rules(true)].prop_map(|rules| {
        let mut writer = Writer { heads: rules.len(), helpers: Vec::new() };
        let (mut native, mut written_out) =
            ("%skip / /\n%token \"a\" \"b\" \"c\"\n".to_owned(), String::new());
        for (head, alternatives) in HEADS.iter().zip(&rules) {
            native += &format!("{head} : {} ;\n", writer.choice(alternatives));
            written_out += &rule(head, &writer.sequences_of(&Part::Group(alternatives.clone())));
        }
        if native.contains("pair(") {
            native += "pair(X) : X X | \"c\" ;\n";
        }
        Sugared {
            native,
            has_same_trees: writer.helpers.is_empty(),
            written_out: written_out + &writer.helpers.concat(),
        }
    })
}

struct Writer {
    heads: usize,
    helpers: Vec<String>,
}

impl Writer {
    fn choice(&self, alternatives: &[Vec<Part>]) -> String {
        let sequence = |parts: &Vec<Part>| {
            parts.iter().map(|it| self.native(it)).collect::<Vec<_>>().join(" ")
        };
        alternatives.iter().map(sequence).collect::<Vec<_>>().join(" | ")
    }

    fn native(&self, part: &Part) -> String {
        match part {
            Part::Terminal(index) => format!("\"{}\"", TERMINALS[*index]),
            Part::Head(index) => HEADS[index % self.heads].to_owned(),
            Part::Optional(inner) => format!("({})?", self.native(inner)),
            Part::Group(alternatives) => format!("({})", self.choice(alternatives)),
            Part::Repeated(inner, once) => {
                format!("({}){}", self.native(inner), if *once { '+' } else { '*' })
            }
            Part::Pair(inner) => format!("pair({})", self.native(inner)),
        }
    }

    fn sequences_of(&mut self, part: &Part) -> Vec<String> {
        match part {
            Part::Terminal(index) => vec![TERMINALS[*index].to_owned()],
            Part::Head(index) => vec![HEADS[index % self.heads].to_owned()],
            Part::Optional(inner) => [self.sequences_of(inner), vec![String::new()]].concat(),
            Part::Group(alternatives) => {
                alternatives.iter().flat_map(|parts| self.in_a_row(parts)).collect()
            }
            Part::Repeated(inner, once) => {
                let item = self.sequences_of(inner);
                let item = self.helper(|_| item);
                let first = if *once { item.clone() } else { String::new() };
                vec![self.helper(|own| vec![first, format!("{own} {item}")])]
            }
            Part::Pair(inner) => {
                let item = self.sequences_of(inner);
                let item = self.helper(|_| item);
                vec![self.helper(|_| vec![format!("{item} {item}"), "c".to_owned()])]
            }
        }
    }

    fn in_a_row(&mut self, parts: &[Part]) -> Vec<String> {
        parts.iter().fold(vec![String::new()], |fronts, part| {
            let backs = self.sequences_of(part);
            fronts
                .iter()
                .flat_map(|front| backs.iter().map(move |back| format!("{front} {back}")))
                .collect()
        })
    }

    fn helper(&mut self, sequences: impl FnOnce(&str) -> Vec<String>) -> String {
        let name = format!("H{}", self.helpers.len());
        self.helpers.push(rule(&name, &sequences(&name)));
        name
    }
}

fn rule(head: &str, sequences: &[String]) -> String {
    let line =
        |body: &String| format!("{head} -> {}\n", if body.trim().is_empty() { "ε" } else { body });
    sequences.iter().map(line).collect()
}
