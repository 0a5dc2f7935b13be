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

/// The sums `s_a` of a fibre.
#[derive(Clone, Copy)]
struct Sums<V, const SIZE: usize> {
    each: [Pack<V>; SIZE],
    /// `Σx`, which is half of `Σs`.
    total: Pack<V>,
}

impl<V, const SIZE: usize> Sums<V, SIZE> {
    #[inline(always)]
    fn zero<T: Real>() -> Self
    where
        V: Vector<T>,
    {
        Self { each: [Pack::zero(); SIZE], total: Pack::zero() }
    }

    /// Takes in the amplitude of one state. They must come in ascending order.
    #[inline(always)]
    fn add<T: Real>(&mut self, state: usize, value: Pack<V>, one: V)
    where
        V: Vector<T>,
    {
        let ([a, b], Self { each, total }) = (PAIRS[state], self);
        each[a] = if state == 0 { value } else { each[a].plus_scaled(value, one).pinned() };
        each[b] = if a == 0 { value } else { (each[b] + value).pinned() };
        if a + 1 == b {
            *total = if state == 0 { value } else { (*total + each[b]).pinned() };
        }
    }

    /// `Im⟨λ|M|ψ⟩` on the fibre, from these sums of `λ` and those of `ψ`.
    #[inline(always)]
    fn overlap<T: Real>(self, psi: Self) -> V
    where
        V: Vector<T>,
    {
        let mut overlap = V::zeroed();
        for label in 0..SIZE {
            overlap = self.each[label].cross_plus(psi.each[label], overlap);
        }
        overlap
    }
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
        let mut sums = Sums::<V, SIZE>::zero();
        self.strip.for_each_fibre::<V, Pack<V>, ADJOINT>(
            self.inner,
            SIZE * (SIZE - 1) / 2,
            #[inline(always)]
            |psi, lambda| {
                let (psi, lambda) = (psi.reversed_if(reversed), lambda.reversed_if(reversed));
                if V::HAS_FEW_REGISTERS {
                    let of_psi = sum_then_map::<T, V, SIZE>(psi, coefficients, one, None).0;
                    if ADJOINT {
                        derivative.add(sum_then_map(lambda, coefficients, one, Some(of_psi)).1);
                    }
                    return;
                }
                // At first there is no fibre behind, and adding zeros to this one does no harm.
                // SAFETY: all fibres of one sweep have the same step and length.
                let pending = unsafe { psi.parallel(behind.unwrap_or(psi)) };
                (behind, sums) = (Some(psi), map_and_sum(pending, sums, psi, coefficients, one));
                if ADJOINT {
                    let of_lambda = map_and_sum(psi, sums, lambda, coefficients, one);
                    derivative.add(of_lambda.overlap(sums));
                    (behind, sums) = (Some(lambda), of_lambda);
                }
            },
        );
        if let Some(fibre) = behind {
            map_and_sum(fibre, sums, fibre, coefficients, one);
        }
        derivative.total()
    }
}

/// Maps a fibre, and returns its sums from before, with their overlap if it is `λ`'s.
#[inline(always)]
fn sum_then_map<T: Real, V: Vector<T>, const SIZE: usize>(
    fibre: Fibre<Pack<V>>,
    [c1, c2]: [Pack<V>; 2],
    one: V,
    of_psi: Option<Sums<V, SIZE>>,
) -> (Sums<V, SIZE>, V) {
    let mut sums = Sums::zero();
    unrolled!(state < SIZE * (SIZE - 1) / 2, { sums.add(state, fibre.get(state), one) });
    let overlap = match of_psi {
        Some(of_psi) => sums.overlap(of_psi),
        None => V::zeroed(),
    };
    let (mut terms, shift) = (sums.each, sums.total.times(c2));
    for term in &mut terms {
        *term = term.times_plus(c1, shift);
    }
    unrolled!(state < SIZE * (SIZE - 1) / 2, {
        let [a, b] = PAIRS[state];
        fibre.set(state, fibre.get(state) + terms[b] + terms[a]);
    });
    (sums, overlap)
}

/// Maps one fibre while it sums the next, so that the stores of the one hide behind the additions of the
/// other. They are walked in opposite orders: a term `u` leaves the registers as a sum `s` enters them.
#[inline(always)]
fn map_and_sum<T: Real, V: Vector<T>, const SIZE: usize>(
    behind: Fibre<Pack<V>>,
    of_behind: Sums<V, SIZE>,
    fibre: Fibre<Pack<V>>,
    [c1, c2]: [Pack<V>; 2],
    one: V,
) -> Sums<V, SIZE> {
    let mut sums = Sums::zero();
    let (mut terms, shift) = (of_behind.each, of_behind.total.times(c2));
    terms[SIZE - 1] = terms[SIZE - 1].times_plus(c1, shift);
    unrolled!(state < SIZE * (SIZE - 1) / 2, {
        sums.add(state, fibre.get(state), one);
        let opposite = SIZE * (SIZE - 1) / 2 - 1 - state;
        let [a, b] = PAIRS[opposite];
        let partial = behind.get(opposite) + terms[b];
        if b == SIZE - 1 {
            terms[a] = terms[a].times_plus(c1, shift);
            behind.set(opposite, partial + terms[a]);
        } else {
            behind.set(opposite, partial.plus_scaled(terms[a], one));
        }
    });
    sums
}
