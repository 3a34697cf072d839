//! A few eigenpairs of a matrix or a pencil, each checked against the matrices themselves.

mod pencil;
mod search;

use crate::dense::{C64, Mat, Scalar, norm};
use crate::error::{Result, ensure};
use crate::matrix::Matrix;
use crate::options::Options;
use crate::scaling::weigh_rows;
use pencil::Pencil;

/// Which eigenvalues [`eigs`] seeks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Target {
    /// Those of largest modulus, in descending order.
    Largest,
    /// Those nearest to a point, the nearest first. Zero gives the smallest in modulus.
    Nearest(C64),
}

/// Which eigenvalues [`generalized_eigs`] seeks. The most wanted comes first.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Wanted {
    /// Those of largest modulus.
    LargestModulus,
    /// Those nearest to a point.
    Nearest(C64),
    /// Those with the smallest real part.
    SmallestReal,
    /// Those with the largest real part.
    LargestReal,
}

/// Eigenvalues and eigenvectors. What is real has an imaginary part of exactly zero.
///
/// The vectors have length 1; for a Hermitian matrix with a definite mass matrix M, they have x' * M * x = 1.
#[allow(missing_docs)]
pub struct Eigenpairs {
    pub values: Vec<C64>,
    pub vectors: Mat<C64>,
}

/// [`generalized_eigs`] without a mass matrix.
pub fn eigs<T: Scalar>(
    a: &Matrix<T>,
    count: usize,
    target: Target,
    tolerance: f64,
    options: &Options,
) -> Result<Eigenpairs> {
    let wanted = if let Target::Nearest(centre) = target { Wanted::Nearest(centre) } else { Wanted::LargestModulus };
    generalized_eigs(a, None, count, wanted, tolerance, options)
}

/// `count` solutions of A * x = λ * M * x, where `None` stands for the identity. Each step costs `count`
/// products or solves.
///
/// Each pair's backward error, in the equilibrated matrices, is checked against `tolerance`.
pub fn generalized_eigs<T: Scalar>(
    a: &Matrix<T>,
    mass: Option<&Matrix<T>>,
    count: usize,
    wanted: Wanted,
    tolerance: f64,
    options: &Options,
) -> Result<Eigenpairs> {
    let n = a.require_square("eigs")?;
    ensure!(count <= n, Argument, "a matrix of order {n} does not have {count} eigenvalues");
    ensure!(tolerance >= 0.0, Argument, "the tolerance must not be negative");
    if let Some(mass) = mass {
        let (rows, cols) = (mass.rows(), mass.cols());
        ensure!((rows, cols) == (n, n), Size, "the mass matrix must be {n}x{n}, not {rows}x{cols}");
    }
    let centre = if let Wanted::Nearest(centre) = wanted { centre } else { C64::ZERO };
    ensure!(centre.is_finite(), NonFinite, "the shift is NaN or Inf");
    if count == 0 {
        return Ok(Eigenpairs { values: Vec::new(), vectors: Mat::zeros(n, 0) });
    }
    let a = &a.on_square_tree("eigs", options)?;
    if let Some(pencil) = Pencil::hermitian(a, mass, options)? {
        // The eigenvalues are real, so those nearest to a point are nearest to its real part.
        let wanted = if centre.im == 0.0 { wanted } else { Wanted::Nearest(centre.re.into()) };
        return search::pairs(&pencil, count, wanted, tolerance);
    }
    let balancing = match mass {
        Some(mass) => mass.scaling().as_deref().cloned(),
        None => a.balancing()?,
    };
    let balanced =
        |a: &Matrix<T>| balancing.as_ref().map_or_else(|| a.clone(), |scaling| a.rescaled(scaling)).to_complex();
    let pencil = Pencil::general(balanced(a), mass.map(balanced), options)?;
    let Eigenpairs { mut values, mut vectors } = search::pairs(&pencil, count, wanted, tolerance)?;
    if let Some(scaling) = balancing {
        vectors = weigh_rows(&vectors, &scaling.cols);
    }
    for (j, value) in values.iter_mut().enumerate() {
        let column = vectors.col_mut(j);
        normalize(column);
        if !T::COMPLEX && value.im.abs() <= 1e-10 * value.re.abs() {
            let turn = column.iter().map(|entry| entry * entry).sum::<C64>().sqrt().phase().conj();
            column.iter_mut().for_each(|entry| *entry = C64::from((*entry * turn).re));
            normalize(column);
            value.im = 0.0;
        }
    }
    Ok(Eigenpairs { values, vectors })
}

fn normalize<T: Scalar>(x: &mut [T]) {
    let length = norm(x);
    x.iter_mut().for_each(|entry| *entry = *entry / length);
}
