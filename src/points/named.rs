//! The kernels that have names, evaluated in vector instructions.

use super::elementary::{bessel, cos_sin, exp_minus, ln};
use crate::dense::{Dense, Layout, Mat, Scalar, vectorized};
use crate::error::{Result, ensure};
use crate::geometry::squared_distances;
use std::f64::consts::PI;

/// The square of a larger distance would come near overflow.
const MAX_DIAMETER: f64 = 1e150;
/// The rounding error of a larger wavenumber times distance is a sizeable part of a period.
const MAX_PHASE: f64 = 1e15;

/// A function of r, the distance between two points in units of the scale. The singular ones are zero at r = 0.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Radial {
    /// exp(-r² / 2).
    Gaussian,
    /// exp(-r).
    Exponential,
    /// (1 + √3 r) exp(-√3 r).
    Matern32,
    /// (1 + √5 r + 5 r² / 3) exp(-√5 r).
    Matern52,
    /// 1 / (1 + r²).
    Cauchy,
    /// -ln(r) / 2π in the plane, and 1 / 4πr in space.
    Laplace,
    /// With this wavenumber k: i H₀⁽¹⁾(kr) / 4 in the plane, and exp(ikr) / 4πr in space.
    Helmholtz(f64),
}

/// Sets each entry of `$column` to `$factor` times `$value`, the real and imaginary part at its squared distance.
macro_rules! fill {
    ($column:expr, $squares:expr, $factor:expr, |$square:ident| $value:expr) => {
        for (entry, &$square) in $column.iter_mut().zip($squares.iter()) {
            let (re, im): (f64, f64) = $value;
            *entry = T::from_parts(re * $factor, im * $factor);
        }
    };
}

/// `value`, or zero if the squared distance is zero or subnormal.
#[inline(always)]
fn unless_coincident(square: f64, value: (f64, f64)) -> (f64, f64) {
    if square >= f64::MIN_POSITIVE { value } else { (0.0, 0.0) }
}

impl Radial {
    /// Whether the values are complex.
    pub fn is_complex(self) -> bool {
        matches!(self, Self::Helmholtz(_))
    }

    pub(super) fn is_singular(self) -> bool {
        matches!(self, Self::Laplace | Self::Helmholtz(_))
    }

    /// Whether its matrix is positive semidefinite on any points, in any dimension.
    pub(super) fn is_definite(self) -> bool {
        matches!(self, Self::Gaussian | Self::Exponential | Self::Matern32 | Self::Matern52 | Self::Cauchy)
    }

    /// Checks the kernel for points with `dimension` coordinates, which are at most `diameter` unless_coincident.
    pub(super) fn validate(self, dimension: usize, diameter: f64) -> Result<()> {
        ensure!(
            !self.is_singular() || matches!(dimension, 2 | 3),
            Argument,
            "the Laplace and Helmholtz kernels need points with 2 or 3 coordinates, not {dimension}"
        );
        ensure!(diameter < MAX_DIAMETER, NonFinite, "the distances between the points overflow, in units of the scale");
        if let Self::Helmholtz(wavenumber) = self {
            ensure!(wavenumber > 0.0, Argument, "the Helmholtz kernel needs a positive wavenumber, not {wavenumber}");
            ensure!(
                wavenumber * diameter < MAX_PHASE,
                Argument,
                "the wavenumber {wavenumber} leaves the phase no digit"
            );
        }
        Ok(())
    }

    #[inline(always)]
    fn column<T: Scalar>(self, column: &mut [T], squares: &[f64], is_plane: bool, factor: f64) {
        match self {
            Self::Gaussian => fill!(column, squares, factor, |s| (exp_minus(s / 2.0), 0.0)),
            Self::Exponential => fill!(column, squares, factor, |s| (exp_minus(s.sqrt()), 0.0)),
            Self::Matern32 => fill!(column, squares, factor, |s| {
                let r = (3.0 * s).sqrt();
                ((1.0 + r) * exp_minus(r), 0.0)
            }),
            Self::Matern52 => fill!(column, squares, factor, |s| {
                let r = (5.0 * s).sqrt();
                ((1.0 + r + 5.0 / 3.0 * s) * exp_minus(r), 0.0)
            }),
            Self::Cauchy => fill!(column, squares, factor, |s| ((1.0 + s).recip(), 0.0)),
            Self::Laplace if is_plane => {
                fill!(column, squares, factor / (4.0 * PI), |s| unless_coincident(s, (-ln(s), 0.0)))
            }
            Self::Laplace => {
                fill!(column, squares, factor / (4.0 * PI), |s| unless_coincident(s, (s.sqrt().recip(), 0.0)))
            }
            Self::Helmholtz(wavenumber) if is_plane => fill!(column, squares, factor / 4.0, |s| {
                let (j0, y0) = bessel(wavenumber * s.sqrt());
                unless_coincident(s, (-y0, j0))
            }),
            Self::Helmholtz(wavenumber) => fill!(column, squares, factor / (4.0 * PI), |s| {
                let (cosine, sine) = cos_sin(wavenumber * s.sqrt());
                let inverse = s.sqrt().recip();
                unless_coincident(s, (cosine * inverse, sine * inverse))
            }),
        }
    }
}

vectorized! {
    /// `factor` times the block between the rows of `y` and those of `z`.
    pub(super) fn block<'a, T>(
        _simd; radial: Radial, y: &'a Dense<f64>, z: &'a Dense<f64>, inverse_scales: &'a [f64], factor: T
    ) -> Mat<T> {
        let mut block = Mat::zeros_in(Layout::for_shape(y.rows(), z.rows()), y.rows(), z.rows());
        let mut squares = vec![0.0; y.rows()];
        for j in 0..z.rows() {
            squared_distances(&mut squares, y, z, j, inverse_scales);
            radial.column(block.col_mut(j), &squares, inverse_scales.len() == 2, factor.re());
        }
        block
    }
}
