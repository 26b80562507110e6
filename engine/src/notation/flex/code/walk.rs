//! Follows statements along all paths at once.

use rustc_hash::FxHashSet;

use super::path::{Flow, Path, Value};
use super::statements::{Statement, Turns};
use super::words::DEEPEST;
use super::words::Words;
use super::{Action, Program};

/// Beyond this many paths, those that differ only in their variables are joined.
const MANY_PATHS: usize = 12;
const MOST_PATHS: usize = 512;

/// What a walk takes for granted.
#[derive(Clone, Copy)]
pub(crate) struct Given<'g, 'a> {
    pub(crate) condition: Option<&'a str>,
    /// A variable, and the start condition that is saved in it.
    pub(crate) saved: Option<(&'a str, &'a str)>,
    pub(crate) first_byte: Option<u8>,
    pub(crate) is_one_byte: bool,
    /// The whole match. If there is none, it differs from every string that it is compared with.
    pub(crate) text: Option<&'g str>,
    /// How many words the walk may look at.
    pub(crate) most_steps: usize,
    /// Whether a name is that of a token or a start condition.
    pub(crate) is_constant: &'g dyn Fn(&str) -> bool,
}

#[derive(Default)]
pub(crate) struct Walked<'a> {
    pub(crate) paths: Vec<Path<'a>>,
    /// A way or a result depends on the start condition.
    pub(crate) asks_condition: bool,
    pub(crate) asks_saved: Option<&'a str>,
    pub(crate) asks_first_byte: bool,
    /// The strings that the match is compared with, and whether in any case.
    pub(crate) asks_texts: Vec<(String, bool)>,
    /// It calls `input` or `yyinput`.
    pub(crate) reads_input: bool,
    /// It does something with `yytext`.
    pub(crate) uses_text: bool,
    /// The variables that it counts up (`true`) or down.
    pub(crate) counts: Vec<(&'a str, bool)>,
    /// What was not understood on some path, and what was assumed.
    pub(crate) doubts: Vec<String>,
    /// Statements that may be macros from another file.
    pub(crate) unknown_calls: Vec<&'a str>,
    pub(crate) is_cut_short: bool,
    /// The words that were looked at.
    pub(crate) steps: usize,
}

pub(super) struct Walker<'g, 'a> {
    pub(super) program: &'g Program<'a>,
    pub(super) given: Given<'g, 'a>,
    pub(super) found: Walked<'a>,
    /// The functions that have been called and have not returned.
    pub(super) calls: Vec<&'a str>,
    pub(super) in_loop: bool,
    /// The words that steer the scanner in the statements so far, and the addresses of those followed.
    pub(super) met: Vec<&'a &'a str>,
    pub(super) followed: FxHashSet<usize>,
    pub(super) edits_text: bool,
    returns: usize,
    depth: usize,
}

pub(super) type Paths<'a> = Vec<Path<'a>>;

pub(crate) fn walk<'g, 'a>(
    program: &'g Program<'a>,
    actions: &[&Action<'a>],
    given: Given<'g, 'a>,
) -> Walked<'a> {
    let found = Walked {
        is_cut_short: actions.iter().any(|action| action.is_cut_short),
        ..Walked::default()
    };
    let mut walker = Walker {
        program,
        given,
        found,
        calls: Vec::new(),
        in_loop: false,
        met: Vec::new(),
        followed: FxHashSet::default(),
        edits_text: false,
        returns: 0,
        depth: 0,
    };
    let start = vec![Path::default()];
    let mut paths = actions.iter().fold(start, |paths, action| walker.block(&action.body, paths));
    for path in &mut paths {
        path.value = walker.settled(path.value);
    }
    walker.finish_doubts();
    Walked { paths, ..walker.found }
}

impl<'a> Walker<'_, 'a> {
    pub(super) fn block(&mut self, body: &[Statement<'a>], paths: Paths<'a>) -> Paths<'a> {
        body.iter().fold(paths, |paths, statement| self.statement(statement, paths))
    }

    /// Takes the running paths through `step`, unless the walk is too deep or too long.
    pub(super) fn onward(
        &mut self,
        paths: Paths<'a>,
        cost: usize,
        step: impl FnOnce(&mut Self, Paths<'a>) -> Paths<'a>,
    ) -> Paths<'a> {
        self.found.steps += paths.len() * (cost + 1);
        if self.depth == 2 * DEEPEST
            || self.found.steps > self.given.most_steps
            || paths.len() > MOST_PATHS
        {
            self.found.is_cut_short = true;
            return paths.into_iter().map(|path| path.with(Value::Unknown)).collect();
        }
        let (running, mut all): (Paths, Paths) =
            paths.into_iter().partition(|p| p.flow == Flow::Running);
        if !running.is_empty() {
            self.depth += 1;
            all.extend(step(self, running));
            self.depth -= 1;
        }
        all
    }

    fn statement(&mut self, statement: &Statement<'a>, paths: Paths<'a>) -> Paths<'a> {
        let ending = |flow| move |path| Path { flow, ..path };
        self.onward(paths, 0, |walker, paths| {
            let paths = match statement {
                Statement::Block(body) => walker.block(body, paths),
                Statement::Choice(arms) => walker.choice(arms, paths),
                Statement::Switch(subject, body) => walker.switch(subject, body, paths),
                Statement::Case(_) => paths,
                Statement::Loop(header, turns, body) => walker.turn(header, *turns, body, paths),
                Statement::Return(words) => {
                    let paths = walker.expression(words, paths, true);
                    walker.returned(paths)
                }
                Statement::Break => paths.into_iter().map(ending(Flow::Broke)).collect(),
                Statement::Continue => paths.into_iter().map(ending(Flow::Continued)).collect(),
                Statement::Throw => paths.into_iter().map(ending(Flow::Aborted)).collect(),
                Statement::Goto => {
                    walker.doubt("`goto` is not followed");
                    paths
                }
                Statement::Plain(words) => walker.expression(words, paths, false),
            };
            distinct(paths)
        })
    }

    pub(super) fn returned(&mut self, mut paths: Paths<'a>) -> Paths<'a> {
        for path in paths.iter_mut().filter(|path| path.flow == Flow::Running) {
            self.returns += 1;
            path.flow = Flow::Returned(self.returns);
        }
        paths
    }

    fn choice(
        &mut self,
        arms: &[(Option<Words<'a>>, Statement<'a>)],
        mut waiting: Paths<'a>,
    ) -> Paths<'a> {
        let mut done = Vec::new();
        for (condition, body) in arms {
            let taken;
            (taken, waiting) = match condition {
                Some(condition) => {
                    let paths = self.expression(condition, waiting, true);
                    self.fork(paths)
                }
                None => (waiting, Vec::new()),
            };
            done.extend(self.statement(body, taken));
            waiting = distinct(waiting);
        }
        done.extend(waiting);
        done
    }

    /// The paths on which the last value can be true, and the others with those on which it can be false.
    pub(super) fn fork(&mut self, paths: Paths<'a>) -> (Paths<'a>, Paths<'a>) {
        let (mut yes, mut no) = (Vec::new(), Vec::new());
        for path in paths {
            let is_running = path.flow == Flow::Running;
            match if is_running { self.are_equal(path.value, Value::Number(0)) } else { Some(true) }
            {
                Some(true) => no.push(path),
                Some(false) => yes.push(path),
                None => {
                    yes.push(path.clone());
                    no.push(path);
                }
            }
        }
        (yes, no)
    }

    fn switch(
        &mut self,
        subject: Words<'a>,
        body: &[Statement<'a>],
        paths: Paths<'a>,
    ) -> Paths<'a> {
        let entering = self.expression(subject, paths, true);
        let (entering, mut inside): (Paths, Paths) =
            entering.into_iter().partition(|p| p.flow == Flow::Running);
        let mut unmatched = entering.clone();
        for statement in body {
            if let Statement::Case(Some(label)) = statement {
                let label = self.constant(label);
                unmatched.retain(|path| self.are_equal(path.value, label) != Some(true));
            }
        }
        for statement in body {
            match statement {
                Statement::Case(Some(label)) => {
                    let label = self.constant(label);
                    for path in &entering {
                        if self.are_equal(path.value, label) != Some(false) {
                            let supposed = self.suppose(path, subject, label);
                            inside.push(supposed.unwrap_or_else(|| path.clone()));
                        }
                    }
                }
                Statement::Case(None) => inside.append(&mut unmatched),
                _ => {}
            }
            inside = distinct(self.statement(statement, inside));
        }
        inside.extend(unmatched);
        resume(inside, |flow| flow == Flow::Broke)
    }

    fn turn(
        &mut self,
        header: Words<'a>,
        turns: Turns,
        body: &Statement<'a>,
        paths: Paths<'a>,
    ) -> Paths<'a> {
        self.notice(header);
        // The header is not run, so any variable that it names may change.
        let mut paths = paths;
        let variables = paths.iter_mut().flat_map(|path| &mut path.variables);
        variables
            .filter(|known| header.contains(&known.0))
            .for_each(|known| known.2 = Value::Unknown);
        let outer = self.in_loop;
        self.in_loop |= turns != Turns::Once;
        let mut before = paths;
        if turns != Turns::Once {
            // Any turn may have changed them.
            let is_constant = |value| {
                matches!(value, Value::Number(_) | Value::Character(_) | Value::HighByte(_))
            };
            let variables = before.iter_mut().flat_map(|path| &mut path.variables);
            variables
                .filter(|known| is_constant(known.2))
                .for_each(|known| known.2 = Value::Unknown);
        }
        let mut after = self.statement(body, before.clone());
        self.in_loop = outer;
        if turns != Turns::Once {
            // Further turns may change again what the first one did.
            for path in after.iter_mut().filter(|path| !matches!(path.flow, Flow::Returned(_))) {
                let is_old = |known: &(_, _, _)| {
                    before.iter().any(|earlier| earlier.variables.contains(known))
                };
                path.variables
                    .iter_mut()
                    .filter(|known| !is_old(known))
                    .for_each(|known| known.2 = Value::Unknown);
            }
        }
        let goes_round = |path: &Path| matches!(path.flow, Flow::Running | Flow::Continued);
        if turns == Turns::Endless && !after.iter().all(goes_round) {
            after.retain(|path| !goes_round(path));
        }
        // A loop that gives the match back has at least one byte to give.
        if turns == Turns::Any && after.iter().all(|path| path.less.is_none()) {
            after.extend(before);
        }
        resume(after, |flow| matches!(flow, Flow::Broke | Flow::Continued))
    }
}

pub(super) fn resume(mut paths: Paths<'_>, is_over: impl Fn(Flow) -> bool) -> Paths<'_> {
    paths.iter_mut().filter(|path| is_over(path.flow)).for_each(|path| path.flow = Flow::Running);
    paths
}

/// The paths between two statements, where only a returned value still matters.
fn distinct(paths: Paths<'_>) -> Paths<'_> {
    let are_many = paths.len() > MANY_PATHS;
    let mut kept: Paths = Vec::with_capacity(paths.len());
    for mut path in paths {
        if matches!(path.flow, Flow::Returned(_)) {
            kept.push(path);
            continue;
        }
        path.value = Value::Unknown;
        match kept
            .iter_mut()
            .find(|other| if are_many { path.acts_like(other) } else { path == **other })
        {
            Some(other) => other.absorb(&path),
            None => kept.push(path),
        }
    }
    kept
}
