//! Allocations that grow with the input, where failure is an error and not an abort.

use crate::Result;

pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity)?;
    Ok(items)
}

/// `len` default values, or an out-of-memory error.
pub fn zeroed<T: Copy + Default>(len: usize) -> Result<Vec<T>> {
    let mut items = with_capacity(len)?;
    items.resize(len, T::default());
    Ok(items)
}

pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    items.try_reserve(1)?;
    items.push(item);
    Ok(())
}

/// What `copy` makes of each item.
pub(crate) fn copy_each<T, U>(items: &[T], copy: impl Fn(&T) -> Result<U>) -> Result<Vec<U>> {
    let mut copies = with_capacity(items.len())?;
    for item in items {
        copies.push(copy(item)?);
    }
    Ok(copies)
}

pub(crate) fn copy_text(text: &str) -> Result<String> {
    let mut copy = String::new();
    copy.try_reserve_exact(text.len())?;
    copy.push_str(text);
    Ok(copy)
}

pub(crate) fn copy_slice<T: Copy>(items: &[T]) -> Result<Vec<T>> {
    let mut copy = with_capacity(items.len())?;
    copy.extend_from_slice(items);
    Ok(copy)
}
