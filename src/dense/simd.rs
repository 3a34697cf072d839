//! Vector kernels, compiled for each instruction set and chosen at run time.

use super::scalar::{is_safe_square, unit_scale};
use super::{C64, Dense, Scalar, ViewMut};
use pulp::Simd;

/// The vector operations of a scalar type.
pub trait Lanes: Sized {
    /// One register of scalars.
    type Vector<S: Simd>: Copy;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    /// a * b + c.
    fn fma<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>, c: Self::Vector<S>) -> Self::Vector<S>;
    /// conj(a) * b + c.
    fn conj_fma<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>, c: Self::Vector<S>) -> Self::Vector<S>;
    /// a * b + c, for a real a.
    fn real_fma<S: Simd>(simd: S, a: f64, b: Self::Vector<S>, c: Self::Vector<S>) -> Self::Vector<S>;
    fn plus<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn total<S: Simd>(simd: S, a: Self::Vector<S>) -> Self;
    /// Whole registers, and the entries left over.
    fn split<S: Simd>(entries: &[Self]) -> (&[Self::Vector<S>], &[Self]);
    fn split_mut<S: Simd>(entries: &mut [Self]) -> (&mut [Self::Vector<S>], &mut [Self]);
    /// Less than a register, padded with zeros.
    fn load<S: Simd>(simd: S, entries: &[Self]) -> Self::Vector<S>;
    fn store<S: Simd>(simd: S, entries: &mut [Self], value: Self::Vector<S>);
}

macro_rules! lanes {
    ($scalar:ty, $vector:ident, $splat:ident, $fma:ident, $conj_fma:ident, $add:ident, $sum:ident,
     $split:ident, $split_mut:ident, $load:ident, $store:ident) => {
        impl Lanes for $scalar {
            type Vector<S: Simd> = S::$vector;
            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }
            #[inline(always)]
            fn fma<S: Simd>(simd: S, a: S::$vector, b: S::$vector, c: S::$vector) -> S::$vector {
                simd.$fma(a, b, c)
            }
            #[inline(always)]
            fn conj_fma<S: Simd>(simd: S, a: S::$vector, b: S::$vector, c: S::$vector) -> S::$vector {
                simd.$conj_fma(a, b, c)
            }
            #[inline(always)]
            fn real_fma<S: Simd>(simd: S, a: f64, b: S::$vector, c: S::$vector) -> S::$vector {
                if size_of::<S::$vector>() != size_of::<S::f64s>() {
                    return simd.$fma(simd.$splat(a.into()), b, c);
                }
                let parts = |vector: S::$vector| -> S::f64s { pulp::bytemuck::cast(vector) };
                pulp::bytemuck::cast(simd.mul_add_e_f64s(simd.splat_f64s(a), parts(b), parts(c)))
            }
            #[inline(always)]
            fn plus<S: Simd>(simd: S, a: S::$vector, b: S::$vector) -> S::$vector {
                simd.$add(a, b)
            }
            #[inline(always)]
            fn total<S: Simd>(simd: S, a: S::$vector) -> Self {
                simd.$sum(a)
            }
            #[inline(always)]
            fn split<S: Simd>(entries: &[Self]) -> (&[S::$vector], &[Self]) {
                S::$split(entries)
            }
            #[inline(always)]
            fn split_mut<S: Simd>(entries: &mut [Self]) -> (&mut [S::$vector], &mut [Self]) {
                S::$split_mut(entries)
            }
            #[inline(always)]
            fn load<S: Simd>(simd: S, entries: &[Self]) -> S::$vector {
                simd.$load(entries)
            }
            #[inline(always)]
            fn store<S: Simd>(simd: S, entries: &mut [Self], value: S::$vector) {
                simd.$store(entries, value)
            }
        }
    };
}

#[rustfmt::skip]
lanes!(f64, f64s, splat_f64s, mul_add_e_f64s, mul_add_e_f64s, add_f64s, reduce_sum_f64s,
       as_simd_f64s, as_mut_simd_f64s, partial_load_f64s, partial_store_f64s);
#[rustfmt::skip]
lanes!(C64, c64s, splat_c64s, mul_add_e_c64s, conj_mul_add_e_c64s, add_c64s, reduce_sum_c64s,
       as_simd_c64s, as_mut_simd_c64s, partial_load_c64s, partial_store_c64s);

/// Defines a function whose body is compiled once per instruction set, with `$simd: S` in scope.
/// The body must call only `#[inline(always)]` vector code, and no closure that holds any.
macro_rules! vectorized {
    ($(#[$doc:meta])* $vis:vis fn $name:ident<$life:lifetime, T>($simd:ident; $($arg:ident: $type:ty),*)
        -> $out:ty $body:block) => {
        $(#[$doc])*
        $vis fn $name<$life, T: Scalar>($($arg: $type),*) -> $out {
            struct Kernel<$life, T: Scalar> { $($arg: $type),* }
            impl<$life, T: Scalar> pulp::WithSimd for Kernel<$life, T> {
                type Output = $out;
                #[inline(always)]
                #[allow(unused_mut)]
                fn with_simd<S: pulp::Simd>(self, $simd: S) -> $out {
                    let Kernel { $(mut $arg),* } = self;
                    $body
                }
            }
            pulp::Arch::new().dispatch(Kernel { $($arg),* })
        }
    };
}
pub(crate) use vectorized;

/// The number of entries in a register.
pub(super) const fn lanes<T: Scalar, S: Simd>() -> usize {
    size_of::<T::Vector<S>>() / size_of::<T>()
}

/// # Safety
/// `count` entries, at most a register of them, can be read at `ptr`.
#[inline(always)]
pub(super) unsafe fn load<T: Scalar, S: Simd>(simd: S, ptr: *const T, count: usize) -> T::Vector<S> {
    // SAFETY: passed on to the caller.
    unsafe {
        match count == lanes::<T, S>() {
            true => ptr.cast::<T::Vector<S>>().read_unaligned(),
            false => T::load(simd, std::slice::from_raw_parts(ptr, count)),
        }
    }
}

/// # Safety
/// `count` entries, at most a register of them, can be written at `ptr`.
#[inline(always)]
pub(super) unsafe fn store<T: Scalar, S: Simd>(simd: S, ptr: *mut T, count: usize, value: T::Vector<S>) {
    // SAFETY: passed on to the caller.
    unsafe {
        match count == lanes::<T, S>() {
            true => ptr.cast::<T::Vector<S>>().write_unaligned(value),
            false => T::store(simd, std::slice::from_raw_parts_mut(ptr, count), value),
        }
    }
}

/// x' * y, with four chains of additions in flight.
#[inline(always)]
pub(super) fn dot_with<T: Scalar, S: Simd>(simd: S, x: &[T], y: &[T]) -> T {
    let ((x, x_tail), (y, y_tail)) = (T::split::<S>(x), T::split::<S>(&y[..x.len()]));
    let mut sums = [T::splat(simd, T::ZERO); 4];
    let ((x4, x1), (y4, y1)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    for (a, b) in x4.iter().zip(y4) {
        for k in 0..4 {
            sums[k] = T::conj_fma(simd, a[k], b[k], sums[k]);
        }
    }
    for (&a, &b) in x1.iter().zip(y1) {
        sums[0] = T::conj_fma(simd, a, b, sums[0]);
    }
    if !x_tail.is_empty() {
        sums[1] = T::conj_fma(simd, T::load(simd, x_tail), T::load(simd, y_tail), sums[1]);
    }
    T::total(simd, T::plus(simd, T::plus(simd, sums[0], sums[1]), T::plus(simd, sums[2], sums[3])))
}

/// A product with a vector reads this many columns at once, as far apart as they can be. Each then runs on
/// into its neighbour as one long stream, which the hardware fetches a quarter faster than it does adjacent columns.
const STREAMS: usize = 8;

/// Asks for the cache line `ahead` entries of T beyond `place`, which need not exist.
#[inline(always)]
pub(super) fn prefetch<T, V>(place: *const V, ahead: usize) {
    let _line = place.cast::<T>().wrapping_add(ahead);
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_line.cast());
    }
}

/// x' * column, for `N` columns from `first`, `step` apart.
#[inline(always)]
fn dots<T: Scalar, S: Simd, const N: usize>(simd: S, x: &[T], a: &Dense<T>, first: usize, step: usize) -> [T; N] {
    let (x_body, x_tail) = T::split::<S>(x);
    let mut columns = [(x_body, x_tail); N];
    for (k, column) in columns.iter_mut().enumerate() {
        *column = T::split::<S>(&a.col(first + k * step)[..x.len()]);
    }
    let mut sums = [T::splat(simd, T::ZERO); N];
    for (i, &entry) in x_body.iter().enumerate() {
        for k in 0..N {
            sums[k] = T::conj_fma(simd, entry, columns[k].0[i], sums[k]);
        }
    }
    if !x_tail.is_empty() {
        let entry = T::load(simd, x_tail);
        for k in 0..N {
            sums[k] = T::conj_fma(simd, entry, T::load(simd, columns[k].1), sums[k]);
        }
    }
    let mut totals = [T::ZERO; N];
    for k in 0..N {
        totals[k] = T::total(simd, sums[k]);
    }
    totals
}

/// y += factor * x.
#[inline(always)]
pub(super) fn axpy_with<T: Scalar, S: Simd>(simd: S, y: &mut [T], factor: T, x: &[T]) {
    let ((x, x_tail), (y, y_tail)) = (T::split::<S>(&x[..y.len()]), T::split_mut::<S>(y));
    let factor = T::splat(simd, factor);
    for (y, &x) in y.iter_mut().zip(x) {
        *y = T::fma(simd, factor, x, *y);
    }
    if !x_tail.is_empty() {
        let sum = T::fma(simd, factor, T::load(simd, x_tail), T::load(simd, y_tail));
        T::store(simd, y_tail, sum);
    }
}

/// y += alpha * a * x, in the `N` columns from `first`, `step` apart.
#[inline(always)]
fn gather<T: Scalar, S: Simd, const N: usize>(
    simd: S,
    y: &mut [T],
    alpha: T,
    (a, x): (&Dense<T>, &[T]),
    first: usize,
    step: usize,
) {
    let mut columns = [T::split::<S>(&[]); N];
    let mut factors = [T::splat(simd, T::ZERO); N];
    for k in 0..N {
        columns[k] = T::split::<S>(&a.col(first + k * step)[..y.len()]);
        factors[k] = T::splat(simd, alpha * x[first + k * step]);
    }
    let (y, y_tail) = T::split_mut::<S>(y);
    for (i, y) in y.iter_mut().enumerate() {
        let mut sum = *y;
        for k in 0..N {
            sum = T::fma(simd, factors[k], columns[k].0[i], sum);
        }
        *y = sum;
    }
    if !y_tail.is_empty() {
        let mut sum = T::load(simd, y_tail);
        for k in 0..N {
            sum = T::fma(simd, factors[k], T::load(simd, columns[k].1), sum);
        }
        T::store(simd, y_tail, sum);
    }
}

/// The 2-norm, by a plain sum of squares unless that leaves the safe range.
#[inline(always)]
pub(super) fn norm_with<T: Scalar, S: Simd>(simd: S, x: &[T]) -> f64 {
    let square = dot_with(simd, x, x).re();
    if is_safe_square(square) { square.sqrt() } else { rescaled_norm(x) }
}

#[cold]
fn rescaled_norm<T: Scalar>(x: &[T]) -> f64 {
    let largest = f64::from_bits(max_bits(x));
    if largest == 0.0 || !largest.is_finite() {
        return largest;
    }
    let scale = unit_scale(largest);
    x.iter().map(|entry| entry.times(scale).abs2()).sum::<f64>().sqrt() / scale
}

/// a = (I - tau * v * v') * a.
#[inline(always)]
pub(super) fn reflect_with<T: Scalar, S: Simd>(simd: S, v: &[T], tau: f64, mut a: ViewMut<'_, T>) {
    let whole = a.cols() - a.cols() % 4;
    for first in (0..whole).step_by(4) {
        for (k, weight) in dots::<T, S, 4>(simd, v, &a, first, 1).into_iter().enumerate() {
            axpy_with(simd, a.col_mut(first + k), weight.times(-tau), v);
        }
    }
    for j in whole..a.cols() {
        let weight = dot_with(simd, v, a.col(j));
        axpy_with(simd, a.col_mut(j), weight.times(-tau), v);
    }
}

vectorized! {
    /// y += factor * x.
    pub(crate) fn axpy<'a, T>(simd; y: &'a mut [T], factor: T, x: &'a [T]) -> () { axpy_with(simd, y, factor, x) }
}

vectorized! {
    /// The 2-norm, free of overflow and underflow.
    pub(crate) fn norm<'a, T>(simd; x: &'a [T]) -> f64 { norm_with(simd, x) }
}

vectorized! {
    /// The bits of the largest real or imaginary part. As integers, NaN and Inf exceed all else.
    pub(super) fn max_bits<'a, T>(simd; x: &'a [T]) -> u64 {
        // SAFETY: a scalar is one or two f64.
        let parts = unsafe { std::slice::from_raw_parts(x.as_ptr().cast::<f64>(), size_of_val(x) / 8) };
        let (groups, _) = S::as_simd_f64s(parts).0.as_chunks::<2>();
        // AVX2 has no maximum of long integers, and that of floats skips NaN, which x - x reveals.
        let (mut peaks, mut flaws) = ([simd.splat_f64s(0.0); 2], simd.splat_f64s(0.0));
        for group in groups {
            for k in 0..2 {
                peaks[k] = simd.max_f64s(peaks[k], simd.abs_f64s(group[k]));
                flaws = simd.or_f64s(flaws, simd.sub_f64s(group[k], group[k]));
            }
        }
        let (mut largest, rest) = match simd.reduce_sum_f64s(flaws) == 0.0 {
            true => (simd.reduce_max_f64s(simd.max_f64s(peaks[0], peaks[1])).to_bits(), &parts[size_of_val(groups) / 8..]),
            false => (0, parts),
        };
        for part in rest {
            largest = largest.max(part.abs().to_bits());
        }
        largest
    }
}

vectorized! {
    /// y += alpha * a * x.
    pub(super) fn gemv<'a, T>(simd; y: &'a mut [T], alpha: T, a: &'a Dense<T>, x: &'a [T]) -> () {
        let step = x.len() / STREAMS;
        for first in 0..step {
            gather::<T, S, STREAMS>(simd, y, alpha, (a, x), first, step);
        }
        let mut next = step * STREAMS;
        while next < x.len() {
            match x.len() - next {
                4.. => gather::<T, S, 4>(simd, y, alpha, (a, x), next, 1),
                3 => gather::<T, S, 3>(simd, y, alpha, (a, x), next, 1),
                2 => gather::<T, S, 2>(simd, y, alpha, (a, x), next, 1),
                _ => axpy_with(simd, y, alpha * x[next], a.col(next)),
            }
            next += 4;
        }
    }
}

vectorized! {
    /// y += alpha * a' * x.
    pub(super) fn gemv_adjoint<'a, T>(simd; y: &'a mut [T], alpha: T, a: &'a Dense<T>, x: &'a [T]) -> () {
        let step = y.len() / STREAMS;
        for first in 0..step {
            for (k, sum) in dots::<T, S, STREAMS>(simd, x, a, first, step).into_iter().enumerate() {
                y[first + k * step] += alpha * sum.conj();
            }
        }
        let mut next = step * STREAMS;
        if y.len() - next >= 4 {
            for (k, sum) in dots::<T, S, 4>(simd, x, a, next, 1).into_iter().enumerate() {
                y[next + k] += alpha * sum.conj();
            }
            next += 4;
        }
        for (j, y) in y.iter_mut().enumerate().skip(next) {
            *y += alpha * dot_with(simd, a.col(j), x);
        }
    }
}
