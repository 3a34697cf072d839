//! Unilateral quadratic equations.

use crate::reference::*;
use hmx::equations::{Stopping, low_rank_quadratic, quadratic};
use hmx::{Format, Scalar};

every_kind!(quadratic_gives_both_minimal_solutions, low_rank_quadratic_gives_the_change, bad_arguments);

const N: usize = 43;

/// Coefficients that do not commute. The outer ones have zero diagonals, and norms that add up to less than the least
/// singular value of the middle one, so that the unit circle splits the spectrum.
fn coefficients<T: Scalar>() -> [Full; 3] {
    let (smooth, noise) = (full(&kernel::<T>(N, N)), full(&Dice::new(1).block::<T>(N, N)));
    let up = entrywise(&smooth, |offset, z| z * f64::from(offset != 0));
    let down = entrywise(&noise, |offset, z| z * f64::from(offset == 1 || offset == -2));
    let middle = times(0.1 / norm_two(&smooth), &smooth) - times(1.1, &identity(N));
    [times(0.35 / norm_two(&up), &up), middle, times(0.55 / norm_two(&down), &down)]
}

/// The minimal solution, by the iteration X = -(A2 * X + A1) \ A0, and a bound on its condition number.
fn reference([a2, a1, a0]: [&Full; 3]) -> (Full, f64) {
    let mut x = Full::zeros(N, N);
    for _ in 0..100 {
        let inverse = inverse_of(&(a2 * &x + a1));
        let next = -(&inverse * a0);
        if (&next - &x).norm_l2() <= 1e-14 * next.norm_l2() {
            let size = norm_two(&next);
            let terms = norm_two(a2) * size + norm_two(a1) + norm_two(a0) / size;
            return (next, terms * norm_two(&inverse) / (1.0 - norm_two(&(&inverse * a2)) * size));
        }
        x = next;
    }
    panic!("the reference did not converge");
}

fn quadratic_gives_both_minimal_solutions<T: Scalar>(format: Format) {
    let (o, [a2, a1, a0]) = (&coarse_with_leaves(16), &coefficients::<T>());
    // A common factor changes neither solution.
    for factor in dealt::<T, _>(format, 2, [1.0, 1e-150]) {
        let solutions = [[a2, a1, a0], [a0, a1, a2]].map(reference);
        let [a2, a1, a0] = [a2, a1, a0].map(|a| times(factor, a));
        let given =
            [on_balanced_tree::<T>(format, &a2, o), on_lopsided_tree(format, &a1, o), on_lopsided_tree(format, &a0, o)];
        let (g, f) = quadratic(given.each_ref(), 50, o).unwrap();
        for (got, (want, condition)) in [g, f].iter().zip(&solutions) {
            assert_accurate(got, want, allowed_error(o, *condition));
        }
    }
}

fn low_rank_quadratic_gives_the_change<T: Scalar>(format: Format) {
    let (o, dice, [a2, a1, a0]) = (&with_leaves(12), &mut Dice::new(2), &coefficients::<T>());
    let (u, v) = (dice.block::<T>(N, 2).map(|entry| entry / 500.0), dice.block::<T>(N, 2));
    let (before, _) = reference([a2, a1, a0]);
    let (after, condition) = reference([a2, a1, &(a0 + full(&u) * full(&v).adjoint())]);
    let (given, tolerance) = ([a2, a1, &before].map(|a| on_lopsided_tree::<T>(format, a, o)), 1e-10);
    let got = low_rank_quadratic(given.each_ref(), (&u, &v), &Stopping::at(tolerance), o).unwrap();
    got.report.require_convergence().unwrap();
    let bound = tolerance * condition + allowed_error(o, condition);
    assert_relative(&(full(&got.u) * full(&got.v).adjoint()), &(after - before), bound);
}

fn bad_arguments<T: Scalar>(format: Format) {
    let (o, one) = (&with_leaves(8), ones_on_diagonal::<T>(format, 20, 20));
    assert_fails!(quadratic([&one, &ones_on_diagonal(format, 21, 21), &one], 50, o), Size);
    assert_fails!(quadratic([&one, &one.scale(T::ZERO).unwrap(), &one], 50, o), Singular);
}
