function tests = test_points()
tests = localfunctions();
end

function K = dense_kernel(name, Y, Z, scale, k)
r = 0;
scale = scale .* ones(1, size(Y, 2));
for axis = 1:size(Y, 2)
    r = r + ((Y(:, axis) - Z(:, axis)') / scale(axis)).^2;
end
r = sqrt(r);
shapes = struct('gaussian', @() exp(-r.^2 / 2), 'exponential', @() exp(-r), 'cauchy', @() 1 ./ (1 + r.^2), ...
                'matern32', @() (1 + sqrt(3) * r) .* exp(-sqrt(3) * r), ...
                'matern52', @() (1 + sqrt(5) * r + 5 * r.^2 / 3) .* exp(-sqrt(5) * r), ...
                'laplace', @() 1 ./ (4 * pi * r), 'helmholtz', @() exp(1i * k * r) ./ (4 * pi * r));
if size(Y, 2) == 2
    [shapes.laplace, shapes.helmholtz] = deal(@() -log(r) / (2 * pi), @() 1i / 4 * besselh(0, k * r));
end
K = feval(shapes.(name));
K(r == 0 & any(strcmp(name, {'laplace', 'helmholtz'}))) = 0;
end

function names = kernel_names()
names = {'gaussian', 'exponential', 'matern32', 'matern52', 'cauchy', 'laplace', 'helmholtz'};
end

function keys = wave(name, k)
keys = {'wavenumber', k};
keys = keys(1:2 * strcmp(name, 'helmholtz'));
end

function test_named_kernels_are_exact_entry_by_entry()
for name = kernel_names()
    for d = 2:3
        [Y, X] = deal(10.^linspace(-9, 1.5, 3000)' * ones(1, d), zeros(1, d));
        keys = wave(name{1}, 3);
        [B, q] = hmkernel(name{1}, Y, X, keys{:});
        K = dense_kernel(name{1}, Y(q, :), X, 1, 3);
        assert(all(abs(full(B) - K) <= 8 * eps * (2 + sum(Y(q, :).^2, 2)) .* abs(K) + 1e-300 + ...
                   eps * strcmp(name{1}, 'laplace')), name{1});
    end
end
end

function test_every_kernel_on_any_points()
% Random scales may rightly call for this advice on speed.
state = warning('off', 'hmx:anisotropy');
cleanup = onCleanup(@() warning(state));
trials(42, @one_set);
end

function one_set(seed)
names = kernel_names();
name = names{mod(seed, 7) + 1};
d = fixed_randi(5);
if mod(seed, 7) >= 5
    d = fixed_randi([2 3]);
end
[n, tol, k, formats] = deal(fixed_randi([5 900]), 10^-fixed_randi([4 12]), 20 * fixed_rand(), {'hss', 'hss', 'hodlr'});
X = some_points(n, d);
[scale, variance] = deal(10.^(-1.5 * fixed_rand(1, d^fixed_randi([0 1]))), 10^(200 * fixed_rand() - 100));
[nugget, weights, format] = deal(variance * fixed_rand(n^fixed_randi([0 1]), 1), 1, formats{fixed_randi(3)});
if fixed_rand() < 0.4
    weights = fixed_rand(n, 1) + 1i * fixed_randi([0 1]);
end
keys = [wave(name, k), {'scale', scale, 'variance', variance, 'nugget', nugget, 'weights', weights}];
[A, p] = hmkernel(name, X, keys{:}, 'threshold', tol, 'format', format);
K = variance * dense_kernel(name, X, X, scale, k) .* weights.' + diag(nugget .* ones(n, 1));
assert(isa(A, format) && isequal(p, hmorder(X)) && isequal(sort(p), (1:n)'));
agree(A, K(p, p), 4 * tol);
assert(ishermitian(A) || ~isscalar(weights) || ~isreal(K));
end

function test_short_scales_and_separate_clusters()
trials(16, @steep);
end

function steep(~)
[n, d, tol] = deal(fixed_randi([400 1500]), fixed_randi(6), 10^-fixed_randi([5 12]));
scale = n^(-1 / d) * 10^(-1.3 * fixed_rand());
X = fixed_rand(n, d);
if fixed_rand() < 0.5
    X = scale * (8 * X + 13 * fixed_randi(3, n, d));
end
[A, p] = hmkernel('gaussian', X, 'scale', scale, 'threshold', tol);
K = dense_kernel('gaussian', X(p, :), X(p, :), scale);
assert(max(max(abs(full(A) - K))) <= 4 * tol * norm(K, 1));
end

function test_two_sets()
trials(21, @two_sets);
end

function two_sets(seed)
names = kernel_names();
[name, d, sizes, tol] = deal(names{mod(seed, 7) + 1}, fixed_randi([2 3]), [1 7 90 600 2500], 10^-fixed_randi([5 12]));
[Y, X] = deal(some_points(sizes(fixed_randi(5)), d) * 10^fixed_randn(), some_points(sizes(fixed_randi(4)), d));
[weights, keys] = deal(fixed_randn(size(X, 1), 1), wave(name, 1e-3));
[B, q, p] = hmkernel(name, Y, X, keys{:}, 'scale', 0.3, 'weights', weights, 'threshold', tol);
K = dense_kernel(name, Y, X, 0.3, 1e-3) .* weights';
assert(isequal(p, hmorder(X)));
if norm(K, 'fro') * tol < realmin
    % The sets are so far apart that the kernel underflows.
    assert(norm(full(B) - K(q, p), 'fro') <= numel(K) * realmin);
else
    agree(B, K(q, p), 4 * tol + 1e-8 * (max(abs([X(:); Y(:)])) > 1e3));
end
end

function test_functions_of_any_symmetry()
X = fixed_rand(1500, 2);
r = @(Y, Z) hypot(Y(:, 1) - Z(:, 1)', Y(:, 2) - Z(:, 2)');
turn = @(Y) exp(5i * Y(:, 1));
% Hermitian, complex Hermitian, complex symmetric, general, singular, and three whose features lie far away.
kernels = {@(Y, Z) exp(-r(Y, Z)), @(Y, Z) turn(Y) .* exp(-r(Y, Z)) .* turn(Z)', @(Y, Z) exp(9i * r(Y, Z)), ...
           @(Y, Z) (Y(:, 1) + Z(:, 2)'.^2) ./ (0.1 + r(Y, Z)), @(Y, Z) 1 ./ r(Y, Z), ...
           @(Y, Z) exp(-r(Y, 1 - Z).^2 / 1e-4) + exp(-r(Y, Z)), @(Y, Z) max(0, 0.003 - abs(r(Y, Z) - 0.5)), ...
           @(Y, Z) sin(1e4 * Y(:, 1) * Z(:, 2)')};
for j = 1:numel(kernels)
    [A, p] = hmkernel(kernels{j}, X, 'threshold', 1e-9);
    K = kernels{j}(X(p, :), X(p, :));
    K(isinf(K)) = 0;
    agree(A, K, 2e-9);
    assert(j > 2 || hmx.core('query', A, 'hermitian'));
end
agree(hmkernel(kernels{1}, X, 'scale', [2 3], 'variance', 4, 'nugget', 1i), ...
      full(hmkernel('exponential', X, 'scale', [2 3], 'variance', 4, 'nugget', 1i)));
end

function test_kernels_at_the_ends_of_the_range()
for n = [100 144 300]
    K = 1 ./ (1 + abs((1:n)' - (1:n)));
    for unit = [1e-296, 1e-300, 1e300]
        for format = {'hss', 'h2'}
            [A, p] = hmkernel(@(i, j) unit * K(i, j), (1:n)', 'format', format{1});
            agree(full(A) / unit, K(p, p), 4e-12);
        end
    end
end
end

function test_uneven_kernels_keep_their_small_lines()
X = even_points(1200);
amplitude = @(Y) 10.^(30 * sin(300 * Y(:, 1)));
[A, p] = hmkernel(@(Y, Z) amplitude(Y) .* dense_kernel('matern32', Y, Z, 0.2) .* amplitude(Z)', X, 'threshold', 1e-9);
agree(full(A) ./ amplitude(X(p, :)) ./ amplitude(X(p, :))', dense_kernel('matern32', X(p, :), X(p, :), 0.2), 1e-8);
[nugget, x] = deal(0.1 + 1e30 * (fixed_rand(1200, 1) < 0.1), fixed_randn(1200, 1));
[A, p] = hmkernel('matern32', X, 'scale', 0.2, 'nugget', nugget);
agree(A \ ((dense_kernel('matern32', X(p, :), X(p, :), 0.2) + diag(nugget(p))) * x), x, 1e-8);
end

function test_what_a_gaussian_process_needs()
[X, Y, y] = deal(fixed_rand(1400, 2), fixed_rand(900, 2), fixed_randn(1400, 1));
for nugget = {0.05, 10.^(8 * fixed_rand(1400, 1) - 2)}
    for format = {'hss', 'hodlr'}
        keys = {'scale', 0.2, 'format', format{1}};
        [A, p] = hmkernel('matern52', X, keys{:}, 'nugget', nugget{1});
        K = dense_kernel('matern52', X, X, 0.2) + diag(nugget{1} .* ones(1400, 1));
        [K, F] = deal(K(p, p), chol(A));
        W = chol_apply(F, eye(1400)) ./ sqrt(diag(K));
        agree(W * W', K ./ sqrt(diag(K) * diag(K)'));
        agree(chol_solve(F, y), K \ y, 1e-8);
        agree(logdet(A), 2 * sum(log(diag(chol(K)))));
        [B, q] = hmkernel('matern52', Y, X, keys{:});
        C = dense_kernel('matern52', Y(q, :), X(p, :), 0.2);
        agree(B * (A \ y), C * (K \ y), 1e-8);
        agree(1 - invquad(A, B'), 1 - diag(C * (K \ C')), 1e-8);
        agree(diag(B * (A \ B')), diag(C * (K \ C')), 1e-8);
    end
end
end

function test_chol_apply_for_any_definite_matrix()
leaf_size(16);
for z = [0, 1]
    M = decaying(150, 150, z);
    K = M * M' + eye(150);
    F = chol(hss(K));
    W = chol_apply(F, eye(150));
    agree(W * W', K);
    agree(chol_apply(F, 1i * M), 1i * W * M);
    C = decaying(150, 2300, 1);
    for B = {hss(C), hodlr(C), C}
        agree(invquad(F, B{1}), real(dot(C, K \ C))');
    end
    agree(logdet(F), real(log(det(K))));
end
for call = {@() F * M, @() F' * M, @() full(F), @() diag(F), @() F(1, 1), @() M \ F}
    refuses(call{1}, 'hmx:type', 'chol_apply');
end
refuses(@() chol_apply(ulv(hss(M + 9 * eye(150))), M), 'hmx:argument', 'Cholesky');
refuses(@() chol_apply(F, M(2:end, :)), 'hmx:size');
end

function test_a_nearly_singular_covariance_is_solved_stably()
X = fixed_rand(2000, 2);
A = hmkernel('gaussian', X, 'scale', 0.3, 'nugget', 1e-9, 'threshold', 1e-14);
b = fixed_randn(2000, 1);
x = A \ b;
assert(norm(A * x - b) < 1e-13 * norm(A) * norm(x));
end

function test_kernels_combine_on_one_tree()
previous = warning('off', 'hmx:anisotropy');
cleanup = onCleanup(@() warning(previous));
X = fixed_rand(700, 3);
[p, ends] = hmorder(X);
A = hmkernel('cauchy', X) + hmkernel('gaussian', X, 'scale', [1 0.1 5]);
agree(A, dense_kernel('cauchy', X(p, :), X(p, :), 1) + dense_kernel('gaussian', X(p, :), X(p, :), [1 0.1 5]));
assert(isequal(cluster(A), ends));
[B, q] = hmkernel('cauchy', X, X);
assert(isequal(q, p) && ishermitian(B));
assert(isequal(size(hmkernel('cauchy', zeros(0, 2))), [0 0]) && full(hmkernel('cauchy', [1 2], 'nugget', 1)) == 2);
assert(isequal(size(hmkernel('cauchy', zeros(0, 3), X)), [0 700]));
agree(hmkernel('cauchy', ones(500, 2)), ones(500));
end

function test_bad_points_and_keys()
X = fixed_rand(100, 2);
warns(@() hmkernel('gaussian', X'), 'hmx:size');
warns(@() hmorder(X'), 'hmx:size');
warns(@() hmkernel('gaussian', X', X'), 'hmx:size');
features = fixed_rand(16, 100);
[A, p] = hmkernel('gaussian', features, 'scale', 4);
agree(A, dense_kernel('gaussian', features(p, :), features(p, :), 4));
refuses(@() hmkernel('gaussian', X', X), 'hmx:size', 'coordinate');
refuses(@() hmkernel('gaussian', [X; NaN, 0]), 'hmx:nonFinite', 'X');
refuses(@() hmkernel('gaussian', 1i * X), 'hmx:type', 'real');
refuses(@() hmkernel('gauss%s', X), 'hmx:argument', 'gauss%s');
refuses(@() hmkernel('gaussian', X, 'size', 1), 'hmx:argument', 'size');
refuses(@() hmkernel('gaussian', X, 'scale', 0), 'hmx:argument', 'scale');
refuses(@() hmkernel('gaussian', X, 'scale', 1:3), 'hmx:size', 'scale');
refuses(@() hmkernel('gaussian', X, 'variance', -1), 'hmx:argument', 'variance');
refuses(@() hmkernel('gaussian', X, 'nugget', 1:3), 'hmx:size', 'nugget');
refuses(@() hmkernel('gaussian', X, 'weights', NaN), 'hmx:nonFinite', 'weights');
refuses(@() hmkernel('gaussian', X, X, 'nugget', 1), 'hmx:argument', 'nugget');
refuses(@() hmkernel('helmholtz', X), 'hmx:argument', 'wavenumber');
refuses(@() hmkernel('laplace', X(:, 1)), 'hmx:argument', '2 or 3');
refuses(@() hmkernel(@(Y, Z) 1, X), 'hmx:size');
refuses(@() hmkernel(@(Y, Z) 0 ./ (Y(:, 1) - Z(:, 1)'), X), 'hmx:nonFinite', 'coincide');
refuses(@() hmkernel(@(Y, Z) rand(size(Y, 1), size(Z, 1)), X), 'hmx:argument', 'same value');
refuses(@() hmkernel(@(Y, Z) fails_with('own:fault', 'mine'), X), 'own:fault');
end

function K = wendland(Y, Z, embed, range)
% A kernel of compact support, on the images of the points under EMBED.
[Y, Z, r] = deal(embed(Y), embed(Z), 0);
for axis = 1:size(Y, 2)
    r = r + (Y(:, axis) - Z(:, axis)').^2;
end
r = sqrt(r) / range;
K = max(0, 1 - r).^4 .* (1 + 4 * r);
end

function Y = globe(X)
% The points on the unit sphere with these longitudes and latitudes.
Y = [cosd(X(:, 2)) .* [cosd(X(:, 1)), sind(X(:, 1))], sind(X(:, 2))];
end

function test_neighbours_across_the_faces()
ring = @(X) [cos(2 * pi * X), sin(2 * pi * X)] / (2 * pi);
twisted = @(X) [ring(X(:, 1)), (X(:, 2) - 0.5) .* [cos(pi * X(:, 1)), sin(pi * X(:, 1))]];
n = 2000;
stations = [360 * fixed_rand(n, 1) - 180, asind(2 * fixed_rand(n, 1) - 1)];
cases = {fixed_rand(n, 1), ring, 0.002; fixed_rand(n, 2), ring, 0.02
         fixed_rand(n, 3), ring, 0.05; fixed_rand(n, 4), ring, 0.1
         stations, @globe, 0.06; stations, @globe, 0.2; fixed_rand(n, 2), twisted, 0.03
         fixed_rand(n, 2), @(X) ring(X * [1 0; 0.3 1]), 0.02};
for k = 1:size(cases, 1)
    [X, embed, range] = cases{k, :};
    kernel = @(Y, Z) wendland(Y, Z, embed, range);
    [A, p] = hmkernel(kernel, X);
    agree(A, kernel(X(p, :), X(p, :)), 1e-11);
    [B, q, p] = hmkernel(kernel, X(1:700, :), X(701:end, :));
    agree(B, kernel(X(q, :), X(700 + p, :)), 1e-11);
end
end

function test_a_missed_junction_that_shows_only_beyond_the_faces()
% With these stations, the samples miss pairs across a pole, but all points of those pairs are in skeletons.
fixed_rand('state', 135);
X = [360 * fixed_rand(2000, 1) - 180, asind(2 * fixed_rand(2000, 1) - 1)];
kernel = @(Y, Z) wendland(Y, Z, @globe, 0.2);
[A, p] = hmkernel(kernel, X);
agree(A, kernel(X(p, :), X(p, :)), 1e-11);
end

function test_a_compact_kernel_that_is_not_smooth()
% A point feels only those upwind of it. At this size the matrix is not checked whole.
upwind = @(Y, Z) wendland(Y, Z, @(W) W, 0.12) .* (cos(2 * pi * Y(:, 1)) >= cos(2 * pi * Z(:, 1))');
for seed = [4 9]
    fixed_rand('state', seed);
    X = fixed_rand(1150, 2);
    [A, p] = hmkernel(upwind, X, 'threshold', 1e-10);
    agree(A, upwind(X(p, :), X(p, :)), 4e-10);
end
end

function test_a_sparse_kernel_is_checked_on_more_rows()
% In these sets, the samples miss entries on a thin ring. They lie in so few rows that the check must read many more.
ring = @(Y, Z) max(0, 0.003 - abs(distances(Y, Z, 1, []) - 0.5));
for seed = [1 20 22]
    fixed_rand('state', seed);
    X = fixed_rand(1500, 2);
    [A, p] = hmkernel(ring, X, 'format', 'h2');
    agree(A, ring(X(p, :), X(p, :)), 4e-12);
end
end

function test_outliers_beside_tight_clusters()
% In these sets, the random samples of a box miss the outermost point.
for seed = [22 89]
    fixed_rand('state', seed);
    centres = fixed_rand(4, 1);
    X = centres(fixed_randi(4, 300, 1)) + fixed_randn(300, 1) .* 10.^(-8 * fixed_rand(300, 1));
    [A, p] = hmkernel('gaussian', X, 'scale', 0.3, 'threshold', 1e-11);
    agree(A, dense_kernel('gaussian', X(p), X(p), 0.3), 4e-11);
end
end

function test_a_variance_in_extreme_units()
X = fixed_rand(600, 2);
for variance = [1e-300, 1e300]
    for format = {'hss', 'hodlr'}
        [A, p] = hmkernel('exponential', X, 'variance', variance, 'nugget', variance, 'format', format{1});
        agree(full(A) / variance, dense_kernel('exponential', X(p, :), X(p, :), 1, 0) + eye(600), 1e-11);
    end
end
end

function test_a_nugget_keeps_the_matrix_definite()
n = 1500;
for d = 1:2
    X = fixed_rand(n, d);
    for given = {'gaussian', 1e-4, 'hss'; 'cauchy', 1e-7, 'hodlr'; 'matern52', 1e-5 * (1 + fixed_rand(n, 1)), 'hodlr'}'
        [name, nugget, format] = given{:};
        lastwarn('');
        [A, p] = hmkernel(name, X, 'scale', 0.5, 'variance', 3, 'nugget', nugget, 'threshold', 1e-3, 'format', format);
        nugget = nugget .* ones(n, 1);
        gap = norm(full(A) - 3 * dense_kernel(name, X(p, :), X(p, :), 0.5, 0) - diag(nugget(p)), 'fro');
        assert(isempty(last_warning()) && gap < min(nugget), '%s errs by %.1e', name, gap);
    end
end
for format = {'hss', 'hodlr'}
    warns(@() hmkernel('gaussian', X, 'nugget', 1e-17, 'format', format{1}), 'hmx:noConvergence');
end
% This one is definite without its nugget.
lastwarn('');
hmkernel('exponential', X(:, 1), 'nugget', 1e-17);
assert(isempty(last_warning()));
end
