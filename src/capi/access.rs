//! Queries, entries and norms.

use super::{AnyMatrix, Indices, Out, Output, Owned, Ref, Settings, Slot, choose};
use crate::dense::{C64, Scalar, View};
use crate::error::Error;
use crate::matrix::Matrix;
use crate::runtime::memory;

type Operand = Ref<AnyMatrix>;

fn query<T: Scalar>(a: &Matrix<T>, what: i32) -> crate::error::Result<usize> {
    let queries: [fn(&Matrix<T>) -> usize; 8] = [
        Matrix::rows,
        Matrix::cols,
        |a| a.format() as usize,
        |_| T::COMPLEX.into(),
        |a| a.tree().depth(),
        Matrix::rank,
        Matrix::bytes,
        |a| a.has_hermitian_generators().into(),
    ];
    Ok(choose(what, "query", queries)?(a))
}

export! {
    fn hmx_query(a: Operand, what: i32, value: Slot<i64>) {
        value.set(typed!([a] T => query(&a.to::<T>(), what))? as i64)
    }

    fn hmx_to_dense(a: Operand, options: Settings, dense: Output) {
        typed!([a] T => {
            let (dense, entries) = (dense.to::<T>()?, a.tree().rows() as f64 * a.tree().cols() as f64);
            Ok(options.run_sized(entries, |_| a.to().write_to(dense))?)
        })
    }

    fn hmx_to_sparse(
        a: Operand, drop: f64, options: Settings, starts: Out<Owned>, indices: Out<Owned>, values: Out<Owned>,
    ) {
        typed!([a] T => {
            let sparse = options.run(|_| a.to::<T>().to_sparse(drop))?;
            let (offsets, entries) = sparse.compressed();
            let (offsets, rows) = (offsets.to_vec(), memory::collect(entries.iter().map(|entry| entry.0)));
            let numbers = crate::dense::Mat::from_fn(entries.len(), 1, |k, _| entries[k].1);
            starts.give(offsets).and(indices.give(rows)).and(values.give(numbers))
        })
    }

    fn hmx_get(a: Operand, rows: Indices, cols: Indices, options: Settings, out: Out<Owned>) {
        let entries = 50.0 * rows.0.len() as f64 * cols.0.len() as f64;
        typed!([a] T => out.give(options.run_sized(entries, |_| a.to::<T>().get(&rows.0, &cols.0))?))
    }

    fn hmx_get_pairs(a: Operand, rows: Indices, cols: Indices, options: Settings, out: Out<Owned>) {
        typed!([a] T => out.give(View::column(&options.run(|_| a.to::<T>().entries_at(&rows.0, &cols.0))?).to_mat()))
    }

    fn hmx_submatrix(a: Operand, rows: Indices, cols: Indices, options: Settings, out: Out<AnyMatrix>) {
        let per_entry = if a.tree().depth() == 0 { 1.0 } else { 50.0 };
        let entries = per_entry * (rows.0.len() as f64 + 1.0) * (cols.0.len() as f64 + 1.0) + a.tree().leaf_entries();
        typed!([a] T => options.give(entries, out, |o| a.to::<T>().submatrix(&rows.0, &cols.0, o)))
    }

    fn hmx_diagonal(a: Operand, offset: i64, options: Settings, out: Out<Owned>) {
        typed!([a] T => {
            let diagonal = options.run_sized(a.tree().leaf_entries(), |_| Ok(a.to::<T>().diagonal(offset as isize)))?;
            out.give(View::column(&diagonal).to_mat())
        })
    }

    fn hmx_trace(a: Operand, options: Settings, trace: Slot<C64>) {
        trace.set(typed!([a] T => options.run_sized(a.tree().leaf_entries(), |_| a.to::<T>().trace())?.cast()))
    }

    fn hmx_norm(a: Operand, kind: i32, tolerance: f64, options: Settings, norm: Slot<f64>) {
        typed!([a] T => {
            let norms: [fn(&Matrix<T>, f64) -> f64; 4] =
                [Matrix::norm2, |a, _| a.norm_fro(), |a, _| a.norm_one(), |a, _| a.norm_inf()];
            let measure = choose(kind, "norm", norms)?;
            norm.set(options.run_on(a.tree(), |_| Ok(measure(&a.to(), tolerance)))?)
        })
    }

    fn hmx_off_diagonal(a: Operand, part: i32, options: Settings, u: Out<Owned>, v: Out<Owned>) {
        let upper = choose(part, "part", [Some(true), Some(false), None])?;
        typed!([a] T => {
            let (left, right) = options.run(|_| {
                let block = upper.map_or_else(|| Some(a.to::<T>().off_diagonals()), |upper| a.to().off_diagonal(upper));
                let block = block.ok_or_else(|| Error::Tree("a leaf has no off-diagonal block".into()))?;
                Ok((block.u().clone(), block.v().clone()))
            })?;
            u.give(left).and(v.give(right))
        })
    }

    fn hmx_layout(a: Operand, singular_values: bool, options: Settings, out: Out<Owned>) {
        out.give(typed!([a] T => options.run(|_| Ok(a.to::<T>().layout(singular_values)))?))
    }
}
