//! Plain BNF, read without the engine.

/// A grammar whose symbols are separated by spaces. A symbol that heads no rule is a terminal.
#[derive(Clone, Debug, Default)]
pub struct Bnf {
    pub(crate) rules: Vec<Rule>,
    /// Precedence lines, loosest first: the keyword and its terminals.
    pub(crate) levels: Vec<(String, Vec<String>)>,
    start: String,
    terminals: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) head: String,
    pub(crate) body: Vec<String>,
    /// The terminal after `%prec`, or else the last one.
    pub(crate) ranked_as: Option<String>,
}

impl Bnf {
    /// Reads lines such as `A -> x y | ε` and `%left + -`. Repeats, and rules that derive nothing, are dropped.
    pub fn read(text: &str) -> Bnf {
        let mut bnf = Bnf::default();
        for line in text.lines() {
            let words: Vec<String> = line.split_whitespace().map(str::to_owned).collect();
            match &words[..] {
                [] => {}
                [head, arrow, rest @ ..] if arrow == "->" => bnf.add_alternatives(head, rest),
                [keyword, terminals @ ..] => {
                    assert!(keyword.starts_with('%'), "neither rule nor precedence: {line}");
                    bnf.levels.push((keyword.clone(), terminals.to_vec()));
                }
            }
        }
        bnf.start = bnf.rules[0].head.clone();
        let heads: Vec<String> = bnf.rules.iter().map(|rule| rule.head.clone()).collect();
        for rule in &mut bnf.rules {
            let terminals = || rule.body.iter().filter(|word| !heads.contains(word)).cloned();
            bnf.terminals.extend(terminals());
            rule.ranked_as = rule.ranked_as.take().or_else(|| terminals().next_back());
        }
        bnf.terminals.sort();
        bnf.terminals.dedup();
        bnf.drop_unproductive();
        bnf
    }

    fn add_alternatives(&mut self, head: &str, words: &[String]) {
        for alternative in words.split(|word| word == "|") {
            let (body, ranked_as) = match alternative {
                [body @ .., mark, terminal] if mark == "%prec" => (body, Some(terminal.clone())),
                body => (body, None),
            };
            let body: Vec<String> = body.iter().filter(|word| *word != "ε").cloned().collect();
            if self.find(head, &body).is_none() {
                self.rules.push(Rule { head: head.to_owned(), body, ranked_as });
            }
        }
    }

    fn drop_unproductive(&mut self) {
        let mut productive = self.terminals.clone();
        let usable = |rule: &Rule, known: &[String]| rule.body.iter().all(|s| known.contains(s));
        while let Some(rule) = (self.rules.iter())
            .find(|rule| !productive.contains(&rule.head) && usable(rule, &productive))
        {
            productive.push(rule.head.clone());
        }
        self.rules.retain(|rule| usable(rule, &productive));
    }

    /// The first head.
    pub fn start(&self) -> &str {
        &self.start
    }

    /// Sorted.
    pub fn terminals(&self) -> &[String] {
        &self.terminals
    }

    /// The head of the rule that a [`Referee`](crate::Referee) is asked about.
    pub fn head_of(&self, rule: usize) -> &str {
        &self.rules[rule].head
    }

    /// Whether the rules alone decide.
    pub fn has_no_precedence(&self) -> bool {
        self.levels.is_empty()
    }

    pub(crate) fn is_terminal(&self, symbol: &str) -> bool {
        self.terminals.iter().any(|terminal| terminal == symbol)
    }

    /// The rules of `head` with their indices.
    pub(crate) fn rules_of(&self, head: &str) -> impl Iterator<Item = (usize, &Rule)> {
        self.rules.iter().enumerate().filter(move |(_, rule)| rule.head == head)
    }

    /// The rule with these two sides.
    pub(crate) fn find(&self, head: &str, body: &[String]) -> Option<usize> {
        self.rules_of(head).find(|(_, rule)| rule.body == body).map(|(index, _)| index)
    }
}
