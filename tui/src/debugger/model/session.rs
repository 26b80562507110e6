//! A grammar, a parser for it, and the trace of one input.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use glrdbg_app::Failure;
use glrdbg_app::commands::trace::{ModeArgs, TraceRequest};
use glrdbg_app::load::{GivenTokens, GrammarArgs, Loaded, Remarks, unaccepted};
use glrdbg_engine::explain::Fix;
use glrdbg_engine::inspect::PredictionTable;
use glrdbg_engine::trace::{Kind, Trace};
use glrdbg_engine::{
    Count, Diagnostic, Engine, Error, Forest, Limits, Parser, ParserOptions, TableKind,
};

/// A parse of at most this many steps is recorded at once, so that its length can be shown.
const SHORT_PARSE: usize = 50_000;

/// The most further readings that a forest can have for its trees to be counted unasked.
const MOST_COUNTED: usize = 1_500_000;

/// All that a parser is built from.
#[derive(Clone)]
pub struct Setup {
    pub grammar: GrammarArgs,
    pub options: ParserOptions,
    pub engine: Engine,
    pub table: TableKind,
    /// The tokens of lookahead for the LL engine.
    pub k: usize,
    pub recover: bool,
    /// Whether Earley's sets are whole.
    pub textbook: bool,
    /// A fix whose text is read in the place of the grammar's file.
    pub trial: Option<Trial>,
    pub all_readings: bool,
    /// The tokens of `--from-tokens`, which serve for as long as the input is their text.
    pub tokens: Option<GivenTokens>,
}

/// One of the fixes that were found for the grammar's file.
#[derive(Clone)]
pub struct Trial {
    pub fixes: Arc<[Fix]>,
    pub index: usize,
}

impl Trial {
    pub fn fix(&self) -> &Fix {
        &self.fixes[self.index]
    }
}

#[derive(Clone)]
pub struct Built {
    pub setup: Setup,
    pub loaded: Arc<Loaded>,
    pub parser: Parser,
    pub ll_table: Option<Arc<PredictionTable>>,
}

impl Setup {
    pub fn new(
        TraceRequest { grammar, mode, parser, .. }: TraceRequest,
        limits: &Limits,
    ) -> Result<Self, Failure> {
        Ok(Setup {
            grammar,
            options: parser.options(limits),
            engine: mode.engine(&parser)?,
            table: parser.table.kind(),
            k: parser.k.unwrap_or(1),
            recover: mode.recover,
            textbook: mode.textbook,
            trial: None,
            all_readings: parser.all_readings,
            tokens: None,
        })
    }

    pub fn uses_lr_table(&self) -> bool {
        self.recover || matches!(self.engine, Engine::Auto | Engine::Lr | Engine::Glr)
    }

    /// Whether it differs from `given` in the flags that a conflict's example may need.
    pub fn reads_otherwise_than(&self, given: &GrammarArgs) -> bool {
        self.grammar.token_names != given.token_names || self.grammar.start != given.start
    }
}

impl Built {
    pub fn new(setup: Setup, loaded: Arc<Loaded>, limits: &Limits) -> Result<Built, Failure> {
        let engine = if setup.recover { Engine::Lr } else { setup.engine };
        let options = setup
            .options
            .clone()
            .engine(engine)
            .table(setup.table)
            .all_readings(setup.all_readings);
        let parser = options.limits(limits.clone()).build(&loaded.grammar)?;
        let ll_table = match engine {
            Engine::Ll => PredictionTable::new(&loaded.grammar, setup.k, limits).ok().map(Arc::new),
            _ => None,
        };
        Ok(Built { setup, loaded, parser, ll_table })
    }
}

pub struct Session {
    pub built: Built,
    pub text: Arc<str>,
    pub trace: Trace,
    /// The last step, if it was known from the start. A length found later is not shown, so that
    /// a step looks the same whenever it is visited.
    pub last: Option<usize>,
    trees: OnceLock<Count>,
    assumed: OnceLock<Vec<Diagnostic>>,
    remarks: OnceLock<Vec<Diagnostic>>,
    preferred: OnceLock<HashMap<Range<usize>, &'static str>>,
}

impl Session {
    pub fn new(built: Built, text: Arc<str>) -> Result<Session, Failure> {
        let Setup { recover, textbook, engine, .. } = built.setup;
        let mode = ModeArgs { recover, textbook: textbook && engine == Engine::Earley };
        let given = built.setup.tokens.as_ref().filter(|tokens| tokens.text == text);
        let parser = given.map(|tokens| tokens.give_to(&built.parser)).transpose()?;
        let mut trace = mode.start(parser.as_ref().unwrap_or(&built.parser), &text)?;
        let last = trace.record(SHORT_PARSE).then(|| trace.last());
        trace.seek(0);
        let (trees, assumed, remarks, preferred) = Default::default();
        Ok(Session { built, text, trace, last, trees, assumed, remarks, preferred })
    }

    /// The number of trees, at the step that accepts.
    pub fn trees(&self) -> Option<&Count> {
        self.accepted().map(|forest| self.trees.get_or_init(|| forest.count()))
    }

    /// What the verdict rests on, at the step that gives it.
    pub fn assumed(&self) -> &[Diagnostic] {
        self.outcome().map_or(&[], |outcome| {
            self.assumed.get_or_init(|| self.trace.parser().assumed(&self.text, outcome))
        })
    }

    /// At that step, what the grammar's own tool would drop of the input, or reject.
    pub fn remarks(&self) -> &[Diagnostic] {
        self.outcome().map_or(&[], |outcome| {
            let (Setup { grammar, recover, .. }, parser) = (&self.built.setup, self.trace.parser());
            let forest = outcome.ok().filter(|_| !recover);
            let find = || Remarks::find(&self.text, parser, forest).unwrap_or_default();
            self.remarks.get_or_init(|| unaccepted(&grammar.accept, &find()))
        })
    }

    fn outcome(&self) -> Option<Result<&Forest<'static>, &Error>> {
        self.trace.result().filter(|_| self.trace.snapshot().step().index() == self.trace.last())
    }

    /// At the step that accepts, the tokens over which a preference removed readings, each with its declaration.
    pub fn preferred(&self) -> Option<&HashMap<Range<usize>, &'static str>> {
        let spans = |forest: &Forest| {
            forest.preferred().iter().map(|it| (it.node().tokens(), it.declaration())).collect()
        };
        self.accepted().map(|forest| self.preferred.get_or_init(|| spans(forest)))
    }

    /// The forest at the step that accepts, unless a pass over it would hold up the keys.
    fn accepted(&self) -> Option<&Forest<'static>> {
        let forest = self.trace.result()?.ok()?;
        let accepts = self.trace.snapshot().step().kind() == Kind::Accept;
        let is_quick = forest.stats().packed_nodes - forest.stats().nodes <= MOST_COUNTED;
        (accepts && is_quick).then_some(forest)
    }
}
