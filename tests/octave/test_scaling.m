function tests = test_scaling()
tests = localfunctions();
end

function [p, q] = unit_pair(n, kind)
% Where entries decay fast, a steady similarity is just convection. One side alone is then graded.
kinds = randi(5, 1, 2);
if any(kind == [2 3 5]) && any(kinds == 3)
    kinds = circshift([3 1], [0 randi(2)]);
end
digits = [any_spread(), any_spread()];
if kind == 5
    % Units that are graded less, or scattered on both sides, are left to test_a_random_band_that_hides_its_units.
    digits(kinds == 3) = max(digits(kinds == 3), 40);
    if all(kinds == 2)
        kinds(2) = 1;
    end
end
[p, q] = deal(units(n, digits(1), kinds(1)), units(n, digits(2), kinds(2)));
end

function test_solves_in_any_units(make)
trials(24, @(seed) solve_scaled(make, seed));
end

function solve_scaled(make, seed)
n = randi([40 200]);
A = well_conditioned(n, 1 + mod(seed, 6), rand() < 0.3);
[p, q] = unit_pair(n, 1 + mod(seed, 6));
b = randn(n, 2);
H = built(make, p .* A .* q', randi(4));
agree(full(H) ./ p ./ q', A, 1e-10);
agree(q .* (H \ (p .* b)), A \ b, 1e-10);
agree(p .* (H' \ (q .* b)), A' \ b, 1e-10);
agree(q .* full(inv(H)) .* p', inv(A), 1e-10);
assert(abs(logdet(H) - sum(log(p .* q)) - sum(log(abs(eig(A))))) < 1e-9);
evalc('[L, U] = lu(H);');
if max(p) * max(q) > 1e4 * norm(p .* A .* q') && any(1 + mod(seed, 6) == [2 5])
    % Where a large row meets a large column in a zero, the rounding errors of the fill-in may exceed the threshold.
    [~, identifier] = last_warning();
    assert(any(strcmp(identifier, {'', 'hmx:noConvergence'})), identifier);
    lastwarn('');
end
assert(all(any(full(L) == 1, 1)) && isempty(last_warning()));
agree(q .* (U \ (L \ (p .* b))), A \ b, 1e-10);
[~, identifier] = last_warning();
if any(1 + mod(seed, 6) == [2 5]) && strcmp(identifier, singular_warning())
    % A triangular band does not show its scaling, so it may seem as ill-conditioned as it does to a dense solver.
    assert(min(rcond(full(L)), rcond(full(U))) < 1e-14);
    lastwarn('');
end
end

function test_lu_of_a_band_with_graded_rows(make)
% The leaves of L have their rows permuted, and must still be solved by substitution.
for n = [83 145 185]
    [A, p, b] = deal(well_conditioned(n, 2, false), 10.^(0.41 * (1:n)'), cos(1:n)');
    for leaf = [12 24 48]
        leaf_size(leaf);
        [L, U] = lu(make(p .* A));
        evalc('x = U \ (L \ (p .* b));');
        agree(x, A \ b, 1e-13);
    end
end
end

function test_lu_where_a_large_row_meets_a_large_column_in_a_zero()
leaf_size(19);
n = 177;
[A, b] = deal(well_conditioned(n, 2, false), cos(1:n)');
[p, q] = deal(10.^(63 * ismember((1:n)', [77 122 139])), 10.^(30 * ismember((1:n)', [3 8 156])));
M = p .* A .* q';
[L, U] = lu(hss('handle', @(v) M * v, @(v) M' * v, @(i, j) M(i, j), n, n));
agree(full(L) * full(U) ./ p ./ q', A, 1e-10);
evalc('x = U \ (L \ (p .* b));');
agree(q .* x, A \ b, 1e-10);
end

function test_a_random_band_that_hides_its_units(make)
trials(8, @(seed) compute_with_hidden_units(make, seed));
end

function compute_with_hidden_units(make, seed)
% Its own asymmetry looks like such units, so hierarchical results are accurate only in norm.
n = randi([40 160]);
A = well_conditioned(n, 5, rand() < 0.3);
[B, b] = deal(well_conditioned(n, 1, false), randn(n, 2));
if mod(seed, 2)
    [p, q] = deal(units(n, any_spread(), 2), units(n, any_spread(), 2));
else
    [p, q] = deal(units(n, 3 + 37 * rand(), 3), ones(n, 1));
end
H = built(make, p .* A .* q', randi(4));
agree(full(H) ./ p ./ q', A, 1e-10);
agree(q .* (H \ (p .* b)), A \ b, 1e-10);
agree(p .* (H' \ (q .* b)), A' \ b, 1e-10);
agree(inv(H), inv(A) ./ q ./ p', 1e-10);
agree(H - make(p .* B .* q'), p .* (A - B) .* q', 1e-10);
end

function test_an_irregular_band_that_is_graded_on_one_side(make)
leaf_size(32);
for n = 80:5:160
    i = (1:n)';
    A = 6 * eye(n) + (2 * mod(sqrt(2) * (i + n) .* i'.^2, 1) - 1) .* (abs(i - i') <= 2);
    B = well_conditioned(n, 1, false);
    [p, q] = deal(ones(n, 1), 10.^((-1)^n * (20 + n / 4) * i / n));
    if mod(n, 4) == 0
        [p, q] = deal(q, p);
    end
    H = make(p .* A .* q');
    agree(full(hss(hodlr(H))) ./ p ./ q', A, 1e-10);
    agree(q .* full(inv(H)) .* p', inv(A), 1e-10);
    agree(q .* full(H \ make(p .* B)), A \ B, 1e-10);
end
end

function test_units_that_are_neither_noise_nor_convection(make)
n = 580;
i = (1:n)';
cases = {full(tridiagonal([-1 3 -1], n)), 10.^(10 * sin(20 * i / n)), 10.^(22 * mod(0.618 * i, 1))
         periodic(0.5, n), 10.^(18 * (i > 380)), 10.^(7 * (mod(i, 40) == 8))};
for given = cases'
    invert_in_units(make, given{:});
end
end

function test_smooth_units_of_a_periodic_stencil(make)
leaf_size(32);
n = 360;
x = (1:n)' / n;
cases = {0.2, 10.^(11 * x), 10.^(-17 * x); 0.7, 10.^(14 * x), 10.^(-14 * x); 0.7, x.^10, 10.^(26 * x)
         0.5 * sin(2 * pi * x), 10.^(-10 * x), 10.^(10 * x); 0.998, 10.^(14 * x), 10.^(-14 * x)};
for given = cases'
    invert_in_units(make, periodic(given{1}, n), given{2:3});
end
end

function test_quotients_are_accurate_in_norm_if_the_scaling_is_a_poor_guess(make)
% Scattered units hide a convection that changes sign, and the residual of a wrong quotient is still small.
leaf_size(32);
n = 288;
A = periodic(0.5 * sin(2 * pi * (1:n)' / n), n);
for phase = [1, 1i, 1, 1i]
    [p, q] = deal(10.^(15 * fixed_rand(n, 1)), phase * 10.^(15 * fixed_rand(n, 1)));
    [H, B] = deal(make('banded', sparse(p .* A .* q.')), tridiagonal([1 2 3], n));
    want = inv(A) ./ q ./ p';
    agree(inv(H), want, 3e-10);
    agree(H \ make('banded', B), want * B, 3e-10);
    agree(make('banded', B) / H, B * want, 3e-10);
end
end

function test_scattered_units_leave_a_varying_convection_in_place(make)
% With its mean convection throughout, this stencil would be numerically singular.
n = 300;
[A, b] = deal(periodic(0.9 * (1:n)' / n, n) - 0.99 * eye(n), cos(1:n)');
lastwarn('');
for seed = [2 8 11]
    fixed_rand('state', seed);
    d = 2.^fixed_randi([0 40], n, 1);
    agree(make('banded', sparse(d .* A ./ d')) \ b, d .* (A \ (b ./ d)), 1e-10);
end
assert(isempty(last_warning()));
end

function test_a_scaled_quotient_whose_solves_are_noisy(make)
% The matrix is ill conditioned under any scaling. A repair from its solves must keep the small entries accurate.
n = 600;
[x, w] = deal((1:n)' / n, 10.^(7 * fixed_rand(n, 1)));
K = exp(-50 * (x - x').^2);
H = make(w .* (K + 1e-3 * eye(n)) .* w');
lastwarn('');
X = full(H \ H);
assert(isempty(last_warning()));
agree(X, eye(n), 2e-5);
agree(w .* X ./ w', eye(n), 1e-9);
% These solves err by 1e-3 in norm, which may be too rough for a repair. That gives a warning, but no error.
H = make(w .* (K + 1e-6 * eye(n)) .* w');
evalc('X = full(H \ H);');
agree(full(H) * X, full(H), 1e-12);
agree(w .* X ./ w', eye(n), 1e-6);
end

function test_a_quotient_that_is_hard_to_repair_is_accurate_or_warned_of()
% A rounding error in the zero triangle of this inverse would be magnified 1e30 times.
leaf_size(16);
hssoption('threshold', 1e-8);
n = 300;
distance = (1:n)' - (1:n);
[A, B, p, q] = deal((distance >= 0) ./ (distance + 0.5), tridiagonal([-1 4 -1], n), ones(n, 1), ones(n, 1));
p([32 71 121]) = 1e-30;
q([21 47]) = [1e-30 1e30];
lastwarn('');
evalc('X = hss(p .* A .* q'') \ hss(full(B));');
[~, identifier] = last_warning();
if ~strcmp(identifier, 'hmx:noConvergence')
    agree(X, (A \ (full(B) ./ p)) ./ q, 1e-5);
end
end

function test_a_periodic_stencil_with_scattered_rows_and_a_few_huge_columns(make)
leaf_size(32);
n = 200;
[A, B] = deal(periodic(1 / 3, n), full(tridiagonal([-1 4 -1], n)));
lastwarn('');
for trial = 1:12
    [p, q] = deal(10.^(16 * fixed_rand(n, 1)), 10.^(16 * ismember((1:n)', fixed_randi(n, 3, 1))));
    H = make(p .* A .* q');
    agree(make(p .* B .* q') / H, p .* (B / A) ./ p', 1e-10);
    agree(q .* full(inv(H)) .* p', inv(A), 1e-10);
end
assert(isempty(last_warning()));
end

function test_a_huge_row_meets_a_huge_column_in_a_small_entry(make)
leaf_size(32);
n = 200;
[distance, p] = deal((1:n)' - (1:n), 10.^(16 * ((1:n)' == 77)));
lastwarn('');
for diagonal = [0 1e-9]
    A = (distance ~= 0) ./ (distance + 0.5) + diagonal * eye(n);
    invert_in_units(make, A, p, p);
    invert_in_units(make, A, p ./ flipud(p), flipud(p) ./ p);
    M = p .* A .* p';
    agree(full(make('matvec', @(v) M * v, @(v) M' * v, n, n)) ./ p ./ p', A, 1e-10);
end
assert(isempty(last_warning()));
end

function test_a_triangular_matrix_under_a_similarity_with_outliers(make)
leaf_size(32);
n = 200;
[A, d] = deal(tril(toeplitz(1 ./ (1:n))), ones(n, 1));
d([100 150]) = [1e12 1e-12];
agree(full(make(d .* A ./ d')) ./ d .* d', A, 1e-10);
end

function A = periodic(convection, n)
% The convection is a number, or has one for each row.
next = circshift(eye(n), 1, 2);
A = 3 * eye(n) + (convection - 1) .* next - (convection + 1) .* next';
end

function invert_in_units(make, A, p, q)
H = make(p .* A .* q');
agree(full(H) ./ p ./ q', A, 1e-10);
agree(q .* full(inv(H)) .* p', inv(A), 1e-10);
end

function test_definite_matrices_in_any_units(make)
trials(12, @(seed) factor_definite(make, seed));
end

function factor_definite(make, seed)
n = randi([40 200]);
A = well_conditioned(n, 1 + mod(seed, 3), rand() < 0.3);
[p, b] = deal(units(n, any_spread()), randn(n, 2));
H = built(make, (p .* p') .* A, randi(4));
agree(p .* chol_solve(chol(H), p .* b), A \ b, 1e-10);
agree(p .* (H \ (p .* b)), A \ b, 1e-10);
agree(full(chol(hodlr(H))) ./ p', chol(A), 1e-10);
agree(p .* full(inv(H)) .* p', inv(A), 1e-10);
end

function test_arithmetic_in_any_units(make)
trials(18, @(seed) compute_scaled(make, seed));
% With these numbers of Octave's, the scalings magnify the errors of a product, or of a change of tree, over 100 times.
for seed = [3216 348 2118011]
    rand('state', seed);
    randn('state', seed);
    compute_scaled(make, seed);
end
end

function compute_scaled(make, seed)
n = randi([40 160]);
[A, B] = deal(well_conditioned(n, 1 + mod(seed, 6), rand() < 0.3), well_conditioned(n, 3 * randi(2) - 2, false));
[p, q] = unit_pair(n, 1 + mod(seed, 6));
r = units(n, any_spread());
[G, H] = deal(built(make, p .* A .* q', 1), built(make, p .* B .* q', 1));
back = @(X) full(X) ./ p ./ q';
agree(back(G - 2 * H), A - 2 * B, 1e-10);
agree(back(compress(G)), A, 1e-10);
agree(back(hodlr(hss(hodlr(G)))), A, 1e-10);
agree(back(triu(G, 2)), triu(A, 2), 1e-10);
agree(back(real(G)), real(A), 1e-10);
agree(back(G .* make(B)), A .* B, 1e-10);
agree(back(make('diagonal', p) * make(A) * make('diagonal', q)), A, 1e-10);
agree(full(G * make(B ./ q .* r')) ./ p ./ r', A * B, 1e-10);
% If A \ B is the identity, units can make its rounding errors exceed its norm, and a warning is then right.
C = B + isequal(A, B) / n;
agree(q .* full(G \ make(p .* C .* r')) ./ r', A \ C, 1e-10);
I = randperm(n, 30);
agree(full(G(I, sort(I))) ./ p(I) ./ q(sort(I))', A(I, sort(I)), 1e-10);
assert(hodlrrank(G - G) == 0);
[Q, R] = qr(make(B .* q'));
agree(full(Q) * (full(R) ./ q'), B, 1e-10);
end

function test_penalties_cost_the_other_entries_nothing(make)
trials(18, @(seed) penalize(make, seed));
end

function penalize(make, seed)
n = randi([40 200]);
A = well_conditioned(n, 1 + mod(seed, 6), rand() < 0.3);
fixed = ismember((1:n)', randi(n, randi(6), 1));
[penalty, b] = deal(10^(6 + 30 * rand()) * fixed, randn(n, 1));
P = A + diag(penalty);
want = ((P ./ (1 + penalty')) \ b) ./ (1 + penalty);
for H = {built(make, P, randi(3)), make(A) + make('diagonal', penalty), make(make(P), 'cluster', [7 20 31 n])}
    agree(full(H{1}) .* ~eye(n), A .* ~eye(n), 1e-10);
    agree((1 + penalty) .* (H{1} \ b), (1 + penalty) .* want, 1e-10);
    agree(inv(H{1}) * b, want, 1e-10);
end
end

function test_graded_meshes(make)
for power = 2:6
    n = 1000 + power;
    c = 1 ./ diff(((0:n + 1)' / (n + 1)).^power);
    K = spdiags([-[c(2:n); 0], c(1:n) + c(2:n + 1), -[0; c(2:n)]], -1:1, n, n);
    [H, x] = deal(make('banded', K), randn(n, 1));
    agree(H \ (K * x), x, 3e-11);
    agree(chol_solve(chol(H), K * x), x, 3e-11);
end
end

function test_weak_couplings_keep_their_digits(make)
leaf_size(32);
n = 256;
for weak = [1e-6, 1e-20]
    A = eye(n) + weak * decaying(n, n);
    for H = {make(A), hodlr(sparse(A)), hodlr(make(A)), hodlr('handle', @(i, j) A(i, j), n, n)}
        agree(full(H{1}) .* ~eye(n) / weak, A .* ~eye(n) / weak, 1e-11);
    end
    agree(full(inv(hodlr(A))) .* ~eye(n) / weak, inv(A) .* ~eye(n) / weak, 1e-11);
end
end

function test_zeros_do_not_spoil_the_error_in_norm(make)
trials(40, @(seed) compute_with_zeros(make));
end

function A = patchy(m, n)
% Blocks of zeros, of rounding noise and of rank one, which no weights can equilibrate.
A = randn(m, n);
for k = 1:randi(5)
    [I, J] = deal(sort(randi(m, 1, 2)), sort(randi(n, 1, 2)));
    [I, J, sizes] = deal(I(1):I(2), J(1):J(2), [0 0 eps 1]);
    A(I, J) = sizes(randi(4)) * randn(numel(I), 1) * randn(1, numel(J));
end
end

function compute_with_zeros(make)
n = randi(40);
m = n + (rand() < 0.5) * randi(20);
[A, B, C] = deal(patchy(m, n), patchy(m, n), patchy(n, n));
[G, H, K] = deal(make(A, 'cluster', [sort(randi(m, 1, 3)), m]), built(make, B, 1), built(make, C, 1));
near = @(X, Y) assert(norm(full(X) - Y, 'fro') < 1e-10 * max(1, norm(Y, 'fro')));
near(G - H, A - B);
near(G .* H, A .* B);
near(G * K * K, A * C * C);
near(tril(H * K), tril(B * C));
end

function test_singular_only_if_so_when_equilibrated(make)
trials(12, @(seed) detect_singular(make, seed));
end

function test_a_singular_matrix_is_warned_of_wherever_its_null_vector_lies()
% Among so many, some null vectors are nearly orthogonal to any one probe.
leaf_size(16);
n = 64;
A = well_conditioned(n, 4, false);
for trial = 1:600
    u = fixed_randn(n, 1);
    H = hodlr('banded', sparse(A - u * (u' * A) / (u' * u)));
    lastwarn('');
    evalc('H \ ones(n, 1);');
    assert(~isempty(last_warning()));
end
end

function test_equal_rows_in_any_units_are_warned_of()
% With these numbers of Octave's, the first probe is nearly equal in the two rows, or the factors need refinement.
for seed = [3206509 3014502]
    rand('state', seed);
    randn('state', seed);
    detect_singular(@hodlr, mod(seed, 500));
end
end

function test_nearly_singular_laplacians_are_warned_of()
% Their null vector is constant, and each order has its own probes.
leaf_size(16);
for remember = [1 0]
    hodlroption('remember', remember);
    for n = 40:210
        L = tridiagonal([-1 2 -1], n) + 2^-51 * speye(n) - sparse([1 n], [1 n], 1);
        warns(@() hodlr('banded', L) \ ones(n, 1), singular_warning());
    end
end
end

function detect_singular(make, seed)
n = randi([40 160]);
A = well_conditioned(n, 1 + mod(seed, 6), false);
[line, fault] = deal(randi(n), randi(3));
switch fault
    case 1
        A(line, :) = 0;
    case 2
        A(:, line) = 0;
    case 3
        A(line, :) = A(1 + mod(line, n), :);
end
% Truncation may move dependent rows apart, so those are stored exactly.
H = built(make, units(n, 12) .* A .* units(n, 12)', max(randi(3), fault));
evalc('H \ ones(n, 1);');
assert(~isempty(strfind(lastwarn(), 'singular')), 'there is no warning');
lastwarn('');
end
