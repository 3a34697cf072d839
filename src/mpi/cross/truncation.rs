//! Truncates the cross approximations U * V' of two blocks to their least rank.
//!
//! With U = Qu * Ru and V = Qv * Rv, the singular values are those of Ru * Rv'. Only the small R factors are sent, and
//! each process then multiplies its own rows of U and V by small matrices.

use super::tournament::{merged_r_factor, r_factor};
use super::{Coupling, Cross};
use crate::dense::spectral::scale_columns;
use crate::dense::{Mat, Scalar, mul};
use crate::error::Result;
use crate::lowrank::Tolerance;
use crate::lowrank::recompress::compress_given;
use crate::mpi::message::message;
use crate::scaling::{reciprocals, scale_rows};

/// The truncation is this far below the threshold, since its error adds to that of the crosses.
const TRUNCATION_MARGIN: f64 = 2.0;

/// The R factors of some processes' rows of U, for their half's own block, and of V, for the other block.
struct RFactors<T> {
    of_u: Mat<T>,
    of_v: Mat<T>,
}
message!(RFactors<T> { of_u, of_v });

/// How U or V is truncated.
struct Truncation<T> {
    /// The factor times this is the truncated one, with nearly orthonormal columns.
    transform: Mat<T>,
    /// Those of the factor's block.
    singular_values: Vec<f64>,
}
message!(Truncation<T> { transform, singular_values });

/// The same for both factors that a half has.
struct Truncations<T> {
    of_u: Truncation<T>,
    of_v: Truncation<T>,
}
message!(Truncations<T> { of_u, of_v });

impl<T: Scalar> Cross<'_, T> {
    /// Truncates both blocks, and takes the scaling out of their factors.
    pub(super) fn truncate(self) -> Result<Coupling<T>> {
        let processes = self.input.processes;
        let half = &self.halves[self.half];
        let own = RFactors { of_u: r_factor(&self.u.view()), of_v: r_factor(&self.v.view()) };
        let r_factors = processes.reduce(half, own, |a, b| RFactors {
            of_u: merged_r_factor(&a.of_u, &b.of_u),
            of_v: merged_r_factor(&a.of_v, &b.of_v),
        })?;
        let truncations = r_factors.map(|r_factors| self.truncations(r_factors)).transpose()?;
        let Truncations { of_u, of_v } = processes.broadcast(half, truncations)?;
        let u = scale_rows(&mul(&self.u.view(), &of_u.transform), &reciprocals(&self.input.scaling.rows));
        let v = scale_rows(&mul(&self.v.view(), &of_v.transform), &reciprocals(&self.input.scaling.cols));
        let (own, other) = (of_u.singular_values, of_v.singular_values);
        let (upper_singular_values, lower_singular_values) = if self.half == 0 { (own, other) } else { (other, own) };
        Ok(Coupling { u, v, upper_singular_values, lower_singular_values })
    }

    /// Runs on the first process of each half, which truncates its own block. The V of that block is with the other
    /// half, so the two exchange their Rv first, and the truncation of V last.
    fn truncations(&self, r_factors: RFactors<T>) -> Result<Truncations<T>> {
        let (ru, rv) = (r_factors.of_u, self.swap_with_other_half(&r_factors.of_v)?);
        let options = self.input.options.lower_threshold(TRUNCATION_MARGIN);
        // The reciprocals of the singular values that are kept must not overflow.
        let tolerance = Tolerance::new(&options, f64::MIN_POSITIVE / options.threshold);
        let identity = Mat::identity(ru.cols(), ru.cols());
        let (left, right) = if ru.cols() == 0 {
            (identity.clone(), identity)
        } else {
            let kept = compress_given([(&identity, ru), (&identity, rv.clone())], &tolerance);
            (kept.u.to_mat(), kept.v.to_mat())
        };
        // V * right has the singular values as the norms of its columns, and so has Rv * right.
        let image = mul(&rv, &right);
        let singular_values: Vec<f64> = image.column_norms();
        let transform = scale_columns(&right, &reciprocals(&singular_values));
        let of_v = self.swap_with_other_half(&Truncation { transform, singular_values: singular_values.clone() })?;
        Ok(Truncations { of_u: Truncation { transform: left, singular_values }, of_v })
    }
}
