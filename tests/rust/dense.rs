//! Owned matrices, views of the user's memory, and the conversions to and from faer's matrices.
//!
//! These tests reach the unsafe code of the storage layer, and are short enough to run under valgrind. They compare
//! every entry that they make, so that one left unwritten is seen.

use crate::reference::*;
use hmx::faer::{MatMut, MatRef};
use hmx::halr::Halr;
use hmx::{Dense, Format, HodlrParts, Mat, Matrix, Scalar, Tree, View, ViewMut};
use std::panic::catch_unwind;

both_types!(
    every_layout_holds_its_entries,
    blocks_are_copied_and_turned,
    strided_views_leave_their_gaps,
    results_go_into_strided_views,
    leaves_have_no_gaps,
    factors_of_padded_leaves,
    faer_borrows_and_lends,
    other_faer_layouts_are_copied
);

/// Columns are padded from 96 rows on, and once more if they would lie a multiple of 2 KiB apart. Nearly square results
/// have no gaps. Adjoints are turned in squares of 2 or 4 entries a side, with a remainder.
const SHAPES: [(usize, usize); 17] = [
    (0, 0),
    (0, 5),
    (5, 0),
    (100, 0),
    (1, 1),
    (7, 18),
    (95, 3),
    (96, 2),
    (97, 1),
    (97, 6),
    (3, 97),
    (97, 99),
    (128, 3),
    (255, 2),
    (256, 5),
    (257, 4),
    (512, 2),
];

/// A number that tells its place.
fn label<T: Scalar>(i: usize, j: usize) -> T {
    T::from_parts((1 + i + 1000 * j) as f64, (2 + j + 1000 * i) as f64)
}

#[track_caller]
fn assert_entries<T: Scalar>(a: &Dense<T>, (rows, cols): (usize, usize), want: &dyn Fn(usize, usize) -> T) {
    assert_eq!((a.rows(), a.cols()), (rows, cols));
    for j in 0..cols {
        assert!(a.col(j).iter().copied().eq((0..rows).map(|i| want(i, j))), "column {j} of {rows}x{cols}");
    }
}

fn has_gaps<T>(a: &Dense<T>) -> bool {
    a.as_faer().col_stride() != a.rows() as isize
}

fn every_layout_holds_its_entries<T: Scalar>() {
    for size @ (m, n) in SHAPES {
        let mut a = Mat::from_fn(m, n, label::<T>);
        for copy in [&a, &a.clone(), &a.view().to_mat(), &a.map(|entry| entry), &a.adjoint().adjoint()] {
            assert_entries(copy, size, &label);
            assert!(**copy == *a);
        }
        assert_entries(&a.adjoint(), (n, m), &|i, j| label::<T>(j, i).conj());
        assert_entries(&a.map(T::re), size, &label);
        assert_entries(&Mat::zeros(m, n), size, &|_, _| T::ZERO);
        assert_entries(&Mat::identity(m, n), size, &|i, j| T::from(f64::from(i == j)));
        let squares: f64 = (0..m * n).map(|k| label::<T>(k % m, k / m).abs2()).sum();
        assert!((a.norm_fro() - squares.sqrt()).abs() <= 1e-13 * squares.sqrt());
        assert!(*a != *Mat::zeros(m, n + 1));
        if m * n > 0 {
            let before = a.clone();
            a[(m - 1, n - 1)] = T::ZERO;
            assert!(*a != *before && a.col_mut(n - 1)[m - 1] == T::ZERO);
        }
        a.all().fill(T::ONE);
        assert_entries(&a, size, &|_, _| T::ONE);
    }
    assert!(has_gaps(&Mat::<T>::zeros(97, 6)) && has_gaps(&Mat::<T>::zeros(256, 5)), "the shapes miss the padding");
}

fn blocks_are_copied_and_turned<T: Scalar>() {
    for (m, n) in SHAPES {
        let a = Mat::from_fn(m, n, label::<T>);
        for (rows, cols) in [(m.min(1)..m, n / 2..n), (0..m / 2, 0..n), (0..m, n.min(1)..n), (m..m, 0..n), (m..m, n..n)]
        {
            let (block, size) = (a.block(rows.clone(), cols.clone()), (rows.len(), cols.len()));
            let want = |i: usize, j: usize| label::<T>(rows.start + i, cols.start + j);
            let mut target = Mat::zeros(size.0, size.1);
            target.all().copy_from(&block);
            for copy in [&*block, &block.clone(), &block.to_mat(), &block.map(|entry| entry), &target] {
                assert_entries(copy, size, &want);
            }
            assert_entries(&block.adjoint(), (size.1, size.0), &|i, j| want(j, i).conj());
        }
    }
}

/// Storage that ends with the last entry, and holds NaN everywhere.
fn strided_storage<T: Scalar>(rows: usize, cols: usize, stride: usize) -> Vec<T> {
    vec![T::from(f64::NAN); if rows * cols == 0 { 0 } else { (cols - 1) * stride + rows }]
}

#[track_caller]
fn assert_only_gaps_are_nan<T: Scalar>(storage: &[T], rows: usize, stride: usize) {
    assert!(storage.iter().enumerate().all(|(k, entry)| entry.is_finite() == (k % stride < rows)));
}

fn strided_views_leave_their_gaps<T: Scalar>() {
    for (size @ (m, n), gap) in SHAPES.into_iter().flat_map(|size| [(size, 0), (size, 3)]) {
        let (mut storage, source) = (strided_storage::<T>(m, n, m + gap), Mat::from_fn(m, n, label::<T>));
        let mut view = ViewMut::from_strided(&mut storage, m, n, m + gap).unwrap();
        view.fill(T::ONE);
        assert_entries(&view, size, &|_, _| T::ONE);
        view.copy_from(&source);
        if m * n > 0 {
            view[(m - 1, n - 1)] = T::ZERO;
            view.col_mut(n - 1)[m - 1] += label(m - 1, n - 1);
        }
        assert_only_gaps_are_nan(&storage, m, m + gap);
        let view = View::from_strided(&storage, m, n, m + gap).unwrap();
        assert_entries(&view, size, &label);
        assert!(*view == *source && *view.adjoint() == *source.adjoint());
        assert!((view.norm_fro() - source.norm_fro()).abs() <= 1e-13 * source.norm_fro());
    }
}

/// Inputs have NaN in their gaps too, which a result would show if they were read.
fn results_go_into_strided_views<T: Scalar>() {
    fn check<T: Scalar>(a: &impl hmx::Hierarchical<T>, f: &Dense<T>) {
        let (n, stride, o) = (f.rows(), f.rows() + 2, &with_leaves(8));
        let [mut x, mut y, mut all] = [3, 3, n].map(|cols| strided_storage::<T>(n, cols, stride));
        let want = Dice::new(1).block::<T>(n, 3);
        for adjoint in [false, true] {
            a.apply_to(adjoint, &want, ViewMut::from_strided(&mut y, n, 3, stride).unwrap()).unwrap();
            let b = View::from_strided(&y, n, 3, stride).unwrap();
            a.solve_to(adjoint, &b, ViewMut::from_strided(&mut x, n, 3, stride).unwrap(), o).unwrap();
            assert_near(&full(&View::from_strided(&x, n, 3, stride).unwrap()), &full(&want), 1e-11);
        }
        a.write_to(ViewMut::from_strided(&mut all, n, n, stride).unwrap()).unwrap();
        assert_near(&full(&View::from_strided(&all, n, n, stride).unwrap()), &full(f), 1e-11);
        [x, y, all].iter().for_each(|storage| assert_only_gaps_are_nan(storage, n, stride));
    }
    let (n, o, mut storage) = (21, &with_leaves(8), strided_storage::<T>(21, 21, 25));
    ViewMut::from_strided(&mut storage, n, n, 25).unwrap().copy_from(&kernel(n, n));
    let f = View::from_strided(&storage, n, n, 25).unwrap();
    check(&compressed(Format::Hodlr, &f, o), &f);
    check(&compressed(Format::Hss, &f, o), &f);
    check(&Halr::from_dense(&f, None, o).unwrap(), &f);
}

fn leaf_of<T: Scalar>(a: &Matrix<T>) -> &Dense<T> {
    let Some(HodlrParts::Leaf(leaf)) = a.hodlr_parts() else { panic!("{a:?} is not a leaf") };
    leaf
}

/// A padded block is copied if the user holds it, and closes its gaps in place if a callback hands it over.
fn leaves_have_no_gaps<T: Scalar>() {
    let o = &with_leaves(600);
    for size @ (m, n) in SHAPES {
        let (f, tree) = (Mat::from_fn(m, n, label::<T>), Tree::leaf(m, n));
        let entries = |i: &[usize], j: &[usize]| Ok(Mat::from_fn(i.len(), j.len(), |p, q| label::<T>(i[p], j[q])));
        let a = Matrix::from_hodlr_parts(&HodlrParts::Leaf(&f)).unwrap();
        for b in [
            &a,
            &Matrix::from_dense(Format::Hodlr, &f, &tree, o).unwrap(),
            &Matrix::from_entries(Format::Hodlr, &entries, false, &tree, o).unwrap(),
            &a.adjoint().adjoint(),
            &a.mul(&Matrix::identity(Format::Hodlr, &Tree::leaf(n, n)).unwrap(), o).unwrap(),
        ] {
            assert_entries(leaf_of(b), size, &label);
            assert!(!has_gaps(leaf_of(b)), "{m}x{n}");
        }
        assert_entries(leaf_of(&a.triangle(true, 1, o)), size, &|i, j| label::<T>(i, j).times(f64::from(j > i)));
        let (rows, cols): (Vec<_>, Vec<_>) = ((0..m).rev().collect(), (0..n).step_by(2).collect());
        assert_entries(&a.get(&rows, &cols).unwrap(), (m, cols.len()), &|i, j| label(rows[i], cols[j]));
    }
}

/// Triangles are turned in panels of 32 columns, and a leaf is compared with its adjoint.
fn factors_of_padded_leaves<T: Scalar>() {
    let (n, o, smooth) = (97, &with_leaves(100), kernel::<T>(97, 97));
    let a = compressed(Format::Hodlr, &smooth, o).symmetrize(true, o).unwrap();
    assert!(a.has_hermitian_generators() && *leaf_of(&a) == *leaf_of(&a).adjoint());
    let (root, (l, u), x) = (a.cholesky(o).unwrap(), a.lu(o).unwrap(), Dice::new(2).block::<T>(n, 1));
    for (left, right) in [(&root.adjoint(), &root), (&l, &u)] {
        assert!((0..n).all(|j| leaf_of(right).col(j)[j + 1..].iter().all(|&entry| entry == T::ZERO)));
        assert_near(&full(&left.apply(&right.apply(&x).unwrap()).unwrap()), &full(&a.apply(&x).unwrap()), 1e-13);
    }
}

#[test]
fn bad_strides_and_short_slices_are_refused() {
    let mut storage = [0.0; 11];
    assert!(View::from_strided(&storage, 3, 3, 4).is_ok());
    assert_fails!(View::from_strided(&storage, 3, 3, 2), Argument);
    assert_fails!(ViewMut::from_strided(&mut storage, 3, 3, 2), Argument);
    for (rows, cols, stride) in [(4, 3, 4), (3, 3, 5), (12, 1, 12), (1, 3, usize::MAX / 2 + 1), (2, 2, usize::MAX)] {
        assert_fails!(View::from_strided(&storage, rows, cols, stride), Size);
        assert_fails!(ViewMut::from_strided(&mut storage, rows, cols, stride), Size);
    }
    // A stride that is never used may be anything.
    for (rows, cols) in [(11, 1), (0, 7), (7, 0)] {
        let view = View::from_strided(&storage, rows, cols, usize::MAX).unwrap();
        assert_entries(&view.to_mat(), (rows, cols), &|_, _| 0.0);
        assert_eq!(view.as_faer().shape(), (rows, cols));
    }
}

#[test]
fn a_wrong_length_or_index_panics() {
    let misuses: [fn(); 7] = [
        || _ = View::from_slice(&[0.0; 5], 2, 3),
        || _ = ViewMut::from_slice(&mut [0.0; 7], 2, 3),
        || _ = Mat::<f64>::zeros(97, 2)[(97, 0)],
        || Mat::<f64>::zeros(97, 2)[(0, 2)] = 1.0,
        || _ = Mat::<f64>::zeros(3, 2).col(2),
        || _ = Mat::<f64>::zeros(3, 2).block(1..4, 0..1),
        || Mat::<f64>::zeros(3, 2).all().copy_from(&Mat::zeros(2, 3)),
    ];
    for (k, misuse) in misuses.into_iter().enumerate() {
        assert!(catch_unwind(misuse).is_err(), "case {k}");
    }
}

fn faer_borrows_and_lends<T: Scalar>() {
    for size @ (m, n) in SHAPES {
        let mut a = Mat::<T>::zeros(m, n);
        let mut lent = MatMut::from(a.all());
        assert_eq!(lent.shape(), size);
        (0..m * n).for_each(|k| lent[(k % m, k / m)] = label(k % m, k / m));
        assert_entries(&a, size, &label);
        let borrowed = View::try_from(a.as_faer()).unwrap();
        assert!(*borrowed == *a && borrowed.as_faer().as_ptr() == a.as_faer().as_ptr());

        let mut theirs = hmx::faer::Mat::from_fn(m, n, label::<T>);
        assert_entries(&View::try_from(theirs.as_ref()).unwrap(), size, &label);
        assert_entries(&Mat::from(theirs.as_ref()), size, &label);
        ViewMut::try_from(theirs.as_mut().subrows_mut(0, m / 2)).unwrap().fill(T::ZERO);
        assert_entries(&Mat::from(theirs.as_ref()), size, &|i, j| if i < m / 2 { T::ZERO } else { label(i, j) });
    }
}

fn other_faer_layouts_are_copied<T: Scalar>() {
    let mut theirs = hmx::faer::Mat::from_fn(5, 3, label::<T>);
    let a = theirs.as_ref();
    for other in [a.transpose(), a.reverse_rows(), a.reverse_cols(), MatRef::from_repeated_ref(&a[(0, 0)], 4, 2)] {
        assert_fails!(View::try_from(other), Argument);
        assert_entries(&Mat::from(other), other.shape(), &|i, j| other[(i, j)]);
    }
    // In a single row, the distance between rows does not matter.
    assert_entries(&View::try_from(a.subcols(1, 1).transpose()).unwrap(), (1, 5), &|_, j| label(j, 1));
    assert_fails!(ViewMut::try_from(theirs.as_mut().transpose_mut()), Argument);
    assert_fails!(ViewMut::try_from(theirs.as_mut().reverse_rows_mut()), Argument);
    assert_fails!(ViewMut::try_from(theirs.as_mut().reverse_cols_mut()), Argument);
}

#[test]
fn debug_output_lists_columns_or_sizes() {
    let mut storage = [1.0, 2.0, f64::NAN, 3.0, 4.0];
    let view = View::from_strided(&storage, 2, 2, 3).unwrap();
    assert_eq!([format!("{view:?}"), format!("{:?}", view.to_mat())], ["[[1.0, 2.0], [3.0, 4.0]]"; 2]);
    assert_eq!(format!("{:?}", ViewMut::from_slice(&mut storage[..2], 1, 2)), "[[1.0], [2.0]]");
    assert_eq!(format!("{:?}", Mat::<f64>::zeros(0, 2)), "[[], []]");

    let (matrix, halr) =
        (ones_on_diagonal::<f64>(Format::Hss, 40, 30), Halr::dense(&kernel::<hmx::C64>(40, 30)).unwrap());
    for (text, start) in [
        (format!("{matrix:?}"), "Matrix { format: Hss, rows: 40, cols: 30, is_complex: false, depth: 3, rank: "),
        (format!("{halr:?}"), "Halr { rows: 40, cols: 30, is_complex: true, depth: 0, rank: 0, bytes: "),
    ] {
        assert!(text.starts_with(start) && text.ends_with("warning: None, .. }"), "{text}");
    }
}
