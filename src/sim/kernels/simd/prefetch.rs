//! Fetches the next tile from memory while this one is computed on.

const LINE: usize = 64;

/// A walk over the cache lines of a tile of `ψ`, and of `λ` if there is one. No address is ever read,
/// so none needs to be valid.
#[derive(Clone, Copy, Default)]
pub struct Prefetcher {
    next: usize,
    row_end: usize,
    end: usize,
    /// From the end of a row to the start of the next, and to the end of the next.
    gap: usize,
    stride: usize,
    to_adjoint: usize,
    /// The walk is spread over this many sweeps.
    sweeps: usize,
}

impl Prefetcher {
    /// `rows` runs of `width` bytes, `stride` bytes apart.
    pub fn new<T>(
        first: [*mut T; 2],
        rows: usize,
        stride: usize,
        width: usize,
        sweeps: usize,
    ) -> Self {
        let ([next, adjoint], width) = (first.map(<*mut T>::addr), width.next_multiple_of(LINE));
        let (stride, to_adjoint) = (stride.max(width), adjoint.wrapping_sub(next));
        Self {
            next,
            row_end: next + width,
            end: next + rows * stride,
            gap: stride - width,
            stride,
            to_adjoint,
            sweeps,
        }
    }

    /// How to keep up at each fibre of `bytes` bytes: so many bursts, of so many lines.
    #[inline(always)]
    pub fn pace(&self, bytes: usize) -> (usize, usize) {
        let lines = if bytes >= 16 * LINE { 4 } else { 1 };
        (bytes.div_ceil(lines * LINE * self.sweeps.max(1)), lines)
    }

    #[inline(always)]
    pub fn advance<const ADJOINT: bool>(&mut self, (bursts, lines): (usize, usize)) {
        for _ in 0..if self.next < self.end { bursts } else { 0 } {
            for line in 0..lines {
                fetch(self.next + line * LINE);
                if ADJOINT {
                    fetch((self.next + line * LINE).wrapping_add(self.to_adjoint));
                }
            }
            self.next += lines * LINE;
            if self.next >= self.row_end {
                (self.next, self.row_end) = (self.row_end + self.gap, self.row_end + self.stride);
            }
        }
    }
}

/// Asks for as much memory as `values` take, from their end on, and passes them through.
#[inline(always)]
pub fn fetch_after<E>(values: &[E]) -> &[E] {
    let end = values.as_ptr_range().end.addr();
    (0..size_of_val(values)).step_by(LINE).for_each(|offset| fetch(end + offset));
    values
}

#[inline(always)]
#[allow(unused_variables, reason = "only x86-64 has a stable prefetch")]
fn fetch(address: usize) {
    #[cfg(target_arch = "x86_64")]
    super::x86::prefetch(std::ptr::without_provenance::<u8>(address));
}
