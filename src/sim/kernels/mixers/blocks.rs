//! The complete XY mixer of one block.
//!
//! With `ADJOINT`, each kernel maps `λ` too and returns `Im⟨λ|M|ψ⟩`, taken before the map. A multiple
//! of the identity may be left out of `M`, since `⟨λ|ψ⟩` is real over the whole state.

use num_complex::Complex64;

use super::rotations::Rotations;
use crate::sim::kernels::simd::{ComplexLanes, Kernel, Pack, Real, Simd, Vector};
use crate::sim::kernels::storage::strip::{Fibre, Strip, Sum};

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
        fn map<T: Real, V: Vector<T>>(x: Fibre<Pack<V>>, size: usize, c: Pack<V>) -> Pack<V> {
            let mut sum = Pack::zero();
            for state in 0..size {
                sum = sum + x.get(state);
            }
            let shift = sum.times(c);
            for state in 0..size {
                x.set(state, x.get(state) + shift);
            }
            sum
        }
        let (size, coefficient) = (self.size, Pack::splat(self.coefficient));
        let mut derivative = Sum::new();
        self.strip.for_each_fibre::<V, Pack<V>, ADJOINT>(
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

/// Any factor: rotates to its eigenbasis, turns each eigenspace by its phase, and rotates back.
pub struct Spectral<'s, 'a, T, const ADJOINT: bool> {
    pub strip: &'s mut Strip<'a, T>,
    pub inner: usize,
    pub spectrum: &'s Rotations,
    pub phases: &'s [Complex64],
}

impl<T: Real, const ADJOINT: bool> Kernel<T> for Spectral<'_, '_, T, ADJOINT> {
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        let Self { strip, inner, spectrum, phases } = self;
        let mut derivative = Sum::new();
        strip.for_each_fibre::<V, Pack<V>, ADJOINT>(
            inner,
            spectrum.eigenspaces.len(),
            #[inline(always)]
            |psi, lambda| {
                rotate::<T, V, ADJOINT>(psi, lambda, spectrum, spectrum.rotations.iter(), 1.0);
                for (state, &eigenspace) in spectrum.eigenspaces.iter().enumerate() {
                    let (x, phase) = (psi.get(state), Pack::splat(phases[eigenspace as usize]));
                    psi.set(state, x.times(phase));
                    if ADJOINT {
                        let y = lambda.get(state);
                        let value =
                            V::splat(T::from_f64(spectrum.eigenvalues[eigenspace as usize]));
                        derivative.add(value * y.cross_plus(x, V::zeroed()));
                        lambda.set(state, y.times(phase));
                    }
                }
                rotate::<T, V, ADJOINT>(
                    psi,
                    lambda,
                    spectrum,
                    spectrum.rotations.iter().rev(),
                    -1.0,
                );
            },
        );
        derivative.total()
    }
}

/// Only the rotations of a spectrum, or their inverse, on one row of packs.
pub struct Recouple<'s, T> {
    pub simd: Simd,
    pub columns: &'s mut [T],
    pub spectrum: &'s Rotations,
    pub inverse: bool,
}

impl<T: Real> Kernel<T> for Recouple<'_, T> {
    type Output = ();
    #[inline(always)]
    fn run<V: Vector<T>>(self) {
        let Self { simd, columns, spectrum, inverse } = self;
        let (mut strip, rotations) = (Strip::of_packs(simd, columns, &mut []), &spectrum.rotations);
        strip.for_each_fibre::<V, Pack<V>, false>(
            1,
            strip.shape().0,
            #[inline(always)]
            |row, none| match inverse {
                true => rotate::<T, V, false>(row, none, spectrum, rotations.iter().rev(), -1.0),
                false => rotate::<T, V, false>(row, none, spectrum, rotations.iter(), 1.0),
            },
        );
    }
}

/// Applies the rotations by `sign` times their angles.
#[inline(always)]
fn rotate<'r, T: Real, V: Vector<T>, const ADJOINT: bool>(
    psi: Fibre<Pack<V>>,
    lambda: Fibre<Pack<V>>,
    spectrum: &Rotations,
    rotations: impl Iterator<Item = &'r [u32; 3]>,
    sign: f64,
) {
    #[inline(always)]
    fn turn<T: Real, V: Vector<T>>(x: Fibre<Pack<V>>, [a, b]: [usize; 2], c: V, s: V) {
        let (p, q) = (x.get(a), x.get(b));
        x.set(a, Pack { re: s.times_plus(q.re, c * p.re), im: s.times_plus(q.im, c * p.im) });
        x.set(b, Pack { re: s.times_from(p.re, c * q.re), im: s.times_from(p.im, c * q.im) });
    }
    let angles = &spectrum.angles[..];
    for &[a, b, angle] in rotations {
        let (cos, sin) = angles[angle as usize];
        let (c, s) = (V::splat(T::from_f64(cos)), V::splat(T::from_f64(sign * sin)));
        turn(psi, [a as usize, b as usize], c, s);
        if ADJOINT {
            turn(lambda, [a as usize, b as usize], c, s);
        }
    }
}
