//! Threads, cancellation and limits.

use crate::reference::*;
use hmx::{Error, Format, MAX_DEPTH, Mat, Matrix, Options, Session, Tree};

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    let (f, o) = (kernel::<f64>(1500, 1500), &with_leaves(100));
    for format in [Format::Hodlr, Format::Hss] {
        let results = [1, 2, 5].map(|threads| {
            let mut session = Session::default();
            session.threads = threads;
            session.run(|| compressed(format, &f, o).power(-2, o)?.to_dense()).unwrap()
        });
        assert!(*results[0] == *results[1] && *results[0] == *results[2]);
    }
}

#[test]
fn a_repeated_product_gives_the_same_bits() {
    let (f, x) = (kernel::<f64>(900, 900), kernel::<f64>(900, 1));
    let a = compressed(Format::Hodlr, &f, &with_leaves(60));
    let products = [(); 8].map(|()| a.apply(&x).unwrap());
    assert!(products.iter().all(|y| **y == *products[0]));
    assert_near(&full(&products[0]), &(full(&f) * full(&x)), 1e-11);
}

#[test]
fn cancelling_leaves_the_operand_usable() {
    let (a, o) = (compressed(Format::Hodlr, &kernel::<f64>(600, 600), &with_leaves(50)), &Options::default());
    let mut session = Session::default();
    session.progress = Some(&|_| false);
    assert_eq!(session.run(|| std::iter::repeat(()).try_for_each(|()| a.inverse(o).map(drop))), Err(Error::Cancelled));
    assert_near(&(dense(&a) * dense(&a.inverse(o).unwrap())), &Full::identity(600, 600), 1e-10);
}

#[test]
fn what_cannot_fit_is_refused() {
    let tree = Tree::balanced(1 << 40, 1 << 40, 256).unwrap();
    assert!(matches!(Matrix::<f64>::identity(Format::Hss, &tree), Err(Error::Memory(_))));
    let large = Matrix::<f64>::identity(Format::Hss, &Tree::balanced(1 << 21, 1 << 21, 32).unwrap()).unwrap();
    assert!(matches!(large.to_dense(), Err(Error::Memory(_))));
}

#[test]
fn the_deepest_tree_works_and_a_deeper_one_is_refused() {
    let (n, o) = (MAX_DEPTH + 1, &Options::default());
    let tree = (0..MAX_DEPTH).fold(Tree::leaf(1, 1), |rest, _| Tree::branch(Tree::leaf(1, 1), rest).unwrap());
    assert!(matches!(Tree::branch(tree.clone(), Tree::leaf(1, 1)), Err(Error::Tree(_))));
    let f = Mat::from_fn(n, n, |i, j| 0.5f64.powi(i.abs_diff(j) as i32));
    for format in [Format::Hodlr, Format::Hss] {
        let work = || {
            let a = Matrix::from_dense(format, &f, &tree, o)?;
            a.inverse(o)?.mul(&a, o)?.to_dense()
        };
        assert_near(&full(&Session::default().run(work).unwrap()), &Full::identity(n, n), 1e-9);
    }
}
