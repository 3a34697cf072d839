//! Dense and low-rank tools.

use super::options::NORMS;
use super::{Input, Out, Owned, Settings, Slot, choose};
use crate::lowrank::tools::{definite_splitting, interpolative, low_rank_norm};

export! {
    fn hmx_low_rank_norm(u: Input, v: Input, kind: i32, options: Settings, norm: Slot<f64>) {
        let kind = choose(kind, "norm", NORMS)?;
        norm.set(typed!([u, v] T => options.run(|_| low_rank_norm(&u.to::<T>(), &v.to(), kind)))?)
    }

    fn hmx_interpolative(a: Input, tolerance: f64, options: Settings, columns: Out<Owned>, x: Out<Owned>) {
        typed!([a] T => {
            let (skeleton, coefficients) = options.run(|_| interpolative(&a.to::<T>(), tolerance))?;
            columns.give(skeleton).and(x.give(coefficients))
        })
    }

    fn hmx_definite_splitting(
        u: Input, v: Input, tolerance: f64, options: Settings, positive: Out<Owned>, negative: Out<Owned>,
    ) {
        typed!([u, v] T => {
            let (plus, minus) = options.run(|_| definite_splitting(&u.to::<T>(), &v.to(), tolerance))?;
            positive.give(plus).and(negative.give(minus))
        })
    }
}
