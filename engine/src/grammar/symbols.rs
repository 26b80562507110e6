//! Terminals, non-terminals, productions and items.

use super::shape::{Mark, Shown};
use crate::ids::index_type;
use crate::source::Span;

index_type!(TermId => Terminal);
index_type!(NontermId => Nonterminal);
index_type!(RuleId => Production);
index_type!(ItemId => Item);
index_type!(AlternativeId);

impl TermId {
    /// `$end`. A bison grammar may name it (token 0) and use it in rules.
    pub(crate) const END: TermId = TermId(0);
    /// What the lexer gives where no token matches. No rule holds it.
    pub(crate) const INVALID: TermId = TermId(1);
    /// How many terminals come before the user's: the two above.
    pub(crate) const RESERVED: usize = 2;
}

impl NontermId {
    pub(crate) const ACCEPT: NontermId = NontermId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Symbol {
    Term(TermId),
    Nonterm(NontermId),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Terminal {
    /// As expected sets list it: a literal's bare text, or a token's name.
    pub(crate) name: String,
    /// As rules and `tokens` write it: `+` (plain), `"+"` (native), `'+'` (bison) or `NAME`.
    pub(crate) spelling: String,
    /// Whether `name` is the token's text rather than a name.
    pub(crate) literal: bool,
    /// A named token's alias, without its quotes.
    pub(crate) alias: Option<String>,
    pub(crate) precedence: Option<Precedence>,
    /// Trees leave it out, unless it has a field.
    pub(crate) hidden: bool,
    /// It stands for prose or for a rule that is missing, so which text it matches is not known.
    pub(crate) is_prose: bool,
    /// The helper that stands for it in productions, if other tokens can make it up.
    pub(crate) helper: Option<NontermId>,
    /// Its declaration, or else its first use.
    pub(crate) span: Span,
}

impl Terminal {
    pub(crate) fn named(name: impl Into<String>, span: Span) -> Self {
        let name = name.into();
        Terminal {
            spelling: name.clone(),
            name,
            literal: false,
            alias: None,
            precedence: None,
            hidden: false,
            is_prose: false,
            helper: None,
            span,
        }
    }

    /// Whether it is named as PostgreSQL's `NOT_LA` is, for a word with a certain lookahead. Such a
    /// token is no keyword of its own.
    pub(crate) fn is_lookahead_variant(&self) -> bool {
        !self.literal && self.name.ends_with("_LA")
    }

    pub(crate) fn literal(
        text: impl Into<String>,
        spelling: impl Into<String>,
        span: Span,
    ) -> Self {
        Terminal { spelling: spelling.into(), literal: true, ..Terminal::named(text, span) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Precedence {
    /// Higher binds tighter.
    pub(crate) level: u32,
    pub(crate) associativity: Associativity,
    /// The terminal's mention in its declaration.
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Associativity {
    Left,
    Right,
    /// `%nonassoc`: a tie is an error.
    Nonassoc,
    /// `%precedence`: a tie stays a conflict.
    Unspecified,
}

impl Associativity {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Associativity::Left => "%left",
            Associativity::Right => "%right",
            Associativity::Nonassoc => "%nonassoc",
            Associativity::Unspecified => "%precedence",
        }
    }

    pub(crate) fn from_keyword(keyword: &str) -> Option<Self> {
        [Self::Left, Self::Right, Self::Nonassoc, Self::Unspecified]
            .into_iter()
            .find(|it| it.keyword() == keyword)
    }
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Nonterminal {
    pub(crate) name: String,
    /// Its first definition, or else its first use.
    pub(crate) span: Span,
    /// Invented by the lowering. It is spliced or a leaf, so no tree shows it.
    pub(crate) helper: bool,
    /// A repetition, list or restriction, which is named as it is written.
    pub(crate) is_anonymous: bool,
    /// Trees show it as one token of this kind.
    pub(crate) leaf: Option<TermId>,
    pub(crate) shown: Shown,
    /// It is a copy of this rule with fewer operators, and bears that name in trees.
    pub(crate) stands_for: Option<NontermId>,
    /// As in Lark, it orders readings and removes none.
    pub(crate) priority: i32,
    /// A follow restriction: it is empty, and none of these sorted tokens may come next.
    pub(crate) not_before: Vec<TermId>,
    /// `%longest`: of two readings, that with the earliest and longest such node wins.
    pub(crate) longest: bool,
    /// `%prefer` or `%avoid` ranks its alternatives, and not `%dprec`.
    pub(crate) prefers: bool,
    /// Where its first alternative that has a rank stands.
    pub(crate) ranked_at: Option<Span>,
    /// A restriction names it, so it is of use even if no rule does.
    pub(crate) restricts: bool,
    /// It derives nothing, and stands for a false predicate of ANTLR.
    pub(crate) failing: Option<Failing>,
    /// All of its rules, in order. Set by `Draft::finish`.
    pub(crate) rules: Vec<RuleId>,
}

/// When ANTLR sees that a predicate is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(feature = "antlr"), allow(dead_code))]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Failing {
    /// While it chooses the alternative.
    Seen,
    Late,
}

impl Nonterminal {
    pub(crate) fn new(name: String, span: Span) -> Self {
        Nonterminal {
            name,
            span,
            helper: false,
            is_anonymous: false,
            leaf: None,
            shown: Shown::Node,
            stands_for: None,
            priority: 0,
            not_before: Vec::new(),
            longest: false,
            prefers: false,
            ranked_at: None,
            restricts: false,
            failing: None,
            rules: Vec::new(),
        }
    }
    /// bison's `$@N` or `@N`.
    pub(crate) fn is_mid_rule_action(&self) -> bool {
        let number = self.name.trim_start_matches('$').strip_prefix('@');
        number.is_some_and(|number| number.parse::<u32>().is_ok())
    }
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Production {
    pub(crate) lhs: NontermId,
    pub(crate) rhs: Vec<Symbol>,
    pub(crate) span: Span,
    /// What the user wrote. A rule of `$accept`, or one that a transformation made, has none.
    #[cfg_attr(feature = "stored", serde(skip))]
    pub(crate) alternative: Option<AlternativeId>,
    /// The terminal whose precedence the rule has: that of `%prec`, or else its last one.
    pub(crate) precedence_of: Option<TermId>,
    /// `%dprec`; 0 for none.
    pub(crate) dynamic_precedence: u32,
    /// `%weight`.
    pub(crate) weight: i32,
    /// One for each symbol of `rhs`, or none at all.
    pub(crate) marks: Box<[Mark]>,
    /// The position of a non-terminal whose children stand in its place in trees. This is how a
    /// repetition is one flat node, and how helpers stay out of sight.
    pub(crate) spliced: Option<usize>,
    /// What trees call its nodes, in place of the head's name.
    pub(crate) label: Option<String>,
    pub(crate) on_reduce: RecoveryActions,

    // The rest is set by `Draft::finish`.
    /// The number that messages show. As in bison, useless rules come after all the others.
    pub(crate) number: usize,
    /// The item with the dot at the left end.
    pub(crate) first_item: ItemId,
    /// The first rule with the same two sides: itself, unless it repeats an alternative. The tables of
    /// bison and menhir grammars keep a repeat, with its conflict; forests hold only the original.
    pub(crate) original: RuleId,
    /// Productive and reachable, with `error` taken as a terminal like any other.
    pub(crate) useful: bool,
    /// Useful, and derives some string without `error` or a rule that fails.
    pub(crate) sentential: bool,
}

pub(crate) fn last_terminal(symbols: &[Symbol]) -> Option<TermId> {
    symbols.iter().rev().find_map(|symbol| match symbol {
        Symbol::Term(id) => Some(*id),
        Symbol::Nonterm(_) => None,
    })
}

impl Production {
    /// A rule with the precedence of its last terminal.
    pub(crate) fn new(lhs: NontermId, rhs: Vec<Symbol>, span: Span) -> Self {
        let precedence_of = last_terminal(&rhs);
        Production {
            lhs,
            rhs,
            span,
            alternative: None,
            precedence_of,
            dynamic_precedence: 0,
            weight: 0,
            marks: Box::default(),
            spliced: None,
            label: None,
            on_reduce: RecoveryActions::default(),
            number: 0,
            first_item: ItemId(0),
            original: RuleId(0),
            useful: false,
            sentential: false,
        }
    }

    /// A rule with a mark for each symbol, and the precedence of its last terminal.
    pub(crate) fn marked(lhs: NontermId, rhs: &[(Symbol, Mark)], span: Span) -> Self {
        let mut rule = Production::new(lhs, rhs.iter().map(|&(symbol, _)| symbol).collect(), span);
        if rhs.iter().any(|&(_, mark)| mark != Mark::default()) {
            rule.marks = rhs.iter().map(|&(_, mark)| mark).collect();
        }
        rule
    }

    /// Its action rejects the input. Tables keep the rule, with its conflicts, but no tree holds it.
    #[inline]
    pub(crate) fn fails(&self) -> bool {
        self.on_reduce.jump.is_some_and(|jump| jump != Jump::Accept)
    }

    pub(crate) fn item(&self, dot: usize) -> ItemId {
        ItemId::new(self.first_item.index() + dot)
    }

    pub(crate) fn nonterminals(&self) -> impl DoubleEndedIterator<Item = NontermId> + Clone {
        self.rhs.iter().filter_map(|symbol| match symbol {
            Symbol::Nonterm(id) => Some(*id),
            Symbol::Term(_) => None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Item {
    pub(crate) rule: RuleId,
    pub(crate) dot: u32,
    /// The symbol after the dot.
    pub(crate) next: Option<Symbol>,
}

/// What yacc's action does to the course of a parse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct RecoveryActions {
    /// `yyerrok`: the next error is reported, however soon it comes.
    pub(crate) ends_recovery: bool,
    /// `yyclearin`: a lookahead that was read is thrown away.
    pub(crate) clears_lookahead: bool,
    pub(crate) jump: Option<Jump>,
}

/// How an action always leaves the parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Jump {
    /// `YYACCEPT`.
    Accept,
    /// `YYERROR`: recovery begins.
    Error,
    /// A predicate that is false. It is `YYERROR`, except that a GLR parser does not put it off.
    Refuse,
    /// `YYABORT`.
    Abort,
}
