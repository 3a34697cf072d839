//! Matrix functions and hierarchical equations.

use super::options::UNBOUNDED;
use super::{AnyMatrix, Input, Out, Owned, Ref, Settings, choose};
use crate::dense::{C64, View};
use crate::equations::{Method, lyapunov, quadratic, riccati, sylvester};
use crate::functions::{Exponential, Target, eigs, expm, sqrtm};

type Operand = Ref<AnyMatrix>;
type Made = Out<AnyMatrix>;

export! {
    fn hmx_expm(a: Operand, method: i32, degree: usize, options: Settings, out: Made) {
        use Exponential::{Automatic, Chebyshev, Pade, Taylor};
        let or = |default: usize| if degree == 0 { default } else { degree };
        let method = choose(method, "method", [Automatic, Pade(or(9)), Taylor(or(16)), Chebyshev(or(14))])?;
        typed!([a] T => options.give(UNBOUNDED, out, |o| expm(&a.to::<T>(), method, o)))
    }

    fn hmx_sqrtm(a: Operand, options: Settings, root: Made, inverse: Made) {
        typed!([a] T => {
            let (x, y) = options.run(|o| sqrtm(&a.to::<T>(), o))?;
            root.give(x).and(inverse.give(y))
        })
    }

    fn hmx_eigs(
        a: Operand, count: usize, near: Option<Ref<C64>>, tolerance: f64, options: Settings,
        values: Out<Owned>, vectors: Out<Owned>,
    ) {
        let target = near.map_or(Target::Largest, |point| Target::Nearest(*point));
        let pairs = typed!([a] T => options.run(|o| eigs(&a.to::<T>(), count, target, tolerance, o)))?;
        values.give(View::column(&pairs.values).to_mat()).and(vectors.give(pairs.vectors))
    }

    fn hmx_sylvester(a: Operand, b: Option<Operand>, c: Operand, method: i32, options: Settings, x: Made) {
        let methods = [Method::DivideAndConquer, Method::Sign, Method::Adi, Method::Exponential];
        let method = choose(method, "method", methods)?;
        typed!([a, b, c] T => options.give(UNBOUNDED, x, |o| match &b {
            Some(b) => sylvester(&a.to::<T>(), &b.to(), &c.to(), method, o),
            None => lyapunov(&a.to(), &c.to(), method, o),
        }))
    }

    fn hmx_riccati(a: Operand, b: Input, c: Operand, options: Settings, x: Made) {
        typed!([a, b, c] T => options.give(UNBOUNDED, x, |o| riccati(&a.to::<T>(), &b.to(), &c.to(), o)))
    }

    fn hmx_quadratic(a2: Operand, a1: Operand, a0: Operand, max_steps: usize, options: Settings, g: Made, f: Made) {
        typed!([a2, a1, a0] T => {
            let (first, second) = options.run(|o| quadratic([&a2.to::<T>(), &a1.to(), &a0.to()], max_steps, o))?;
            g.give(first).and(f.give(second))
        })
    }
}
