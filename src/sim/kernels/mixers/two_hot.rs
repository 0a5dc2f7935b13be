//! The complete XY mixer of a small block with two 1s or two 0s, by the conventions of [`super::blocks`].

use num_complex::Complex64;

use crate::sim::kernels::simd::{ComplexLanes, Kernel, Pack, Real, Vector};
use crate::sim::kernels::storage::strip::{Fibre, Strip, Sum};

/// Two 1s, or two 0s if `reversed`, among `SIZE`.
///
/// With `s_a` the sum of the amplitudes of the pairs that hold `a`, the map is
/// `x_ab ↦ x_ab + u_a + u_b`, where `u_a = c₁ s_a + c₂ Σs`.
pub struct TwoHot<'s, 'a, T, const SIZE: usize, const ADJOINT: bool> {
    pub strip: &'s mut Strip<'a, T>,
    pub inner: usize,
    pub reversed: bool,
    pub coefficients: [Complex64; 2],
}

/// The pairs `[a, b]` with `a < b`, in the order of the states.
const PAIRS: [[usize; 2]; 28] = {
    let (mut pairs, mut state) = ([[0, 1]; 28], 1);
    while state < pairs.len() {
        let [a, b] = pairs[state - 1];
        pairs[state] = if a + 1 < b { [a + 1, b] } else { [0, b + 1] };
        state += 1;
    }
    pairs
};

/// Runs the body for each state below `count ≤ 28`, unrolled so that sums stay in registers.
macro_rules! unrolled {
    ($state:ident < $count:expr, $body:block) => {
        unrolled!(@each $state, $count, $body,
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27);
    };
    (@each $state:ident, $count:expr, $body:block, $($index:literal)*) => {$(
        if const { $index < $count } {
            let $state: usize = $index;
            $body
        }
    )*};
}

/// A fibre that has been summed, and is yet to be mapped.
#[derive(Clone, Copy)]
struct Summed<'s, V, const SIZE: usize> {
    fibre: Fibre<'s, Pack<V>>,
    sums: [Pack<V>; SIZE],
    /// `Σx`, which is half of `Σs`.
    total: Pack<V>,
}

impl<T: Real, const SIZE: usize, const ADJOINT: bool> Kernel<T>
    for TwoHot<'_, '_, T, SIZE, ADJOINT>
{
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        let [c1, c2] = self.coefficients;
        let coefficients = [Pack::splat(c1), Pack::splat(2.0 * c2)];
        // Some additions go through the multiplier, which would otherwise be idle.
        let (reversed, one) = (self.reversed, V::splat(std::hint::black_box(T::from_f64(1.0))));
        let (mut derivative, mut behind) = (Sum::new(), None);
        let (mut sums, mut total) = ([Pack::zero(); SIZE], Pack::zero());
        self.strip.for_each_fibre::<V, Pack<V>, ADJOINT>(
            self.inner,
            SIZE * (SIZE - 1) / 2,
            #[inline(always)]
            |psi, lambda| {
                let (psi, lambda) = (psi.reversed_if(reversed), lambda.reversed_if(reversed));
                // At first there is no fibre behind, and adding zeros to this one does no harm.
                // SAFETY: all fibres of one sweep have the same step and length.
                let fibre = unsafe { psi.parallel(behind.unwrap_or(psi)) };
                let pending = Summed { fibre, sums, total };
                let mut summed = map_and_sum(pending, psi, coefficients, one, None).0;
                if ADJOINT {
                    let overlap;
                    (summed, overlap) =
                        map_and_sum(summed, lambda, coefficients, one, Some(summed.sums));
                    derivative.add(overlap);
                }
                (behind, sums, total) = (Some(summed.fibre), summed.sums, summed.total);
            },
        );
        if let Some(fibre) = behind {
            map_and_sum(Summed { fibre, sums, total }, fibre, coefficients, one, None);
        }
        derivative.total()
    }
}

/// Maps one fibre while it sums the next, so that the stores of the one hide behind the additions of the
/// other. They are walked in opposite orders: a term `u` leaves the registers as a sum `s` enters them.
#[inline(always)]
fn map_and_sum<'s, T: Real, V: Vector<T>, const SIZE: usize>(
    behind: Summed<V, SIZE>,
    fibre: Fibre<'s, Pack<V>>,
    [c1, c2]: [Pack<V>; 2],
    one: V,
    partner: Option<[Pack<V>; SIZE]>,
) -> (Summed<'s, V, SIZE>, V) {
    let (mut sums, mut total) = ([Pack::zero(); SIZE], Pack::zero());
    let (mut terms, shift) = (behind.sums, behind.total.times(c2));
    terms[SIZE - 1] = terms[SIZE - 1].times_plus(c1, shift);
    unrolled!(state < SIZE * (SIZE - 1) / 2, {
        let ([a, b], value) = (PAIRS[state], fibre.get(state));
        sums[a] = if state == 0 { value } else { sums[a].plus_scaled(value, one).pinned() };
        sums[b] = if a == 0 { value } else { (sums[b] + value).pinned() };
        if a + 1 == b {
            total = if state == 0 { value } else { (total + sums[b]).pinned() };
        }
        let opposite = SIZE * (SIZE - 1) / 2 - 1 - state;
        let [a, b] = PAIRS[opposite];
        let partial = behind.fibre.get(opposite) + terms[b];
        if b == SIZE - 1 {
            terms[a] = terms[a].times_plus(c1, shift);
            behind.fibre.set(opposite, partial + terms[a]);
        } else {
            behind.fibre.set(opposite, partial.plus_scaled(terms[a], one));
        }
    });
    let mut overlap = V::zeroed();
    if let Some(partner) = partner {
        for label in 0..SIZE {
            overlap = sums[label].cross_plus(partner[label], overlap);
        }
    }
    (Summed { fibre, sums, total }, overlap)
}
