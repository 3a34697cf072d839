//! Kernel matrices on points.

use super::arguments::{Optional, User};
use super::arrays::{Array, is_complex};
use super::callbacks::{Callback, KernelFn};
use super::{Argument, Input, Made, Out, Owned, Ref, Settings, Typed, choose};
use crate::cluster::Tree;
use crate::dense::{Dense, Scalar};
use crate::error::{Result, ensure};
use crate::matrix::Format;
use crate::options::Options;
use crate::points::{Kernel, Radial, order};
use std::ffi::c_void;

/// `hmx_kernel`.
#[repr(C)]
pub(super) struct Description {
    name: i32,
    kind: i32,
    function: Option<KernelFn>,
    user: *mut c_void,
    variance: f64,
    wavenumber: f64,
    scale: *const Array,
    nugget: *const Array,
    weights: *const Array,
}

impl Description {
    /// `None` for a function.
    fn radial(&self) -> Result<Option<Radial>> {
        use Radial::{Cauchy, Exponential, Gaussian, Helmholtz, Laplace, Matern32, Matern52};
        let named = [Gaussian, Exponential, Matern32, Matern52, Cauchy, Laplace, Helmholtz(self.wavenumber)];
        let [a, b, c, d, e, f, g] = named.map(Some);
        choose(self.name, "kernel name", [None, a, b, c, d, e, f, g])
    }
}

fn list<T: Scalar>(given: &Option<Input>, name: &str) -> Result<Vec<T>> {
    given.as_ref().map_or(Ok(Vec::new()), |given| given.vector(name))
}

pub(super) fn real<'a>(points: &'a Input, name: &str) -> Result<&'a Dense<f64>> {
    match points {
        Input::Real(points) => Ok(points),
        Input::Complex(_) => {
            Err(crate::error::Error::Type(format!("{name} must be real, with a column for each coordinate")))
        }
    }
}

/// A description, checked.
pub(super) struct Given {
    radial: Option<Radial>,
    function: Option<(KernelFn, User)>,
    has_complex_values: bool,
    variance: f64,
    scale: Vec<f64>,
    nugget: Option<Input>,
    weights: Option<Input>,
}

impl Typed for Given {
    fn is_complex(&self) -> bool {
        self.has_complex_values || self.nugget.is_complex() || self.weights.is_complex()
    }
}

impl Given {
    pub fn new(kernel: &Description) -> Result<Self> {
        // SAFETY: the description's arrays are null or valid, as arguments are.
        let [scale, nugget, weights] =
            [(kernel.scale, "scale"), (kernel.nugget, "nugget"), (kernel.weights, "weights")]
                .map(|(array, name)| unsafe { <Option<Input>>::new(array, name) });
        let (scale, nugget, weights, radial) = (scale?, nugget?, weights?, kernel.radial()?);
        let function = radial.is_none().then(|| Callback(kernel.function).required("function")).transpose()?;
        ensure!(!scale.is_complex(), Type, "the scale must be real");
        let has_complex_values = radial.map_or_else(|| is_complex(kernel.kind), |radial| Ok(radial.is_complex()))?;
        let (function, scale) = (function.zip(Some(User(kernel.user))), list(&scale, "the scale")?);
        Ok(Self { radial, function, has_complex_values, variance: kernel.variance, scale, nugget, weights })
    }

    /// Runs `work` on the kernel, in a type that holds it.
    pub fn run<T: Scalar, R: Send>(
        &self,
        options: Settings,
        work: impl FnOnce(&Kernel<'_, T>, &Options) -> Result<R> + Send,
    ) -> Result<R> {
        let (nugget, weights) = (list::<T>(&self.nugget, "the nugget")?, list(&self.weights, "the list of weights")?);
        let (caller, function, is_complex) = (options.caller(), self.function, self.has_complex_values);
        let between = |y: &Dense<f64>, z: &Dense<f64>| {
            let (function, user) = function.expect("the kernel has no name");
            typed!([is_complex] S => caller.kernel::<S>(function, user, y, z).map(|block| block.into_type()))
        };
        let mut kernel = self.radial.map_or_else(|| Kernel::function(&between), Kernel::named);
        (kernel.scale, kernel.variance, kernel.nugget, kernel.weights) =
            (&self.scale, self.variance, &nugget, &weights);
        if function.is_some() { options.calling_back() } else { options }.run(|o| work(&kernel, o))
    }
}

/// About how often ordering a small set touches each point: once on each level of bisection.
const ORDERING_LEVELS: f64 = 16.0;

export! {
    fn hmx_order_points(x: Input, options: Settings, p: Out<Owned>, tree: Optional<Tree>) {
        let x = real(&x, "X")?;
        let (found, clusters) = options.run_sized(ORDERING_LEVELS * x.rows() as f64, |_| order(x))?;
        p.give(found).and(tree.0.map_or(Ok(()), |tree| tree.give(clusters)))
    }

    fn hmx_from_kernel(
        format: Format, kernel: Ref<Description>, y: Option<Input>, x: Input, options: Settings,
        out: Made, q: Optional<Owned>, p: Out<Owned>,
    ) {
        let (y, x, given) = (y.as_ref().map(|y| real(y, "Y")).transpose()?, real(&x, "X")?, Given::new(&kernel)?);
        typed!([given] T => {
            let (a, rows, cols) = given.run::<T, _>(options, |kernel, o| match y {
                Some(y) => kernel.between(format, y, x, o),
                None => kernel.on(format, x, o).map(|(a, order)| (a, order.clone(), order)),
            })?;
            // A warning comes last, when all results have been handed over.
            q.0.map_or(Ok(()), |q| q.give(rows)).and(p.give(cols)).and(out.give_checked(a))
        })
    }
}
