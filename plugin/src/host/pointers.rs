//! Answering through a host's pointers.

/// Writes `value`, and returns whether there was one and a place for it.
///
/// # Safety
/// `place` is null or may be written.
pub unsafe fn put<T>(place: *mut T, value: Option<T>) -> bool {
    // SAFETY: by the contract above.
    value.filter(|_| !place.is_null()).map(|value| unsafe { place.write(value) }).is_some()
}
