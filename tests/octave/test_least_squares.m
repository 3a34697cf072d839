function tests = test_least_squares()
tests = localfunctions();
end

function test_any_rank(make)
trials(30, @(seed) fit(make, seed));
end

function fit(make, seed)
[m, n] = deal(randi([90 260]), randi([1 80]));
A = (1 + 1i * (rand() < 0.3)) ./ (1 + 2 * n * abs(linspace(0, 1, m)' - linspace(0, 1, n))).^2;
switch mod(seed, 6)
    case 1
        A(:, randi(n, 2, 1)) = 0;
    case 2
        A(:, randi(n)) = A(:, randi(n, 3, 1)) * randn(3, 1);
    case 3
        A = randn(m, 3) * randn(3, n);
    case 4
        A = A - mean(A, 2);
    case 5
        A = randn(m, n);
end
if rand() < 0.5
    A = A';
end
[H, b, c] = deal(built(make, A, randi(2)), randn(size(A, 1), 2), randn(2, size(A, 2)));
inverse = pinv(A, 1e-11 * norm(A));
agree(H \ b, inverse * b, 1e-9);
agree(ulv_solve(ulv(H), b), inverse * b, 1e-9);
agree(c / H, c * inverse, 1e-9);
end

function test_any_units(make)
trials(12, @(seed) fit_scaled(make));
end

function fit_scaled(make)
[m, n] = deal(randi([90 260]), randi([4 60]));
A = 1 ./ (1 + 2 * n * abs(linspace(0, 1, m)' - linspace(0, 1, n)));
[p, q, b] = deal(units(m, 10), units(n, any_spread()), randn(m, 1));
agree(q .* (built(make, A .* q', 1) \ b), A \ b, 1e-9);
agree(built(make, q .* A', 1) \ (q .* b(1:n)), pinv(A') * b(1:n), 1e-9);
% With weights on the rows, the reference is a pivoted QR of the sorted rows.
[~, order] = sort(p, 'descend');
[Q, R, columns] = qr(p(order) .* A(order, :), 0);
want(columns, 1) = (R ./ diag(R)) \ ((Q' * (p(order) .* (A(order, :) * b(1:n)))) ./ diag(R));
agree(built(make, p .* A, 1) \ (p .* (A * b(1:n))), want, 1e-9 + 1e4 * norm(want - b(1:n)));
end

function test_a_band_in_two_units(make)
A = full(tridiagonal([-1 3 -1], 600));
A = A(:, 1:580);
[b, x] = deal(randn(600, 1), randn(580, 1));
for last = [100 300 450]
    q = 10.^(12 * ((1:580)' > last));
    agree(q .* (make(A .* q') \ b), A \ b, 1e-10);
    agree(make(q .* A') \ (q .* x), pinv(A') * x, 1e-10);
    p = 10.^(-12 * ((1:600)' > last));
    agree(make(p .* A) \ (p .* (A * x)), x, 1e-7);
end
end

function test_a_band_whose_last_column_is_small(make)
% Equilibration scales up the row that only this column reaches, and so leaves the column as it is.
leaf_size(32);
[m, n] = deal(280, 260);
[A, d, b] = deal(0.1 * spdiags(randn(m, 7), -3:3, m, n) + 2 * speye(m, n), 1e16.^mod((1:n)', 2), randn(m, 1));
agree(d .* (make('banded', A * spdiags(d, 0, n, n)) \ b), full(A) \ b, 1e-10);
end

function test_a_warning_if_the_solution_may_blow_up(make)
% The rows are graded, and the units of the columns jump, which no scaling of a wide matrix can undo.
leaf_size(32);
[m, n] = deal(354, 357);
i = (1:n)';
A = full(spdiags(0.6 * mod(i.^2 * sqrt([2 3 5 7 11] + 36), 1) - 0.3, -2:2, m, n)) + 2 * eye(m, n);
[p, q] = deal(10.^(20 * i(1:m) / m), 10.^(20 * (i > 20)));
[S, b] = deal(sparse(p .* A .* q'), p .* (A * cos(i)));
warns(@() make('banded', S) \ b, singular_warning());
end

function test_a_warning_without_a_gap(make)
leaf_size(32);
A = exp(-300 * (linspace(0, 1, 200)' - linspace(0, 1, 100)).^2);
assert(~isempty(strfind(evalc('x = make(A) \ sum(A, 2);'), 'singular')));
agree(A * x, sum(A, 2), 1e-10);
end
