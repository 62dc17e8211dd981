//! A value that a driver's callback uses, and that another thread replaces, with no lock.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_utils::atomic::AtomicCell;

/// One thread, the owner, fills and clears it. So the callback never allocates or frees.
pub struct CallbackCell<T> {
    /// Empty also while a callback has taken the value out.
    value: AtomicCell<Option<Box<T>>>,
    /// Whether there is a value, here or with a callback. Only the owner uses this.
    is_filled: AtomicBool,
}

/// Puts the value back however the callback ends, or `clear` would wait for ever.
struct Loan<'a, T> {
    value: Option<Box<T>>,
    cell: &'a CallbackCell<T>,
}

impl<T> Drop for Loan<'_, T> {
    fn drop(&mut self) {
        self.cell.value.store(self.value.take());
    }
}

impl<T> CallbackCell<T> {
    pub const fn new() -> Self {
        Self { value: AtomicCell::new(None), is_filled: AtomicBool::new(false) }
    }

    pub fn fill(&self, value: T) {
        self.clear();
        self.value.store(Some(Box::new(value)));
        self.is_filled.store(true, Relaxed);
    }

    /// Waits for a callback that is under way, and drops the value.
    pub fn clear(&self) {
        if self.is_filled.swap(false, Relaxed) {
            while self.value.take().is_none() {
                std::thread::yield_now();
            }
        }
    }

    /// For the callback. `None` if the cell is empty.
    pub fn lend<Output>(&self, work: impl FnOnce(&mut T) -> Output) -> Option<Output> {
        let value = self.value.take()?;
        let mut loan = Loan { value: Some(value), cell: self };
        loan.value.as_deref_mut().map(work)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Barrier};

    use super::*;

    #[test]
    fn clearing_waits_for_the_callback_and_then_drops_the_value() {
        assert!(AtomicCell::<Option<Box<u8>>>::is_lock_free());
        let value = Arc::new(());
        let cell = CallbackCell::new();
        cell.fill(value.clone());
        let has_begun = Barrier::new(2);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                cell.lend(|_| {
                    has_begun.wait();
                    std::thread::sleep(std::time::Duration::from_millis(50));
                })
            });
            has_begun.wait();
            cell.clear();
            assert_eq!(Arc::strong_count(&value), 1);
        });
        assert_eq!(cell.lend(|_| ()), None);
    }

    #[test]
    fn a_callback_that_panics_gives_the_value_back() {
        let cell = CallbackCell::new();
        cell.fill(7);
        let outcome = std::thread::scope(|scope| scope.spawn(|| cell.lend(|_| panic!())).join());
        assert!(outcome.is_err());
        assert_eq!(cell.lend(|value| *value), Some(7));
    }
}
