function tests = test_habits()
tests = localfunctions();
end

function y = counted(y)
global vectors
vectors = vectors + size(y, 2);
end

function test_matrices_from_products(make)
leaf_size(24);
trials(6, @(seed) products_trial(make, seed));
refuses(@() make('matvec', @(v) cumsum(v), @(v) cumsum(v), 500, 500), 'hmx:argument', 'adjoint');
refuses(@() make('matvec', @(v) v(2:end, :), @(v) v, 500, 500), 'hmx:size');
refuses(@() make('matvec', eye(5), @(v) v, 5, 5), 'hmx:type', 'matvec');
agree(make('matvec', @(v) 0 * v, @(v) 0 * v, 500, 500), zeros(500));
A = randn(400);
agree(make('matvec', @(v) A * v, @(v) A' * v, 400, 400), A);
end

function products_trial(make, seed)
[m, n] = deal(randi([1 900]), randi([200 900]));
A = decaying(m, n, mod(seed, 2));
[left, right] = deal(2.^(randi(80, m, 1) * (seed > 4)), 2.^(randi(80, 1, n) * (seed > 4)));
B = left .* A .* right;
agree(full(make('matvec', @(v) B * v, @(v) B' * v, m, n)) ./ left ./ right, A);
end

function test_square_matrices_from_products_in_any_units(make)
leaf_size(24);
trials(4, @(seed) square_products_trial(make, seed));
end

function square_products_trial(make, seed)
% The small entries on the diagonal of a first approximation are noise, and must not set the scaling.
n = randi([200 300]);
build_from_products(make, seed, units(n, 30, 2), units(n, 30));
end

function build_from_products(make, seed, left, right)
n = numel(left);
A = well_conditioned(n, 1 + 3 * mod(seed, 2), false);
B = left .* A .* right';
agree(full(make('matvec', @(v) B * v, @(v) B' * v, n, n)) ./ left ./ right', A);
end

function test_a_square_matrix_from_products_with_one_huge_column()
leaf_size(24);
trials(24, @huge_column_trial);
end

function huge_column_trial(seed)
% One entry then makes up a row's product, which a first approximation may reproduce to the last bit.
n = 200;
build_from_products(@hss, seed, units(n, 30, 2), 10.^(30 * ((1:n)' == randi(n))));
end

function test_products_are_few_and_may_be_inexact(make)
global vectors
n = 16384;
H = make('banded', spdiags(randn(n, 21), -10:10, n, n));
[vectors, x] = deal(0, randn(n, 1));
G = make('matvec', @(v) counted(H * v), @(v) counted((v' * H)'), n, n);
assert(vectors <= 700 && hodlrrank(G) <= 20);
agree(G * x, H * x, 1e-11);
[H, vectors] = deal(hssgallery('rand', n, 20), 0);
G = make('matvec', @(v) counted(H * v), @(v) counted((v' * H)'), n, n);
assert(vectors <= 700 && hodlrrank(G) <= 20);
agree(G * x, H * x, 1e-11);
% Solves with this matrix lose eight digits.
[S, vectors] = deal(spdiags(repmat([-1 2 -1], n, 1), -1:1, n, n), 0);
G = make('matvec', @(v) counted(S \ v), @(v) counted(S \ v), n, n);
assert(vectors <= 1500 && hodlrrank(G) <= 8);
agree(G * x, S \ x, 1e-7);
end

function test_iterative_solvers(make)
leaf_size(32);
[A, x] = deal(toeplitz(1 ./ (1:300)), randn(300, 1));
[H, b] = deal(make(A), A * x);
M = compress(H, 1e-4);
for solver = {@pcg, @bicgstab, @(A, b, varargin) gmres(A, b, 100, varargin{:})}
    for pair = {H, H, A, A; [], M, M, ulv(M)}
        [y, flag, ~, steps] = solver{1}(pair{1}, b, 1e-12, 100, pair{2});
        assert(flag == 0 && (isempty(pair{2}) || steps(end) < 7));
        agree(y, x);
    end
end
end

function test_singular_values_and_condition(make)
leaf_size(16);
trials(6, @(seed) singular_trial(make, seed));
s = svd(hilb(100));
agree(svds(make(hilb(100)), 14), s(1:14), 1e-12);
agree(svds(make('ones', 50, 70), 3), [sqrt(3500); 0; 0]);
assert(cond(make('ones', 50)) > 1e15 && cond(make('ones', 50, 70)) > 1e15 && condest(make('zeros', 40)) == Inf);
refuses(@() svds(make('ones', 50, 70), 3, 0), 'hmx:size');
refuses(@() condest(make('ones', 50, 70)), 'hmx:size');
end

function singular_trial(make, seed)
[m, n] = deal(randi([8 120]), randi([8 120]));
if seed > 2
    m = n;
end
A = (decaying(m, n, mod(seed, 2)) + eye(m, n)) * 10^(20 * randn());
[H, s] = deal(make(A), svd(A));
[U, S, V] = svds(H, 4);
agree(diag(S), s(1:4));
agree(A * V, U * S);
agree([U' * U, V' * V], [eye(4), eye(4)]);
agree(cond(H), cond(A), 1e-2);
if m == n
    agree(svds(H, 3, 'smallest'), s(end - 2:end), 1e-8);
    agree(cond(H, 'fro'), cond(A, 'fro'), 1e-8);
    ratios = [condest(H) / cond(A, 1), cond(H, inf) / cond(A, inf)];
    assert(all(ratios > 1 / 3 & ratios < 1 + 1e-8));
end
end

function test_updates_and_truncations(make)
leaf_size(32);
for z = [0 1]
    [A, U, V] = deal(decaying(128, 100, z), randn(128, 3), randn(100, 3) + 1i);
    H = make(A);
    agree(rank_update(H, U, V), A + U * V');
    assert(isequal(truncate(H, 1000), H) && hodlrrank(truncate(H, 0)) == 0);
    best = A;
    for block = {1:64, 65:128, 1:32, 33:64, 65:96, 97:128; 51:100, 1:50, 26:50, 1:25, 76:100, 51:75}
        [P, S, Q] = svd(A(block{:}));
        best(block{:}) = P(:, 1:3) * S(1:3, 1:3) * Q(:, 1:3)';
    end
    T = truncate(H, 3);
    if isa(T, 'hodlr')
        agree(T, best);
    else
        assert(hssrank(T) == 3 && norm(full(T) - A, 'fro') <= 2 * row_tails(A, 3));
    end
end
refuses(@() rank_update(H, U, U), 'hmx:size');
refuses(@() truncate(H, -1), 'hmx:argument');
end

function total = row_tails(A, k)
% A lower bound on the error of any hss matrix of rank k: what the leaves' block rows must lose.
total = 0;
for j = 0:3
    s = svd(A(32 * j + (1:32), setdiff(1:100, 25 * j + (1:25))));
    total = hypot(total, norm(s(k + 1:end)));
end
end
