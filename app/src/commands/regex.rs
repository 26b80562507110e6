//! `glrdbg regex`: patterns, finite automata and right-linear grammars.

use glrdbg_engine::workbench::{Regular, RegularForm, RegularQuery};

use super::workbench::{self, Described, Findings, StepsArgs};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::handout::PageFormat;
use crate::load::GrammarArgs;
use crate::options::JsonArgs;
use crate::print::Output;
use crate::request::{Request, Respond};

request! {
    #[command(after_help = "Examples:
  glrdbg regex '(a|b)*abb' --steps                 from Thompson's automaton to the minimal one
  glrdbg regex '(a|b)*abb' --text aabb             a run on a word
  glrdbg regex '(ab)*a' --equivalent 'a(ba)*'      or a word that tells them apart
  glrdbg regex @even-a --show arden --steps        from an automaton back to an expression
  glrdbg regex 'a*b' --show nfa --format svg > nfa.svg")]
    pub struct RegexRequest {
        /// A pattern such as '(a|b)*abb', or @FILE for an automaton (.fa) or a right-linear grammar
        pub pattern: String,

        /// The form to show [default: min]
        #[arg(long, value_name = "FORM")]
        pub show: Option<Form>,

        /// Run the automaton on this word; exit 1 if it is rejected
        #[arg(long, value_name = "WORD", allow_hyphen_values = true)]
        pub text: Option<String>,

        /// Compare with another pattern or @FILE; exit 1 if they differ
        #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
        pub equivalent: Option<String>,

        /// Keep the dead state in the subset construction and in minimisation
        #[arg(long)]
        pub dead_state: bool,
        /// On the way to an expression, take these states first
        #[arg(long, value_name = "STATES", value_delimiter = ',', requires = "show")]
        pub order: Vec<String>,
        /// First append this pattern or @FILE (repeatable)
        #[arg(long, value_name = "PATTERN", allow_hyphen_values = true, help_heading = "Operations")]
        pub concat: Vec<String>,
        /// Then take the star
        #[arg(long, help_heading = "Operations")]
        pub star: bool,
        /// Then unite with this pattern or @FILE (repeatable)
        #[arg(long, value_name = "PATTERN", allow_hyphen_values = true, help_heading = "Operations")]
        pub union: Vec<String>,

        /// Then intersect with this pattern or @FILE (repeatable)
        #[arg(long, value_name = "PATTERN", allow_hyphen_values = true, help_heading = "Operations")]
        pub intersect: Vec<String>,

        /// Then take the complement
        #[arg(long, help_heading = "Operations")]
        pub complement: bool,

        /// The characters of all words [default: those that are named]
        #[arg(
            long,
            value_name = "CHARACTERS",
            allow_hyphen_values = true,
            help_heading = "Operations"
        )]
        pub alphabet: Option<String>,

        /// Read + as union, as textbooks do, and pass over blanks
        #[arg(long)]
        pub plus_union: bool,

        /// How to print the automaton: as a table, a file that reads back, a picture or a handout
        #[arg(long, default_value = "text", conflicts_with = "json")]
        pub format: Format = Format::Text,

        #[command(flatten)]
        pub steps: StepsArgs,

        #[command(flatten)]
        pub json: JsonArgs,
    }
}

choice! {
    pub enum Form for RegularForm {
        /// Thompson's automaton, or the one given
        Nfa,
        /// That automaton without its ε-moves: a state takes the moves of its closure
        EpsilonFree,
        /// The other way: a move leads to the closure of its target
        EpsilonFreeTargets,
        /// That automaton with only its useful states
        Trimmed as "trim",
        /// The automaton with a dead state for its missing moves
        Complete,
        /// The automaton of a pattern's positions (Glushkov; McNaughton and Yamada)
        Positions,
        /// The subset construction
        Dfa,
        /// The minimal automaton, with its classes
        Minimal as "min",
        /// The automaton of derivatives
        Derivatives,
        /// An expression, by state elimination
        Expression,
        /// An expression, by Arden's rule
        Arden,
        /// An expression, by McNaughton and Yamada's table of paths
        McNaughtonYamada as "mcnaughton-yamada",
        /// A right-linear grammar
        Grammar,
    }
}

choice!(
    pub enum Format {
        Text,
        Fa,
        Dot,
        Svg,
        Latex,
        Markdown,
    }
);

impl Request for RegexRequest {
    type Response<'a> = Findings;

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let is_expression =
            matches!(self.show, Some(Form::Expression | Form::Arden | Form::McNaughtonYamada));
        if !self.order.is_empty() && !is_expression {
            return Err(Failure::invalid("--order is for the way to an expression")
                .with_help("show expression, arden or mcnaughton-yamada"));
        }
        if self.format == Format::Fa && (is_expression || matches!(self.show, Some(Form::Grammar)))
        {
            let failure =
                Failure::invalid("--format fa prints an automaton, and this form is none");
            return Err(failure
                .with_help("drop --format, or show nfa, epsilon-free, dfa, min or derivatives"));
        }
        let first = language(&self.pattern, self, context)?;
        let mut read_all = |texts: &[String]| -> Result<Vec<Regular>, Failure> {
            texts.iter().map(|text| language(text, self, context)).collect()
        };
        let mut query = RegularQuery::default();
        query.concatenations = read_all(&self.concat)?;
        (query.star, query.dead_state, query.order) =
            (self.star, self.dead_state, self.order.clone());
        query.unions = read_all(&self.union)?;
        query.intersections = read_all(&self.intersect)?;
        query.equivalent = read_all(self.equivalent.as_slice())?.pop();
        query.complement = self.complement;
        query.alphabet = self.alphabet.clone();
        query.word = self.text.clone();
        query.as_file = self.format == Format::Fa;
        query.form = self.show.map(RegularForm::from);
        let bench = self.steps.workbench(&context.limits);
        let report = context.during("building the automata", || bench.regular(&first, &query))?;
        Findings::conclude(report, context, respond)
    }

    fn write(&self, findings: Findings, out: &mut Output) -> Result<(), Failure> {
        let format = match self.format {
            Format::Dot => Some(PageFormat::Dot),
            Format::Svg => Some(PageFormat::Svg),
            Format::Latex => Some(PageFormat::Latex),
            Format::Markdown => Some(PageFormat::Markdown),
            Format::Text | Format::Fa => None,
        };
        findings.write(self.json.json, format, out)
    }
}

/// `pattern` with `|` for each `+` that is not escaped, and without its blanks.
fn with_bars(pattern: &str) -> String {
    let (mut written, mut characters) = (String::new(), pattern.chars());
    while let Some(c) = characters.next() {
        match c {
            '\\' => written.extend([c].into_iter().chain(characters.next())),
            '+' => written.push('|'),
            ' ' => {}
            _ => written.push(c),
        }
    }
    written
}

fn language(text: &str, args: &RegexRequest, context: &mut Context) -> Result<Regular, Failure> {
    let Some(path) = text.strip_prefix('@').filter(|path| !path.is_empty()) else {
        return Ok(Regular::Pattern(if args.plus_union {
            with_bars(text)
        } else {
            text.to_owned()
        }));
    };
    Ok(match workbench::describe(&GrammarArgs::of(path), None, ".fa", context)? {
        Described::Automaton(source) => Regular::Automaton(source),
        Described::Grammar(grammar) => Regular::Grammar(grammar),
    })
}
