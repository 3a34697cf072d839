function tests = test_stiff_functions()
tests = localfunctions();
end

function L = laplacian(n)
L = full(tridiagonal([-1 2 -1], n));
end

function [P, free] = penalized(A)
% A with huge values on a few diagonal entries. Its other eigenvalues are those of A(free, free), to 1e-14.
free = ~ismember((1:size(A, 1))', randi(size(A, 1), randi(3), 1));
P = A + diag(10^(16 + 10 * rand()) * ~free .* (1 + rand(size(free))));
end

function check_pairs(A, M, V, D, tol)
% Each row's residual, against the size of that row.
for j = 1:size(V, 2)
    B = A - D(j, j) * M;
    assert(norm((B * V(:, j)) ./ (sum(abs(A), 2) + abs(D(j, j)) * sum(abs(M), 2))) <= tol * norm(V(:, j)));
end
assert(cond(V ./ sqrt(sum(abs(V).^2, 1))) < 1e6);
end

function test_eigenvalues_of_every_part(make)
trials(21, @(seed) find_eigenvalues(make, seed));
end

function find_eigenvalues(make, seed)
leaf_size(randi([16 64]));
[n, k] = deal(randi([60 240]), randi(6));
hop = laplacian(n) - 2 * eye(n);
switch mod(seed, 7)
    case 0
        A = hop + 10^(-8 * rand()) * randn() * eye(n);
    case 1
        A = well_conditioned(n, randi(3), true) - 3 * rand() * eye(n);
    case 2
        % A singular graph Laplacian, or nearly so.
        W = exp(-((1:n)' - (1:n)).^2 / (n * rand())^2);
        A = diag(sum(W, 2)) - W + 10^(-20 * rand()) * eye(n);
    case 3
        % Two clustered bands, with a gap between them.
        A = hop .* (1 + 0.3 * (-1).^min((1:n)', 1:n)) + 1e-3 * randn() * eye(n);
    case 4
        A = blkdiag(laplacian(floor(n / 2)), laplacian(floor(n / 2))) - rand() * eye(2 * floor(n / 2));
    case 5
        A = full(tridiagonal([1 + 2 / n, 0.1 * randn(), 1 - 2 / n], n));
    case 6
        A = full(tridiagonal([1, 0, -1], n)) + diag(linspace(-1, rand(), n)) / n;
end
[values, H, shift] = deal(eig(A), make(A), 0.3 * randn());
keys = {'lm', @(x) -abs(x); 'sm', @abs; 'sa', @real; 'la', @(x) -real(x); shift, @(x) abs(x - shift)};
for row = keys([1 2 5, 3:4 - 2 * (mod(seed, 7) == 6)], :)'
    [V, D] = eigs(H, k, row{1});
    want = sort(row{2}(values));
    assert(norm(row{2}(diag(D)) - want(1:k)) < 1e-9 * norm(A), 'wrong set for %s', num2str(row{1}));
    check_pairs(A, eye(size(A)), V, D, 1e-10);
end
end

function test_eigenvalues_of_stiff_and_scaled_matrices(make)
trials(12, @(seed) find_stiff_eigenvalues(make, seed));
end

function find_stiff_eigenvalues(make, seed)
leaf_size(randi([16 64]));
n = randi([60 200]);
A = laplacian(n) + mod(seed, 2) * full(tridiagonal([-1 0 1], n)) / n - (mod(seed, 3) == 0) * 0.01 * eye(n);
[P, free] = penalized(A);
values = sort(real(eig(A(free, free))));
[V, D] = eigs(make(P), 4, 'sm');
[~, order] = sort(abs(values));
agree(diag(D), values(order(1:4)), 1e-8);
check_pairs(P, eye(n), V, D, 1e-10);
penalties = sort(diag(P(~free, ~free)), 'descend');
agree(eigs(make(P), numel(penalties) + 2) ./ [penalties; values([end, end - 1])], ones(numel(penalties) + 2, 1), 1e-9);
if ~mod(seed, 2)
    agree(eigs(make(P), 3, 'sa'), values(1:3), 1e-8);
end
A = well_conditioned(n, 3 * randi(2) - 2, false);
[d, values] = deal(units(n, 12), sort(abs(eig(A)), 'descend'));
agree(abs(eigs(make(d .* A ./ d'), 3)), values(1:3), 1e-9);
end

function test_eigenvalues_with_a_mass_matrix(make)
trials(8, @(seed) find_modes(make, seed));
leaf_size(16);
[K, M] = deal(laplacian(60), diag(mod(1:60, 2)));
values = sort(eig(K, M));
agree(eigs(make(K), M, 3, 'sm'), values(1:3), 1e-9);
agree(eigs(make(K), [], 2, 'sa'), 4 * sin((1:2)' * pi / 122).^2);
refuses(@() eigs(make(K), M, 3), 'hmx:singular', 'mass');
refuses(@() eigs(make(K), eye(59), 3), 'hmx:size', 'mass');
refuses(@() eigs(make(K), M, 3, 'sm', struct('cholB', true)), 'hmx:argument', 'cholB');
end

function find_modes(make, seed)
leaf_size(randi([16 64]));
n = randi([60 200]);
[K, M] = deal(laplacian(n) + mod(seed, 2) * full(tridiagonal([-1 0 1], n)) / n, full(tridiagonal([1 4 1], n)));
[values, d] = deal(sort(real(eig(K, M))), units(n, 8 * rand(), 1 + 3 * (rand() < 0.5) + (rand() < 0.5)));
[K, M] = deal(K .* (d .* d'), M .* (d .* d'));
[V, D] = eigs(make(K), sparse(M), 3, 'sm');
agree(diag(D), values(1:3), 1e-8);
check_pairs(K ./ d ./ d', M ./ d ./ d', d .* V, D, 1e-9);
agree(eigs(make(K), make(M), 2, 'lm'), values([end, end - 1]), 1e-9);
agree(eigs(make(K), M, 1, 0.7 * values(20) + 0.3 * values(21)), values(20), 1e-9);
if ~mod(seed, 2)
    agree(V' * M * V, eye(3), 1e-9);
    agree(eigs(make(K), M, 2, 'sa'), values(1:2), 1e-8);
end
end

function test_square_roots_of_hard_matrices(make)
trials(12, @(seed) take_root(make, seed));
agree(sqrtm(make('zeros', 40)), zeros(40));
refuses(@() sqrtm(make(diag(ones(39, 1), 1))), 'hmx:singular');
end

function take_root(make, seed)
leaf_size(randi([16 64]));
n = randi([50 130]);
x = sort(rand(n, 1));
covariance = exp(-10^(2 * rand()) * (x - x').^2);
switch mod(seed, 6)
    case 0
        nugget = 10^(-5 - 6 * rand());
        [A, tol] = deal(covariance + nugget * eye(n), 1e-11 / sqrt(nugget));
    case 1
        [A, tol] = deal(covariance, 1e-5);
    case 2
        [A, tol] = deal(diag(sum(covariance, 2)) - covariance, 1e-6);
    case 3
        % The root of a graded matrix, and of a scaled one, is known from the start.
        d = units(n, 3);
        X = (d .* d') .* well_conditioned(n, 1, rand() < 0.5);
        [A, tol] = deal((X * X + (X * X)') / 2, 1e-9);
    case 4
        [d, X] = deal(units(n, 20), well_conditioned(n, 4, rand() < 0.5));
        agree(full(sqrtm(make(d .* (X * X) ./ d'))) ./ d .* d', X, 1e-9);
        return
    case 5
        [A, free] = penalized(laplacian(n));
        [X, Y] = sqrtm(make(A));
        agree(get(X, free, free), sqrtm(A(free, free)), 1e-7);
        agree(get(Y, free, free), inv(sqrtm(A(free, free))), 1e-7);
        return
end
if mod(seed, 6) ~= 3
    [V, D] = eig(A);
    X = V * sqrt(max(D, 0)) * V';
end
root = full(sqrtm(make(A)));
agree(root, X, tol);
agree(root * root, A, 1e-9);
end

function E = by_uniformization(A)
% Entry by entry accurate for an A with no negative entry off its diagonal, since nothing cancels.
rate = max(abs(diag(A)));
squarings = ceil(log2(norm(A, 1))) + 2;
[P, E] = deal((A + rate * eye(size(A))) / 2^squarings, eye(size(A)));
for j = 40:-1:1
    E = eye(size(A)) + P * E / j;
end
E = exp(-rate / 2^squarings) * E;
for j = 1:squarings
    E = E * E;
end
end

function test_exponentials_of_hard_matrices(make)
trials(15, @(seed) exponentiate(make, seed));
end

function test_an_exponential_with_a_penalty_at_the_edge_of_a_leaf(make)
% Truncation there removes one of the penalized row's two couplings, which must not pass for a scaling.
leaf_size(25);
n = 120;
A = 7 * laplacian(n) + full(tridiagonal([-1 0 1], n));
for places = {45, 46, [10 45], [30 76]}
    [free, want] = deal(~ismember((1:n)', places{1}), zeros(n));
    want(free, free) = expm(-A(free, free));
    agree(expm(make(-A - diag(1e22 * ~free))), want, 1e-9);
end
end

function exponentiate(make, seed)
leaf_size(randi([16 64]));
n = randi([40 120]);
T = -10^(2 * rand()) * laplacian(n);
switch mod(seed, 5)
    case 0
        [s, E] = deal(10^(4 + 12 * rand()), expm(T));
        got = full(expm(make([T, s * eye(n); zeros(n), T])));
        agree(got, [E, s * E; zeros(n), E], 1e-10);
        agree(got(n + 1:end, :), [zeros(n), E], 1e-6);
    case 1
        [d, A] = deal(units(n, 20), -3 * well_conditioned(n, randi([4 6]), false));
        agree(expm(make(d .* A ./ d')), d .* expm(A) ./ d', 1e-9);
    case 2
        [A, free] = penalized(-T + full(tridiagonal([-1 0 1], n)));
        want = zeros(n);
        want(free, free) = expm(-A(free, free));
        agree(expm(make(-A)), want, 1e-9);
    otherwise
        % By the time 1, all has flowed out but a tiny rest.
        speed = n * (1.2 + 2 * rand()) * (1 + (mod(seed, 5) == 3) * rand(n, 1) / 2);
        A = rand() * (rand() < 0.7) * n * -laplacian(n) + speed .* full(tridiagonal([1 -1 0], n));
        H = make(A);
        if any(any(full(H) ~= 0 & A == 0))
            % That rest is sensitive even to the constructor's rounding errors outside the band.
            H = make('banded', sparse(A));
        end
        agree(expm(H), by_uniformization(A), 1e-8);
end
end

function test_an_exponential_that_cancels(make)
% At some of these speeds, the last squaring of exp(X) - I gives exactly -I.
leaf_size(32);
lastwarn('');
for speed = 100:10:300
    A = speed * tridiagonal([1 -1 0], 93);
    agree(expm(make('banded', A)), by_uniformization(full(A)), 1e-10);
end
assert(isempty(last_warning()));
end
