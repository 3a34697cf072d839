//! Vector kernels, compiled for each instruction set and chosen at run time.
//!
//! These are the inner loops of the kernels above them, into which a call to faer could not be inlined.

use super::scalar::{Scalar, is_safe_square, unit_scale};
use pulp::Simd;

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
pub(in crate::dense) const fn lanes<T: Scalar, S: Simd>() -> usize {
    size_of::<T::Vector<S>>() / size_of::<T>()
}

/// # Safety
/// `count` entries, at most a register of them, can be read at `ptr`.
#[inline(always)]
pub(in crate::dense) unsafe fn load<T: Scalar, S: Simd>(simd: S, ptr: *const T, count: usize) -> T::Vector<S> {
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
pub(in crate::dense) unsafe fn store<T: Scalar, S: Simd>(simd: S, ptr: *mut T, count: usize, value: T::Vector<S>) {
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
pub(in crate::dense) fn dot_with<T: Scalar, S: Simd>(simd: S, x: &[T], y: &[T]) -> T {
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

/// Asks for the cache line `ahead` entries of T beyond `place`, which need not exist.
#[inline(always)]
pub(in crate::dense) fn prefetch<T, V>(place: *const V, ahead: usize) {
    let _line = place.cast::<T>().wrapping_add(ahead);
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_line.cast());
    }
}

/// y += factor * x.
#[inline(always)]
pub(in crate::dense) fn axpy_with<T: Scalar, S: Simd>(simd: S, y: &mut [T], factor: T, x: &[T]) {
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

/// The 2-norm, by a plain sum of squares unless that leaves the safe range.
#[inline(always)]
pub(in crate::dense) fn norm_with<T: Scalar, S: Simd>(simd: S, x: &[T]) -> f64 {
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
    pub(in crate::dense) fn max_bits<'a, T>(simd; x: &'a [T]) -> u64 {
        // SAFETY: a scalar is one or two f64.
        let parts = unsafe { std::slice::from_raw_parts(x.as_ptr().cast::<f64>(), size_of_val(x) / 8) };
        let (groups, _) = S::as_simd_f64s(parts).0.as_chunks::<2>();
        // AVX2 has no maximum of 64-bit integers, and the maximum of floats skips NaN. So x - x, which is zero only for
        // a finite x, is collected too. If any is not zero, the scalar loop below does all the work.
        let mut maxima = [simd.splat_f64s(0.0); 2];
        let mut non_finite = simd.splat_f64s(0.0);
        for group in groups {
            for k in 0..2 {
                maxima[k] = simd.max_f64s(maxima[k], simd.abs_f64s(group[k]));
                non_finite = simd.or_f64s(non_finite, simd.sub_f64s(group[k], group[k]));
            }
        }
        let (mut largest, rest) = match simd.reduce_sum_f64s(non_finite) == 0.0 {
            true => (simd.reduce_max_f64s(simd.max_f64s(maxima[0], maxima[1])).to_bits(), &parts[size_of_val(groups) / 8..]),
            false => (0, parts),
        };
        for part in rest {
            largest = largest.max(part.abs().to_bits());
        }
        largest
    }
}
