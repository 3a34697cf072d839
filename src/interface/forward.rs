//! The glue between the traits and the formats whose own methods do the work.

/// Inside an `impl` of a trait, implements methods by the format's own ones, which have the same signatures. Given the
/// name of the trait, it does so for the methods that both `Matrix` and `Halr` have.
macro_rules! forward_methods {
    (Hierarchical) => {
        forward_methods! {
            fn rank(&self) -> usize;
            fn bytes(&self) -> usize;
            fn warning(&self) -> Option<&str>;
            fn get(&self, rows: &[usize], cols: &[usize]) -> Result<Mat<T>>;
            fn diagonal(&self, offset: isize) -> Vec<T>;
            fn adjoint(&self) -> Self;
            fn scale(&self, factor: T) -> Result<Self>;
            fn shift_diagonal(&self, shifts: &[T], options: &Options) -> Result<Self>;
        }
        fn with_warning(self, warning: Option<String>) -> Self {
            Self::with_warning(self, warning)
        }
    };
    (Algebra) => {
        forward_methods! {
            fn entries_at(&self, rows: &[usize], cols: &[usize]) -> Result<Vec<T>>;
            fn to_sparse(&self, floor: f64) -> Result<Sparse<T>>;
            fn norm_fro(&self) -> f64;
            fn norm_one(&self) -> f64;
            fn conj(&self) -> Self;
            fn real_part(&self, factor: T, options: &Options) -> Self::Real;
            fn submatrix(&self, rows: &[usize], cols: &[usize], options: &Options) -> Result<Self>;
            fn triangle(&self, upper: bool, offset: isize, options: &Options) -> Self;
            fn truncate(&self, rank: usize, options: &Options) -> Self;
            fn combine(&self, alpha: T, other: &Self, beta: T, options: &Options) -> Result<Self>;
            fn rank_update(&self, u: &Dense<T>, v: &Dense<T>, options: &Options) -> Result<Self>;
            fn mul(&self, other: &Self, options: &Options) -> Result<Self>;
            fn hadamard(&self, other: &Self, options: &Options) -> Result<Self>;
            fn lu(&self, options: &Options) -> Result<(Self, Self)>;
        }
    };
    ($(fn $name:ident(&self $(, $argument:ident: $type:ty)*) -> $result:ty;)+) => {$(
        fn $name(&self $(, $argument: $type)*) -> $result {
            Self::$name(self $(, $argument)*)
        }
    )+};
}
pub(crate) use forward_methods;
