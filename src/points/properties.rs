//! What is known about a kernel matrix before any entry is evaluated.

use super::{Form, Kernel, Radial};
use crate::dense::{C64, Scalar, range_scale};
use crate::lowrank::Symmetry;
use crate::verify::definite::Nugget;

#[derive(Clone, Copy)]
pub(crate) struct KernelProperties {
    /// `None` if the symmetry must be guessed from entries.
    pub symmetry: Option<Symmetry>,
    /// Whether the rows have other points than the columns.
    pub has_two_sets: bool,
    /// Whether the variance bounds the entries. The kernel is then the same around every point.
    pub is_bounded: bool,
    /// Whether rows may differ so much that they are scaled before truncation. A kernel that decays exponentially is not:
    /// far from its neighbours a row is tiny, and scaling it up would hide the large entries of the others.
    pub is_equilibrated: bool,
    /// Whether it depends on the distance alone, so that the faces of the bounding box are like any other place.
    pub is_radial: bool,
    /// Whether it has a period, so that distances are always measured across the faces too.
    pub wraps: bool,
    /// Whether it is a function whose near pairs the caller has named. Their entries may follow other rules than the rest.
    pub is_function_with_geometry: bool,
    /// The nugget that must keep the matrix definite, if the kernel is semidefinite and has one.
    pub nugget: Option<Nugget>,
}

impl<'a, T: Scalar> Kernel<'a, T> {
    /// The kernel, if it has a name.
    pub(crate) fn radial(&self) -> Option<Radial> {
        if let Form::Named(radial) = self.form { Some(radial) } else { None }
    }

    /// Whether this is a named kernel whose values are real.
    pub(super) fn is_real_and_named(&self) -> bool {
        let has_real_layers = self.layers.iter().flatten().all(|coefficient| coefficient.im == 0.0);
        self.radial().is_some_and(|radial| !radial.is_complex()) && has_real_layers
    }

    pub(super) fn has_double_layer(&self) -> bool {
        self.layers.is_some_and(|[_, double]| double != C64::ZERO)
    }

    /// What is added to the diagonal. The nugget does not depend on the scale, so a derivative has none.
    pub(crate) fn diagonal(&self) -> &'a [T] {
        if self.derivative.is_some() { &[] } else { self.nugget }
    }

    /// The least ratio of a point's nugget to its weight, or zero unless all of both are positive.
    ///
    /// The matrix is (K + diag(nugget / weights)) * diag(weights). If K is semidefinite, this ratio bounds the
    /// eigenvalues of the first factor from below.
    pub(crate) fn least_eigenvalue(&self) -> f64 {
        let positive = |list: &[T], k: usize, default: T| {
            let value = list.get(k).or(list.first()).copied().unwrap_or(default);
            (value.im() == 0.0 && value.re() > 0.0).then(|| value.re())
        };
        let ratio = |k: usize| Some(positive(self.diagonal(), k, T::ZERO)? / positive(self.weights, k, T::ONE)?);
        let count = self.diagonal().len().max(self.weights.len()).max(1);
        (0..count).map(|k| ratio(k).unwrap_or(0.0)).fold(f64::INFINITY, f64::min)
    }

    /// Whether the matrix on one set of points is sure to be well scaled. It `is_uniform` if all points have one weight
    /// and one nugget. Its diagonal entries are then equal, bound all others, and are far from overflow and underflow.
    pub(crate) fn needs_no_scaling(&self, properties: KernelProperties, is_uniform: bool) -> bool {
        properties.is_bounded && self.derivative.is_none() && is_uniform && range_scale(self.variance) == 1.0
    }

    /// What is known about the matrix on `order` points, whose [`Kernel::least_eigenvalue`] is given.
    pub(crate) fn properties(&self, least_eigenvalue: f64, order: usize) -> KernelProperties {
        let radial = self.radial();
        let symmetry = match (self.has_double_layer(), self.is_real_and_named()) {
            (true, _) => Symmetry::None,
            (false, true) => Symmetry::Hermitian,
            (false, false) => Symmetry::Symmetric,
        };
        let is_bounded = radial.is_some_and(|radial| !radial.is_greens_function());
        let is_definite = is_bounded && least_eigenvalue > 0.0 && order > 0;
        KernelProperties {
            symmetry: radial.map(|_| symmetry),
            has_two_sets: false,
            is_bounded,
            is_equilibrated: !is_bounded && !matches!(radial, Some(Radial::ComplexHelmholtz(k)) if k.im > 0.0),
            is_radial: radial.is_some(),
            wraps: self.period.iter().any(|&period| period > 0.0 && period.is_finite()),
            is_function_with_geometry: radial.is_none() && self.geometry.is_some(),
            nugget: is_definite.then_some(Nugget {
                size: least_eigenvalue,
                variance: self.variance,
                order,
                margin: 1.0,
            }),
        }
    }
}
