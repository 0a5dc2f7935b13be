//! The transverse field.
//!
//! Amplitudes are stored times `i^(ones among the free variables)`. Then `exp(−iβX) / cos β` is the
//! real map `(a, b) ↦ (a − t b, b + t a)` with `t = tan β`: one multiply-add a number, the same for
//! real and imaginary parts. With `ADJOINT`, each kernel maps `λ` too and returns `Im⟨λ|M|ψ⟩` for
//! its share `M` of the mixer, taken before the map.

use num_complex::Complex64;

use crate::sim::kernels::simd::{ComplexLanes, Kernel, Pack, Real, Vector};
use crate::sim::kernels::storage::strip::{Fibre, Strip, Sum};

/// `log₂ RADIX` qubits whose digits change from row to row. Unless `TILTED`, all have the first
/// tangent and the weight 1, which leaves more registers free.
pub struct RowQubits<'s, 'a, T, const RADIX: usize, const ADJOINT: bool, const TILTED: bool> {
    pub strip: &'s mut Strip<'a, T>,
    pub inner: usize,
    pub tangents: [T; 4],
    pub weights: [T; 4],
}

impl<T: Real, const RADIX: usize, const ADJOINT: bool, const TILTED: bool> Kernel<T>
    for RowQubits<'_, '_, T, RADIX, ADJOINT, TILTED>
{
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        let (t, w, step) = (self.tangents, self.weights, usize::from(TILTED));
        let tangent = [V::splat(t[0]), V::splat(t[step]), V::splat(t[2 * step])];
        let weights = [V::splat(w[0]), V::splat(w[1]), V::splat(w[2])];
        let mut derivative = Sum::new();
        self.strip.for_each_fibre::<V, V, ADJOINT>(
            self.inner,
            RADIX,
            #[inline(always)]
            |psi, lambda| {
                let state = load::<T, V, RADIX>(psi);
                if ADJOINT {
                    let adjoint = load::<T, V, RADIX>(lambda);
                    derivative.add(match TILTED {
                        true => weighted_overlap(adjoint, state, weights),
                        false => generator_overlap(adjoint, state),
                    });
                    rotate_and_store(adjoint, tangent, lambda);
                }
                rotate_and_store(state, tangent, psi);
            },
        );
        derivative.total()
    }
}

#[inline(always)]
fn load<T, V: Vector<T>, const RADIX: usize>(fibre: Fibre<V>) -> [V; RADIX] {
    let mut values = [V::zeroed(); RADIX];
    for (index, value) in values.iter_mut().enumerate() {
        *value = fibre.get(index);
    }
    values
}

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "a counted loop is certain to be unrolled")]
fn rotate_and_store<T, V: Vector<T>, const RADIX: usize>(
    mut x: [V; RADIX],
    tangents: [V; 3],
    to: Fibre<V>,
) {
    for qubit in 0..3 {
        let (bit, t) = (1 << qubit, tangents[qubit]);
        for a in 0..RADIX {
            if bit < RADIX && a & bit == 0 {
                let b = a | bit;
                (x[a], x[b]) = (t.times_from(x[b], x[a]), t.times_plus(x[a], x[b]));
            }
        }
    }
    for (index, value) in x.into_iter().enumerate() {
        to.set(index, value);
    }
}

/// `Σ λ_b ψ_a − λ_a ψ_b` over the pairs of every qubit. The neighbours are summed first, since
/// additions run beside multiplications on many processors.
#[inline(always)]
fn generator_overlap<T, V: Vector<T>, const RADIX: usize>(
    lambda: [V; RADIX],
    psi: [V; RADIX],
) -> V {
    let mut total = V::zeroed();
    for a in 0..RADIX {
        let mut neighbours = psi[a ^ 1];
        for bit in [2, 4] {
            if bit < RADIX {
                let is_same_sign = (a & bit == 0) == (a & 1 == 0);
                let other = psi[a ^ bit];
                neighbours = if is_same_sign { neighbours + other } else { neighbours - other };
            }
        }
        total = match a & 1 {
            0 => lambda[a].times_from(neighbours, total),
            _ => lambda[a].times_plus(neighbours, total),
        };
    }
    total
}

/// The same with a weight for each qubit.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "a counted loop is certain to be unrolled")]
fn weighted_overlap<T, V: Vector<T>, const RADIX: usize>(
    lambda: [V; RADIX],
    psi: [V; RADIX],
    weights: [V; 3],
) -> V {
    let mut total = V::zeroed();
    for qubit in 0..RADIX.ilog2() as usize {
        let (bit, mut sum) = (1 << qubit, V::zeroed());
        for a in 0..RADIX {
            if a & bit == 0 {
                sum = lambda[a].times_from(psi[a | bit], lambda[a | bit].times_plus(psi[a], sum));
            }
        }
        total = weights[qubit].times_plus(sum, total);
    }
    total
}

/// The lowest qubits, whose digits change from lane to lane.
pub struct LaneQubits<'s, 'a, T, const ADJOINT: bool> {
    pub strip: &'s mut Strip<'a, T>,
    pub tangents: [T; 4],
    pub weights: [T; 4],
}

/// `value` in the lanes whose index has an odd number of the bits of `mask`, else `−value`.
#[inline(always)]
fn signed<T: Real, V: Vector<T>>(value: T, mask: usize) -> V {
    let sign = V::from_fn(
        #[inline(always)]
        |lane| T::from_f64(if (lane & mask).count_ones() % 2 == 1 { 1.0 } else { -1.0 }),
    );
    sign * V::splat(value)
}

impl<T: Real, const ADJOINT: bool> Kernel<T> for LaneQubits<'_, '_, T, ADJOINT> {
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        let (t, w) = (self.tangents, self.weights);
        let tangents: [V; 4] = [signed(t[0], 1), signed(t[1], 2), signed(t[2], 4), signed(t[3], 8)];
        let weights: [V; 4] = [signed(w[0], 1), signed(w[1], 2), signed(w[2], 4), signed(w[3], 8)];
        let mut derivative = Sum::new();
        let packs = self.strip.shape().0.min(2);
        macro_rules! sweep {
            ($packs:literal) => {
                self.strip.for_each_fibre::<V, Pack<V>, ADJOINT>(
                    1,
                    $packs,
                    #[inline(always)]
                    |psi, lambda| {
                        let (mut x, mut y) = ([V::zeroed(); 2 * $packs], [V::zeroed(); 2 * $packs]);
                        for pack in 0..$packs {
                            (x[2 * pack], x[2 * pack + 1]) = (psi.get(pack).re, psi.get(pack).im);
                            if ADJOINT {
                                (y[2 * pack], y[2 * pack + 1]) =
                                    (lambda.get(pack).re, lambda.get(pack).im);
                            }
                        }
                        let mut total = V::zeroed();
                        total = lane_qubit::<T, V, _, 1, ADJOINT>(
                            &mut x,
                            &mut y,
                            tangents[0],
                            weights[0],
                            total,
                        );
                        total = lane_qubit::<T, V, _, 2, ADJOINT>(
                            &mut x,
                            &mut y,
                            tangents[1],
                            weights[1],
                            total,
                        );
                        total = lane_qubit::<T, V, _, 4, ADJOINT>(
                            &mut x,
                            &mut y,
                            tangents[2],
                            weights[2],
                            total,
                        );
                        total = lane_qubit::<T, V, _, 8, ADJOINT>(
                            &mut x,
                            &mut y,
                            tangents[3],
                            weights[3],
                            total,
                        );
                        for pack in 0..$packs {
                            psi.set(pack, Pack { re: x[2 * pack], im: x[2 * pack + 1] });
                            if ADJOINT {
                                lambda.set(pack, Pack { re: y[2 * pack], im: y[2 * pack + 1] });
                            }
                        }
                        if ADJOINT {
                            derivative.add(total);
                        }
                    },
                )
            };
        }
        if packs == 2 {
            sweep!(2)
        } else {
            sweep!(1)
        }
        derivative.total()
    }
}

/// Rotates the qubit at lane bit `MASK`, if there is one, and adds its weighted overlap to `total`.
#[inline(always)]
fn lane_qubit<T, V: Vector<T>, const N: usize, const MASK: usize, const ADJOINT: bool>(
    psi: &mut [V; N],
    lambda: &mut [V; N],
    tangent: V,
    weight: V,
    total: V,
) -> V {
    if MASK >= V::LANES {
        return total;
    }
    let mut overlap = V::zeroed();
    for (x, y) in psi.iter_mut().zip(lambda) {
        let swapped = x.swap_lanes(MASK);
        *x = tangent.times_plus(swapped, *x);
        if ADJOINT {
            overlap = y.times_plus(swapped, overlap);
            *y = tangent.times_plus(y.swap_lanes(MASK), *y);
        }
    }
    weight.times_plus(overlap, total)
}

/// The qubit that the global spin flip removes. Flipping it is flipping all `stored` others, which
/// sends each place in `near` to the opposite place in `far`.
pub struct MirrorQubit<'s, 'a, T, const ADJOINT: bool> {
    pub near: &'s mut Strip<'a, T>,
    pub far: &'s mut Strip<'a, T>,
    pub tangent: T,
    pub stored: u32,
    /// The number of ones in the index of the first amplitude of `near`.
    pub ones: u32,
}

impl<T: Real, const ADJOINT: bool> Kernel<T> for MirrorQubit<'_, '_, T, ADJOINT> {
    type Output = f64;
    #[inline(always)]
    fn run<V: Vector<T>>(self) -> f64 {
        // In the stored form, the generator at x is `(−1)^|x| (−i)^(stored + 1)` times the
        // amplitude at the complement of x.
        let unit = (-Complex64::I).powu(self.stored + 1);
        let is_imaginary = unit.re == 0.0;
        let even_sign: V = signed(T::from_f64(-(unit.re + unit.im)), usize::MAX);
        let signs = [even_sign, V::zeroed() - even_sign];
        let t = V::splat(self.tangent);
        let mut derivative = Sum::new();
        let (rows, width) = self.near.shape();
        for row in 0..rows {
            let [near_psi, near_lambda] = self.near.row_packs::<V>(row);
            let [far_psi, far_lambda] = self.far.row_packs::<V>(rows - 1 - row);
            for (here, there) in (0..width).zip((0..width).rev()) {
                let sign = signs[(self.ones + row.count_ones() + here.count_ones()) as usize % 2];
                let (a, b) = (near_psi[here], reversed(far_psi[there]));
                let (to_a, to_b) = couple(a, b, is_imaginary);
                near_psi[here] = a.plus_scaled(to_a, t * sign);
                far_psi[there] = reversed(b.plus_scaled(to_b, t * sign));
                if ADJOINT {
                    let (c, d) = (near_lambda[here], reversed(far_lambda[there]));
                    derivative.add(sign * c.dot_plus(to_a, d.dot_plus(to_b, V::zeroed())));
                    let (to_c, to_d) = couple(c, d, is_imaginary);
                    near_lambda[here] = c.plus_scaled(to_c, t * sign);
                    far_lambda[there] = reversed(d.plus_scaled(to_d, t * sign));
                }
            }
        }
        derivative.total()
    }
}

/// The anti-Hermitian coupling `(i b, i a)` or `(b, −a)`.
#[inline(always)]
fn couple<T, V: Vector<T>>(a: Pack<V>, b: Pack<V>, is_imaginary: bool) -> (Pack<V>, Pack<V>) {
    let zero = V::zeroed();
    match is_imaginary {
        true => (Pack { re: zero - b.im, im: b.re }, Pack { re: zero - a.im, im: a.re }),
        false => (b, Pack { re: zero - a.re, im: zero - a.im }),
    }
}

#[inline(always)]
fn reversed<T, V: Vector<T>>(pack: Pack<V>) -> Pack<V> {
    Pack { re: pack.re.swap_lanes(V::LANES - 1), im: pack.im.swap_lanes(V::LANES - 1) }
}
