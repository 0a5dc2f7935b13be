//! The complete XY mixer of one block.
//!
//! With `ADJOINT`, each kernel maps `λ` too and returns `Im⟨λ|M|ψ⟩`, taken before the map. A multiple
//! of the identity may be left out of `M`, since `⟨λ|ψ⟩` is real over the whole state.

use num_complex::Complex64;

use super::johnson::Spectrum;
use super::strip::{Fibre, Strip, Sum};
use super::vector::{Block, ComplexLanes, Kernel, Real, Vector};

/// One 1 or one 0 among `size`: `x ↦ x + coefficient · Σx`.
pub struct OneHot<'s, 'a, T, const ADJOINT: bool> {
    pub strip: &'s mut Strip<'a, T>,
    pub inner: usize,
    pub size: usize,
    pub coefficient: Complex64,
}

impl<T: Real, const ADJOINT: bool> Kernel<T> for OneHot<'_, '_, T, ADJOINT> {
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        /// Maps the fibre, and returns its sum from before.
        #[inline(always)]
        fn map<T: Real, V: Vector<T>>(x: Fibre<Block<V>>, size: usize, c: Block<V>) -> Block<V> {
            let mut sum = Block::zero();
            for state in 0..size {
                sum = sum + x.get(state);
            }
            let shift = sum.times(c);
            for state in 0..size {
                x.set(state, x.get(state) + shift);
            }
            sum
        }
        let (size, coefficient) = (self.size, Block::splat(self.coefficient));
        let mut derivative = Sum::new();
        self.strip.for_each_fibre::<V, Block<V>, ADJOINT>(
            self.inner,
            size,
            #[inline(always)]
            |psi, lambda| {
                let sum = map(psi, size, coefficient);
                if ADJOINT {
                    derivative.add(map(lambda, size, coefficient).cross_plus(sum, V::zeroed()));
                }
            },
        );
        derivative.total()
    }
}

/// Two 1s, or two 0s if `reversed`, among `SIZE`.
///
/// With `s_a` the sum of the amplitudes of the pairs that hold `a`, the map is
/// `x_ab ↦ x_ab + u_a + u_b`, where `u_a = c₁ s_a + c₂ Σs`.
pub struct Pairs<'s, 'a, T, const SIZE: usize, const ADJOINT: bool> {
    pub strip: &'s mut Strip<'a, T>,
    pub inner: usize,
    pub reversed: bool,
    pub coefficients: [Complex64; 2],
}

/// Runs the body for each pair `a < b` below `size ≤ 8`, unrolled so that sums stay in registers.
macro_rules! for_each_pair {
    ($size:expr, |$a:ident, $b:ident, $state:ident| $body:block) => {
        for_each_pair!(@rows $size, $a, $b, $state, $body, 1 2 3 4 5 6 7);
    };
    (@rows $size:expr, $a:ident, $b:ident, $state:ident, $body:block, $($high:literal)*) => {$(
        let $b: usize = $high % $size;
        for $a in 0..if $high < $size { $b } else { 0 } {
            let $state = $b * ($b - 1) / 2 + $a;
            $body
        }
    )*};
}

impl<T: Real, const SIZE: usize, const ADJOINT: bool> Kernel<T>
    for Pairs<'_, '_, T, SIZE, ADJOINT>
{
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        let coefficients = [Block::splat(self.coefficients[0]), Block::splat(self.coefficients[1])];
        // Half of the additions go through the multiplier, which would otherwise be idle.
        let (reversed, one) = (self.reversed, V::splat(std::hint::black_box(T::from_f64(1.0))));
        let (mut derivative, mut behind, mut terms) = (Sum::new(), None, [Block::zero(); SIZE]);
        self.strip.for_each_fibre::<V, Block<V>, ADJOINT>(
            self.inner,
            SIZE * (SIZE - 1) / 2,
            #[inline(always)]
            |psi, lambda| {
                let (psi, lambda) = (psi.reversed_if(reversed), lambda.reversed_if(reversed));
                // At first there is no fibre behind, and adding zeros to this one does no harm.
                let sums = finish_and_sum::<T, V, SIZE>(behind.unwrap_or(psi), terms, psi, one);
                (behind, terms) = (Some(psi), label_terms(sums, coefficients));
                if ADJOINT {
                    let adjoint_sums = finish_and_sum(psi, terms, lambda, one);
                    let mut overlap = V::zeroed();
                    for label in 0..SIZE {
                        overlap = adjoint_sums[label].cross_plus(sums[label], overlap);
                    }
                    derivative.add(overlap);
                    (behind, terms) = (Some(lambda), label_terms(adjoint_sums, coefficients));
                }
            },
        );
        if let Some(last) = behind {
            finish_and_sum(last, terms, last, one);
        }
        derivative.total()
    }
}

/// Adds the terms `u` to one fibre while it takes the sums `s` of the next, so that the stores of the one
/// hide behind the additions of the other.
#[inline(always)]
fn finish_and_sum<T: Real, V: Vector<T>, const SIZE: usize>(
    behind: Fibre<Block<V>>,
    terms: [Block<V>; SIZE],
    ahead: Fibre<Block<V>>,
    one: V,
) -> [Block<V>; SIZE] {
    let mut sums = [Block::zero(); SIZE];
    for_each_pair!(SIZE, |a, b, state| {
        let value = ahead.get(state);
        sums[a] = if state == 0 { value } else { sums[a].plus_scaled(value, one) };
        sums[b] = if a == 0 { value } else { sums[b] + value };
        behind.set(state, (behind.get(state) + terms[a]).plus_scaled(terms[b], one));
    });
    sums
}

#[inline(always)]
fn label_terms<T: Real, V: Vector<T>, const SIZE: usize>(
    mut sums: [Block<V>; SIZE],
    [c1, c2]: [Block<V>; 2],
) -> [Block<V>; SIZE] {
    let mut total = sums[0];
    for &sum in &sums[1..] {
        total = total + sum;
    }
    let shift = total.times(c2);
    for sum in &mut sums {
        *sum = sum.times_plus(c1, shift);
    }
    sums
}

/// Any factor: rotates to its eigenbasis, turns each eigenspace by its phase, and rotates back.
pub struct Spectral<'s, 'a, T, const ADJOINT: bool> {
    pub strip: &'s mut Strip<'a, T>,
    pub inner: usize,
    pub spectrum: &'s Spectrum,
    pub phases: &'s [Complex64],
}

impl<T: Real, const ADJOINT: bool> Kernel<T> for Spectral<'_, '_, T, ADJOINT> {
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        #[inline(always)]
        fn rotate<T: Real, V: Vector<T>>(x: Fibre<Block<V>>, [a, b]: [usize; 2], c: V, s: V) {
            let (p, q) = (x.get(a), x.get(b));
            x.set(a, Block { re: s.times_plus(q.re, c * p.re), im: s.times_plus(q.im, c * p.im) });
            x.set(b, Block { re: s.times_from(p.re, c * q.re), im: s.times_from(p.im, c * q.im) });
        }
        let Self { strip, inner, spectrum, phases } = self;
        let mut derivative = Sum::new();
        strip.for_each_fibre::<V, Block<V>, ADJOINT>(
            inner,
            spectrum.eigenspaces.len(),
            #[inline(always)]
            |psi, lambda| {
                macro_rules! transform {
                    ($rotations:expr, $sign:expr) => {
                        for &[a, b, angle] in $rotations {
                            let (cos, sin) = spectrum.angles[angle as usize];
                            let (c, s) =
                                (V::splat(T::from_f64(cos)), V::splat(T::from_f64($sign(sin))));
                            rotate(psi, [a as usize, b as usize], c, s);
                            if ADJOINT {
                                rotate(lambda, [a as usize, b as usize], c, s);
                            }
                        }
                    };
                }
                transform!(&spectrum.rotations, f64::from);
                for (state, &eigenspace) in spectrum.eigenspaces.iter().enumerate() {
                    let (x, phase) = (psi.get(state), Block::splat(phases[eigenspace as usize]));
                    psi.set(state, x.times(phase));
                    if ADJOINT {
                        let y = lambda.get(state);
                        let value =
                            V::splat(T::from_f64(spectrum.eigenvalues[eigenspace as usize]));
                        derivative.add(value * y.cross_plus(x, V::zeroed()));
                        lambda.set(state, y.times(phase));
                    }
                }
                transform!(spectrum.rotations.iter().rev(), std::ops::Neg::neg);
            },
        );
        derivative.total()
    }
}
