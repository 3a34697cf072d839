//! Functions and eigenvalues of hierarchical matrices.

mod eigenvalues;
mod general;
mod sign;
mod singular_values;
mod square_root;
mod stieltjes;
mod units;

pub use crate::exponential::{Exponential, expm};
pub use eigenvalues::{Eigenpairs, Target, Wanted, eigs, generalized_eigs};
pub use general::{ScalarFunction, funm, funmv};
pub use sign::signm;
pub(crate) use singular_values::frobenius_cond;
pub use singular_values::{SingularTriplets, cond, condest, svds};
pub(crate) use square_root::roots;
pub use square_root::{sqrtm, square_root};
pub use stieltjes::{logm, power};

use crate::dense::{Scalar, range_scale};
use crate::matrix::Matrix;

/// A times its [`range_scale`], and that factor. In ordinary units it is A itself, with all that it remembers.
fn in_range<T: Scalar>(a: &Matrix<T>) -> (Matrix<T>, f64) {
    let unit = range_scale(a.rough_norm());
    (a.times_square_of(unit.sqrt()), unit)
}
