//! The root of a parse that an action accepted before its rules were finished.

use super::arena::{Arena, FlatRule, Label, NodeRef};
use crate::grammar::{Cfg, RuleId, Symbol};

impl Arena {
    /// A node of the start symbol with these children, each with its node and width.
    pub(crate) fn unfinished(&mut self, cfg: &Cfg, children: &[(Symbol, NodeRef, u32)]) -> NodeRef {
        let (mut symbols, mut operands) = (Vec::new(), Vec::new());
        for &(symbol, node, width) in children {
            symbols.push(symbol);
            if cfg.is_operand(symbol) {
                operands.push((node, width));
            } else if cfg.stores_tokens() {
                operands.push((self.leaf(width), width));
            }
        }
        // The rule that comes closest gives the node its name.
        let shared = |&rule: &RuleId| {
            cfg.rules[rule].rhs.iter().zip(&symbols).take_while(|(own, other)| own == other).count()
        };
        let rule = cfg.useful_rules(cfg.start()).max_by_key(shared).unwrap_or(cfg.start_rule);
        let head = self.reserve(children.iter().map(|child| child.2).sum());
        let (pair, label) = (self.chain(&operands), Label::flat(self.flat_rules.len()));
        self.flat_rules.push(FlatRule { rule, symbols, marks: Vec::new(), spliced: None });
        self.open(head, label, pair);
        head
    }

    /// Whether the parse that filled it ended in such a node.
    #[cfg(feature = "trace")]
    pub(crate) fn is_unfinished(&self) -> bool {
        !self.flat_rules.is_empty()
    }
}
