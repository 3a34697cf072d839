//! The Rust interface over MPI, inside a session and outside one, against a single process.

use hmx::mpi::{DistributedMatrix, Processes};
use hmx::{Error, Format, Mat, Matrix, Options, Session, Tree};
use mpi::traits::Communicator;

fn main() -> hmx::Result<()> {
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).expect("MPI starts once");
    let world = universe.world();
    let processes = Processes::new(&world)?;
    let options = Options::default();
    let rank = world.rank() as usize;
    let rows = 300;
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

    let traffic = processes.traffic();
    assert_eq!(format!("{processes:?}"), format!("Processes {{ rank: {rank}, size: {}, .. }}", world.size()));
    assert!(format!("{a:?}").starts_with(&format!("DistributedMatrix {{ order: {n}, own_rows: {:?}", a.own_rows())));
    assert!(format!("{factor:?}").contains("rcond"));
    assert_eq!(processes.traffic(), traffic);

    // A result for this operand could not be allocated. That must not unwind on one process while the others wait.
    let too_wide = if rank == 0 { Mat::zeros(0, 1 << 36) } else { rhs(0, rows) };
    assert!(matches!(a.apply(&too_wide), Err(Error::Size(_))));
    assert!(matches!(factor.solve(&too_wide), Err(Error::Size(_))));
    let exhausting = |rows: &[usize], cols: &[usize]| match rank {
        0 => Ok(Mat::zeros(1 << 24, 1 << 24)),
        _ => entries(rows, cols),
    };
    let failure = DistributedMatrix::from_entries(&processes, rows, &exhausting, false, &options);
    assert!(matches!(failure, Err(Error::Memory(_))));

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
