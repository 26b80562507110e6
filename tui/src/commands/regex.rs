//! `glrdbg regex`: patterns, finite automata and right-linear grammars.

use glrdbg_engine::workbench::{Regular, RegularForm, RegularQuery};

use super::workbench::{self, Described, Findings, StepsArgs};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::options::{GrammarArgs, JsonArgs};
use crate::picture::PictureFormat;
use crate::print::Progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg regex '(a|b)*abb' --steps                 from Thompson's automaton to the minimal one
  glrdbg regex '(a|b)*abb' --text aabb             a run on a word
  glrdbg regex '(ab)*a' --equivalent 'a(ba)*'      or a word that tells them apart
  glrdbg regex @even-a --show arden --steps        from an automaton back to an expression
  glrdbg regex 'a*b' --show nfa --format svg > nfa.svg")]
pub struct Args {
    /// A pattern such as '(a|b)*abb', or @FILE for an automaton (.fa) or a right-linear grammar
    pattern: String,

    /// The form to show [default: min]
    #[arg(long, value_name = "FORM")]
    show: Option<Form>,

    /// Run the automaton on this word; exit 1 if it is rejected
    #[arg(long, value_name = "WORD", allow_hyphen_values = true)]
    text: Option<String>,

    /// Compare with another pattern or @FILE; exit 1 if they differ
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    equivalent: Option<String>,

    /// First unite with this pattern or @FILE (repeatable)
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true, help_heading = "Operations")]
    union: Vec<String>,

    /// Then intersect with this pattern or @FILE (repeatable)
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true, help_heading = "Operations")]
    intersect: Vec<String>,

    /// Then take the complement
    #[arg(long, help_heading = "Operations")]
    complement: bool,

    /// The characters of all words [default: those that are named]
    #[arg(
        long,
        value_name = "CHARACTERS",
        allow_hyphen_values = true,
        help_heading = "Operations"
    )]
    alphabet: Option<String>,

    /// Read + as union, as textbooks do, and pass over blanks
    #[arg(long)]
    plus_union: bool,

    /// How to print the automaton: as a table, as a file that reads back, or as a picture
    #[arg(long, default_value = "text", conflicts_with = "json")]
    format: Format,

    #[command(flatten)]
    steps: StepsArgs,

    #[command(flatten)]
    output: JsonArgs,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Form {
    /// Thompson's automaton, or the one given
    Nfa,
    /// That automaton without its ε-moves
    EpsilonFree,
    /// The subset construction
    Dfa,
    /// The minimal automaton, with its classes
    Min,
    /// The automaton of derivatives
    Derivatives,
    /// An expression, by state elimination
    Expression,
    /// An expression, by Arden's rule
    Arden,
    /// A right-linear grammar
    Grammar,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum Format {
    Text,
    Fa,
    Dot,
    Svg,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    if args.format == Format::Fa
        && matches!(args.show, Some(Form::Expression | Form::Arden | Form::Grammar))
    {
        let failure = Failure::invalid("--format fa prints an automaton, and this form is none");
        return Err(
            failure.with_help("drop --format, or show nfa, epsilon-free, dfa, min or derivatives")
        );
    }
    let first = language(&args.pattern, args, context)?;
    let mut read_all = |texts: &[String]| -> Result<Vec<Regular>, Failure> {
        texts.iter().map(|text| language(text, args, context)).collect()
    };
    let mut query = RegularQuery::default();
    query.unions = read_all(&args.union)?;
    query.intersections = read_all(&args.intersect)?;
    query.equivalent = read_all(args.equivalent.as_slice())?.pop();
    query.complement = args.complement;
    query.alphabet = args.alphabet.clone();
    query.word = args.text.clone();
    query.as_file = args.format == Format::Fa;
    query.form = args.show.map(|form| match form {
        Form::Nfa => RegularForm::Nfa,
        Form::EpsilonFree => RegularForm::EpsilonFree,
        Form::Dfa => RegularForm::Dfa,
        Form::Min => RegularForm::Minimal,
        Form::Derivatives => RegularForm::Derivatives,
        Form::Expression => RegularForm::Expression,
        Form::Arden => RegularForm::Arden,
        Form::Grammar => RegularForm::Grammar,
    });
    let picture = match args.format {
        Format::Dot => Some(PictureFormat::Dot),
        Format::Svg => Some(PictureFormat::Svg),
        Format::Text | Format::Fa => None,
    };
    let bench = args.steps.workbench(&context.limits);
    let report = Progress::during("building the automata", || bench.regular(&first, &query))?;
    Findings(vec![report]).print(args.output.json, picture, context)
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

fn language(text: &str, args: &Args, context: &mut Context) -> Result<Regular, Failure> {
    let Some(path) = text.strip_prefix('@').filter(|path| !path.is_empty()) else {
        return Ok(Regular::Pattern(if args.plus_union {
            with_bars(text)
        } else {
            text.to_owned()
        }));
    };
    Ok(match workbench::describe(&GrammarArgs::of(path), ".fa", context)? {
        Described::Automaton(source) => Regular::Automaton(source),
        Described::Grammar(grammar) => Regular::Grammar(grammar),
    })
}
