//! The diagonal of B' * inv(A) * B for a definite A = W * W', without truncation: the squared lengths of the columns
//! of W \ B. O(k² n) once, and O(k² log n) for each column.
//!
//! A column of B meets the nodes off its own path only through their row bases. What each of those subtrees adds to
//! the length is therefore one quadratic form, which all columns share. A form is kept as the R factor of a QR
//! factorization, since its Gram matrix would square the condition number of W.

use super::cholesky::Cholesky;
use super::sweep::Sweep;
use super::{Hss, Node, nest};
use crate::dense::tsqr::r_of;
use crate::dense::{Dense, Mat, Scalar, mul, norm};
use crate::runtime::join;

/// The largest number of columns in one sweep up the tree. It bounds the workspace, and the batches run in parallel.
const BATCH: usize = 1024;

/// For each child of a branch, the effect of that child's columns of B on its sibling's rows of W \ B. It is linear in
/// the coordinates of those columns in the child's column basis.
struct Responses<T>(Option<Box<[Response<T>; 2]>>);

struct Response<T> {
    /// Maps the coordinates to what the sibling sends to the parent.
    sent: Mat<T>,
    /// The R for which |R * coordinates|² is the squared norm of the rows that the sibling's subtree eliminates.
    form: Mat<T>,
    below: Responses<T>,
}

/// The responses below a node. Also, with the node's row basis as the right-hand side: what it sends to its parent, and
/// the R factor of the rows that its subtree eliminates.
fn respond<T: Scalar>(factors: &Cholesky<T>, b: &Hss<T>) -> (Responses<T>, Mat<T>, Mat<T>) {
    let basis = b.u.to_dense_uncached();
    let (Node::Branch(blocks), Some([first, second])) = (&b.node, factors.children()) else {
        let (z, sent) = factors.forward(&basis);
        return (Responses(None), sent, r_of(&z));
    };
    let ((below1, sent1, form1), (below2, sent2, form2)) =
        join(|| respond(first, &blocks.a11), || respond(second, &blocks.a22));
    let (z, sent) = factors.forward(&nest(&sent1, &sent2, &basis));
    let form = r_of(&Mat::stacked(&[&z, &nest(&form1, &form2, &basis)]));
    let response = |below: Responses<T>, coupling: &Dense<T>, sent: &Mat<T>, form: &Mat<T>| Response {
        sent: mul(sent, coupling),
        form: mul(form, coupling),
        below,
    };
    let both =
        join(|| response(below1, &blocks.b21(), &sent2, &form2), || response(below2, &blocks.b12, &sent1, &form1));
    (Responses(Some(Box::new(both.into()))), sent, form)
}

/// Adds the subtree's share to the `squares` of its columns from `start` on. Returns what the factors send to the
/// parent for those columns, and their coordinates in the node's column basis.
fn up_sweep<T: Scalar>(
    factors: &Cholesky<T>,
    b: &Hss<T>,
    responses: &Responses<T>,
    start: usize,
    squares: &mut [f64],
) -> (Mat<T>, Mat<T>) {
    let count = squares.len();
    let (input, coordinates) = match (&b.node, factors.children().zip(responses.0.as_deref())) {
        _ if count == 0 => return (Mat::zeros(factors.receives(), 0), Mat::zeros(b.v.cols(), 0)),
        (Node::Leaf(d), _) => (
            d.col_range(start..start + count).to_mat(),
            b.v.to_dense_uncached().row_range(start..start + count).adjoint(),
        ),
        (Node::Branch(_), None) => unreachable!("the trees conform"),
        (Node::Branch(blocks), Some((children, responses))) => {
            let child = |k: usize, b: &Hss<T>, start: usize, squares: &mut [f64]| {
                let Response { sent: response, form, below } = &responses[k];
                let (sent, coordinates) = up_sweep(children[k], b, below, start, squares);
                add_squared_lengths(squares, &mul(form, &coordinates));
                (sent, mul(response, &coordinates), coordinates)
            };
            let at = blocks.a11.cols();
            let (left, right) = squares.split_at_mut(at.saturating_sub(start).min(count));
            let (first, second) =
                (child(0, &blocks.a11, start, left), child(1, &blocks.a22, start.saturating_sub(at), right));
            let input = Mat::beside(&[&Mat::stacked(&[&first.0, &first.1]), &Mat::stacked(&[&second.1, &second.0])]);
            (input, b.v.project(&Mat::block_diagonal(&first.2, &second.2)))
        }
    };
    let (z, sent) = factors.forward(&input);
    add_squared_lengths(squares, &z);
    (sent, coordinates)
}

fn add_squared_lengths<T: Scalar>(squares: &mut [f64], columns: &Dense<T>) {
    squares.iter_mut().enumerate().for_each(|(j, square)| *square += norm(columns.col(j)).powi(2));
}

impl<T: Scalar> Cholesky<T> {
    /// The diagonal of B' * inv(A) * B, for a B with the row tree of A.
    pub fn inverse_quadratic(&self, b: &Hss<T>) -> Vec<f64> {
        fn batches(start: usize, squares: &mut [f64], work: &(dyn Fn(usize, &mut [f64]) + Sync)) {
            if squares.len() <= BATCH {
                return work(start, squares);
            }
            let at = squares.len() / 2;
            let (left, right) = squares.split_at_mut(at);
            join(|| batches(start, left, work), || batches(start + at, right, work));
        }
        let responses = respond(self, b).0;
        let mut squares = vec![0.0; b.cols()];
        batches(0, &mut squares, &|start, squares| drop(up_sweep(self, b, &responses, start, squares)));
        squares
    }
}
