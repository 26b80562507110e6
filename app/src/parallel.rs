//! Work on many items at once, with the results taken in order.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// How many threads to start for so many `items`, if at most `jobs` may run at once.
pub fn threads(items: usize, jobs: Option<NonZeroUsize>) -> usize {
    match items {
        0 | 1 => 0,
        _ => {
            jobs.or_else(|| thread::available_parallelism().ok()).map_or(0, |n| items.min(n.get()))
        }
    }
}

/// Runs `work` on each item on so many new `threads`, and gives `take` each index and result in
/// turn. No more work begins once `take` has failed.
pub fn in_order<T: Sync, R: Send, E>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> R + Sync,
    mut take: impl FnMut(usize, R) -> Result<(), E>,
) -> Result<(), E> {
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for _ in 0..threads {
            let (sender, next, work) = (sender.clone(), &next, &work);
            let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            // The items of a thread that cannot start go to the others, or to this one.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                claims
                    .take_while(|&index| index < items.len())
                    .try_for_each(|index| sender.send((index, work(&items[index]))).ok())
            });
        }
        drop(sender);
        let mut early = HashMap::new();
        items.iter().enumerate().try_for_each(|(index, item)| {
            while !early.contains_key(&index)
                && let Ok((done, result)) = results.recv()
            {
                early.insert(done, result);
            }
            take(index, early.remove(&index).unwrap_or_else(|| work(item)))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_though_the_first_ends_last() {
        let finished = AtomicUsize::new(0);
        let work = |&item: &usize| {
            while item == 0 && finished.load(Ordering::SeqCst) < 4 {
                thread::yield_now();
            }
            finished.fetch_add(1, Ordering::SeqCst);
            item * 10
        };
        let mut taken = Vec::new();
        let outcome = in_order(&[0, 1, 2, 3, 4], 2, work, |index, result| {
            taken.push(result);
            if index == 3 { Err("enough") } else { Ok(()) }
        });
        assert_eq!((outcome, taken), (Err("enough"), vec![0, 10, 20, 30]));
    }
}
