//! The Rust interface over MPI, inside a session and outside one, against a single process.

use hmx::mpi::{DistributedMatrix, Processes};
use hmx::{Error, Format, Mat, Matrix, Options, Session, Tree};
use mpi::traits::Communicator;

fn main() -> hmx::Result<()> {
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).expect("MPI starts once");
    let (world, options) = (universe.world(), Options::default());
    let (processes, rank, rows) = (Processes::new(&world)?, world.rank() as usize, 300);
    let n = rows * world.size() as usize;
    let entry =
        |i: usize, j: usize| (1.0 + 0.3 * f64::from(i > j) + 2.0 * f64::from(i == j)) / (1 + i.abs_diff(j)) as f64;
    let entries =
        |rows: &[usize], cols: &[usize]| Ok(Mat::from_fn(rows.len(), cols.len(), |i, j| entry(rows[i], cols[j])));
    let rhs = |first: usize, count: usize| Mat::from_fn(count, 2, |i, j| ((first + i) as f64 + 0.5 * j as f64).sin());

    let whole = Matrix::from_entries(Format::Hodlr, &entries, false, &Tree::balanced(n, n, 64)?, &options)?;
    let want = whole.solve(&rhs(0, n), &options)?;
    let a = Session::default().run(|| DistributedMatrix::from_entries(&processes, rows, &entries, false, &options))?;
    assert_eq!((a.order(), a.own_rows()), (n, rank * rows..(rank + 1) * rows));
    let factor = a.factor(&options)?;
    let x = factor.solve(&rhs(rank * rows, rows))?;
    assert!((0..2 * rows).all(|k| (x[(k / 2, k % 2)] - want[(rank * rows + k / 2, k % 2)]).abs() < 1e-11));
    assert!((factor.determinant().log_abs - whole.determinant(&options)?.log_abs).abs() < 1e-9);

    let panicking = |rows: &[usize], cols: &[usize]| match rank {
        0 => std::panic::resume_unwind(Box::new("no entries")),
        _ => entries(rows, cols),
    };
    let failure = DistributedMatrix::from_entries(&processes, rows, &panicking, false, &options).err();
    assert_eq!(failure, Some(Error::Internal("no entries (on process 0)".into())));
    // A call from within another is refused, and leaves the processes in step.
    let nested = |rows: &[usize], cols: &[usize]| a.apply(&x).and_then(|_| entries(rows, cols));
    let refusal = DistributedMatrix::from_entries(&processes, rows, &nested, false, &options).err();
    assert!(matches!(refusal, Some(Error::Argument(text)) if text.contains("one call at a time")));
    assert!(matches!(a.apply(&rhs(0, rows + usize::from(rank == 0))), Err(Error::Size(_))));
    assert!((a.apply(&x)?[(0, 0)] - ((rank * rows) as f64).sin()).abs() < 1e-11);
    Ok(())
}
