//! Loops on the thread pool, whose results come in order and so do not depend on the threads.
//!
//! Each of rayon's iterator chains compiles to tens of kilobytes, so these share a single one.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::iter::ParallelIterator;

/// Calls `task` on ranges that make up `0..count`, cut more finely as threads fall idle.
fn on_ranges(count: usize, task: &(dyn Fn(Range<usize>) + Sync)) {
    if count < 2 {
        return task(0..count);
    }
    let halve = |range: Range<usize>| match range.len() / 2 {
        0 => (range, None),
        half => (range.start..range.start + half, Some(range.start + half..range.end)),
    };
    rayon::iter::split(0..count, halve).for_each(task);
}

/// What `task` makes of each such range, in order. Where the cuts fall must not matter to the caller.
pub fn map_ranges<R: Send>(count: usize, task: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
    let parts = Mutex::new(Vec::<(usize, R)>::new());
    on_ranges(count, &|range| {
        let (start, result) = (range.start, task(range));
        let mut parts = parts.lock().unwrap_or_else(PoisonError::into_inner);
        let place = parts.partition_point(|part| part.0 < start);
        parts.insert(place, (start, result));
    });
    parts
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .into_iter()
        .map(|part| part.1)
        .collect()
}

/// `task(0), task(1), …`, with working memory that is made once for many tasks.
pub fn map_with<S, R: Send>(
    count: usize,
    room: impl Fn() -> S + Sync,
    task: impl Fn(&mut S, usize) -> R + Sync,
) -> Vec<R> {
    let parts = map_ranges(count, |range| {
        let (mut room, mut results) = (room(), Vec::with_capacity(range.len()));
        range.for_each(|index| results.push(task(&mut room, index)));
        results
    });
    let mut results = Vec::with_capacity(count);
    for mut part in parts {
        results.append(&mut part);
    }
    results
}

/// `task(0), task(1), …`.
pub fn map<R: Send>(count: usize, task: impl Fn(usize) -> R + Sync) -> Vec<R> {
    map_with(count, || (), |(), index| task(index))
}

/// Calls `task(working memory, first position, chunk)` on each chunk of this length.
pub fn for_chunks_with<S, T: Send>(
    values: &mut [T],
    length: usize,
    room: impl Fn() -> S + Sync,
    task: impl Fn(&mut S, usize, &mut [T]) + Sync,
) {
    let chunks: Vec<Mutex<&mut [T]>> = values.chunks_mut(length).map(Mutex::new).collect();
    on_ranges(chunks.len(), &|range| {
        let mut room = room();
        for index in range {
            task(
                &mut room,
                index * length,
                &mut chunks[index].lock().unwrap_or_else(PoisonError::into_inner),
            );
        }
    });
}

/// Calls `task(first position, chunk)` on each chunk of this length.
pub fn for_chunks<T: Send>(values: &mut [T], length: usize, task: impl Fn(usize, &mut [T]) + Sync) {
    for_chunks_with(values, length, || (), |(), first, chunk| task(first, chunk));
}

/// The results of `task(first position, chunk)` on each chunk of this length.
pub fn map_pieces<T: Send, R: Send>(
    values: &mut [T],
    length: usize,
    task: impl Fn(usize, &mut [T]) -> R + Sync,
) -> Vec<R> {
    let chunks: Vec<Mutex<&mut [T]>> = values.chunks_mut(length).map(Mutex::new).collect();
    map(chunks.len(), |index| {
        task(index * length, &mut chunks[index].lock().unwrap_or_else(PoisonError::into_inner))
    })
}

/// Calls `task(position, value)` on each value, at least `grain` of them on one thread.
pub fn for_each<T: Send>(values: &mut [T], grain: usize, task: impl Fn(usize, &mut T) + Sync) {
    for_chunks(values, grain, |first, chunk| {
        (first..).zip(chunk).for_each(|(i, value)| task(i, value))
    });
}

/// The results of `task` on the consecutive ranges of this length in `0..count`.
pub fn map_chunks<R: Send>(
    count: usize,
    length: usize,
    task: impl Fn(Range<usize>) -> R + Sync,
) -> Vec<R> {
    map(count.div_ceil(length), |index| task(index * length..count.min((index + 1) * length)))
}
