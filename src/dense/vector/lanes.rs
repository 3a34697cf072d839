//! The vector operations of the two number types, for each instruction set.

use num_complex::Complex64 as C64;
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
