//! Solves a dense kernel system that is given by its entries.
//!
//!     cargo run --release --example kernel_system

use hmx::{Error, Figure, Format, Mat, Matrix, Options, Tree, View, ViewMut};

fn kernel(i: usize, j: usize) -> f64 {
    1.0 / (1.0 + i.abs_diff(j) as f64) + if i == j { 2.0 } else { 0.0 }
}

fn main() -> hmx::Result<()> {
    let (n, options) = (16384, Options::default());

    // The library asks for a few blocks of entries, from several threads. The matrix is never formed.
    let entries =
        |rows: &[usize], cols: &[usize]| Ok(Mat::from_fn(rows.len(), cols.len(), |i, j| kernel(rows[i], cols[j])));
    let tree = Tree::balanced(n, n, options.block_size)?;
    let is_hermitian = true;
    let a = Matrix::from_entries(Format::Hodlr, &entries, is_hermitian, &tree, &options)?;

    // Views borrow your own vectors, so the solution is written straight into x.
    let b: Vec<f64> = (0..n).map(|i| (i as f64).sin()).collect();
    let mut x = vec![0.0; n];
    let factor = a.factor(false, &options)?;
    factor.require_regular()?;
    factor.solve_to(&View::column(&b), ViewMut::from_slice(&mut x, n, 1))?;

    // Some rows of the residual, from the kernel itself.
    let residual = |i: usize| b[i] - (0..n).map(|j| kernel(i, j) * x[j]).sum::<f64>();
    let worst = (0..n).step_by(n / 50).map(|i| residual(i).abs()).fold(0.0, f64::max);
    println!("order {n}, rank {}, residual {worst:.1e}", a.rank());
    assert!(worst < 1e-9);

    // A failure is an `Error`. Match on the kinds that you can handle, and pass the others on.
    let ones = Matrix::constant(Format::Hodlr, 1.0, &tree)?;
    match ones.solve(&View::column(&b), &options) {
        Ok(_) => println!("the matrix of ones was solved"),
        Err(error @ Error::Singular(_)) => {
            let rcond = error.figure(Figure::Rcond).unwrap_or(0.0);
            println!("the matrix of ones is singular: its reciprocal condition number is {rcond:.1e}");
        }
        Err(other) => return Err(other),
    }
    Ok(())
}
