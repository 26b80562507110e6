//! What every request can do, and how an app runs one.

use std::cell::RefCell;
use std::io::Write;

use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::print::{Message, Output};
use crate::project::Project;
use crate::system::App;

/// One command with its arguments.
pub trait Request: 'static {
    /// One result. It may borrow what the run has built, and compute its long lists as they are read.
    type Response<'a>;

    /// Fills in what the request leaves open, from the project file of its grammar.
    fn complete(&mut self, _project: &mut Project) -> Result<(), Failure> {
        Ok(())
    }

    /// Does the work, and gives `respond` each result as soon as it is ready.
    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome;

    /// Writes one result in the format that the request names.
    fn write(&self, response: Self::Response<'_>, out: &mut Output) -> Result<(), Failure>;
}

/// Takes the responses to a request. Its failure ends the run.
pub type Respond<'r, R> = &'r mut dyn FnMut(<R as Request>::Response<'_>) -> Result<(), Failure>;

impl App {
    /// Runs `request`. Its results go to `respond`, and its warnings and remarks to `tell`.
    pub fn run<R: Request>(
        &self,
        request: &R,
        tell: &dyn Fn(Message),
        respond: Respond<R>,
    ) -> Outcome {
        let Some(time) = self.timeout else {
            return request.run(&mut Context::new(self.clone(), tell), respond);
        };
        let cancel = self.cancel.clone().unwrap_or_default();
        let _alarm = self.alarm(time, &cancel, "--timeout")?;
        let outcome = request.run(&mut Context::new(self.with_cancel(cancel), tell), respond);
        outcome.map_err(|failure| failure.with_timeout(time))
    }

    /// Runs `request`, and writes its results and its messages to `out`.
    pub fn print<R: Request>(&self, request: &R, out: &mut Output) -> Outcome {
        let out = RefCell::new(out);
        let tell = |message: Message| out.borrow_mut().tell(message);
        let status =
            self.run(request, &tell, &mut |it| request.write(it, &mut out.borrow_mut()))?;
        out.into_inner().flush().map_err(|error| Failure::from(error).after(status))?;
        Ok(status)
    }
}
