function tests = test_general_functions()
tests = localfunctions();
end

function F = by_eigenvalues(A, f)
[V, D] = eig(full(A));
F = V * diag(f(diag(D))) / V;
end

function F = of_laplacian(n, f)
% In closed form, for the stencil [-1 2 -1].
V = sqrt(2 / (n + 1)) * sin(pi * mod((1:n)' * (1:n), 2 * n + 2) / (n + 1));
F = V * (f(4 * sin(pi * (1:n)' / (2 * n + 2)).^2) .* V);
end

function A = hermitian(n, is_complex)
A = decaying(n, n, is_complex);
A = (A + A') / norm(A + A');
end

function A = right_half_plane(n, is_complex)
A = decaying(n, n, is_complex);
A = A / norm(A) + (1 + 10^(-2 * rand())) * eye(n);
end

function test_funm_in_closed_form(make)
leaf_size(32);
n = 200;
H = make('banded', tridiagonal([-1 2 -1], n));
for f = {@(x) x.^-0.3, @log, @sqrt, @(x) 1 ./ (1 + exp(200 * (x - 1))), @(x) exp(-1e4 * x), @(x) exp(8i * x), ...
         @(x) x.^3 - x, @(x) 7 + 0 * x, @(x) 1 ./ (x + 0.01), @(x) exp(-(x - 2.5).^2 / 1e-3), @(x) sqrt(4 - x)}
    F = funm(H, f{1});
    assert(isa(F, class(H)) && isreal(F) == isreal(f{1}(1)));
    agree(F, of_laplacian(n, f{1}), 5e-11);
    agree(funmv(H, f{1}, eye(n, 2)), of_laplacian(n, f{1}) * eye(n, 2), 1e-9);
end
agree(funm(shift(H, -1.3), @sign), of_laplacian(n, @(x) sign(x - 1.3)));
agree(funm(1e-100 * H, @(x) x.^0.7), of_laplacian(n, @(x) (1e-100 * x).^0.7));
agree(funm(make('eye', n) * 3, @exp), exp(3) * eye(n));
agree(funm(make('zeros', n), @cos), eye(n));
end

function test_funm_of_any_hermitian_matrix(make)
leaf_size(20);
functions = {@exp, @(x) tanh(30 * x), @(x) log(1.001 + x), @(x) cos(20 * x), @(x) 1 ./ (x - 0.1i)};
trials(5, @(seed) funm_trial(make, functions{mod(seed, 5) + 1}));
end

function funm_trial(make, f)
A = hermitian(randi([1 130]), randi([0 1]));
[want, B] = deal(by_eigenvalues(A, f), randn(size(A, 1), 2) + 1i);
agree(funm(make(A), f), want);
agree(funmv(make(A), f, B), want * B);
end

function test_funm_says_what_it_cannot_do(make)
leaf_size(32);
H = make('banded', tridiagonal([-1 2 -1], 100));
refuses(@() funm(H, @(x) double(x > 1)), 'hmx:noConvergence', 'cannot be fitted');
refuses(@() funm(H, @(x) x ./ (x < 3)), 'hmx:nonFinite', 'function');
refuses(@() funm(triu(H), @exp), 'hmx:argument', 'Hermitian');
refuses(@() funm(H, 'exp'), 'hmx:type', 'handle');
refuses(@() funm(H, @(x) 1), 'hmx:size');
refuses(@() funm(H, @(x) fails_with('own:fault', 'mine')), 'own:fault');
refuses(@() funmv(H, @exp, ones(3, 1)), 'hmx:size');
refuses(@() funmv(triu(H), @(x) NaN * x, ones(100, 1)), 'hmx:noConvergence');
end

function test_funmv_far_from_normal(make)
leaf_size(32);
[n, b] = deal(300, [randn(300, 1), zeros(300, 1)]);
for stencil = {[-1.05 2 -0.95], [-1.8 2.1 -0.2], [0 2 -1]}
    A = full(tridiagonal(stencil{1}, n));
    H = make(A);
    y = funmv(H, @(x) exp(-10 * x), b);
    assert(isreal(y));
    agree(y, expm(-10 * A) * b, 1e-9);
    agree(funmv(H, @sqrt, b), sqrtm(A) * b, 1e-8);
    agree(funmv(H, @(x) exp(3i * x), b), expm(3i * A) * b, 1e-9);
end
A = n^2 * full(tridiagonal([-1.01 2 -0.99], n));
agree(funmv(make(A), @(x) exp(-x / 10), b), expm(-A / 10) * b, 1e-8);
end

function test_logarithms_powers_and_signs(make)
leaf_size(20);
trials(6, @(seed) principal_trial(make, seed));
end

function principal_trial(make, seed)
n = randi([1 110]);
[A, d] = deal(right_half_plane(n, mod(seed, 2)), ones(n, 1));
if rand() < 0.5
    % Balancing finds the units only if the diagonal does not dominate.
    [A, d] = deal(decaying(n, n, mod(seed, 2)), 2.^randi(60, n, 1));
end
[A, p] = deal(A * 10^(10 * randn()), 2 * randn());
[H, L] = deal(make(d .* A ./ d'), logm(A / norm(A)) + log(norm(A)) * eye(n));
unscaled = @(F) full(F) ./ d .* d';
agree(unscaled(logm(H)), L);
agree(unscaled(H^p), expm(p * logm(A / norm(A))) * norm(A)^p);
agree(funmv(H, @log, d) ./ d, sum(L, 2), 1e-9);
B = decaying(n, n, mod(seed, 2));
B = B / norm(B) + diag(1.2 * sign(randn(n, 1)));
agree(unscaled(signm(make(d .* B ./ d'))), by_eigenvalues(B, @(x) sign(real(x))));
assert(isa(logm(H), class(H)) && (isreal(H^p) || ~isreal(A)));
end

function test_stiff_and_awkward_spectra(make)
leaf_size(32);
n = 400;
H = make('banded', tridiagonal([-1 2 -1], n));
for p = [-1.7, -0.999999, -1e-7, 1e-7, 0.3, 0.999999, 2.5]
    agree(H^p, of_laplacian(n, @(x) x.^p));
end
agree(logm(H), of_laplacian(n, @log));
agree(logm(shift(1e-3 * H, 1)), of_laplacian(n, @(x) log1p(1e-3 * x)));
agree(signm(shift(H, -1.3)), of_laplacian(n, @(x) sign(x - 1.3)));
% Near the negative axis, a square root is taken first, which costs far more.
for turned = [1.5, 3.1; n, 130]
    [angle, m] = deal(turned(1), turned(2));
    G = exp(1i * angle) * make('banded', tridiagonal([-1 2 -1], m));
    agree(logm(G), of_laplacian(m, @(x) log(x) + 1i * angle));
    agree(G^0.3, of_laplacian(m, @(x) x.^0.3 * exp(0.3i * angle)));
end
free = full(H) - diag([1; zeros(n - 2, 1); 1]);
agree(make(free)^0.8, by_eigenvalues(free, @(x) max(x, 0).^0.8), 1e-9);
penalty = full(H) + diag([zeros(n - 1, 1); 1e20]);
P = full(make(penalty)^0.3);
agree(P(1:n - 1, 1:n - 1), of_laplacian(n - 1, @(x) x.^0.3), 1e-9);
refuses(@() logm(-H), 'hmx:noConvergence', 'negative');
refuses(@() (-triu(H))^0.3, 'hmx:noConvergence', 'negative');
refuses(@() logm(make(free)), 'hmx:singular');
refuses(@() signm(make(free)), 'hmx:singular', 'imaginary axis');
refuses(@() H^NaN, 'hmx:argument');
end

function test_complex_inverses_whose_couplings_underflow(make)
leaf_size(32);
H = make('banded', exp(1.5i) * tridiagonal([-1 2 -1], 400));
for t = 10.^(2:0.05:3.5)
    agree(inv(shift(H, t)), inv(full(H) + t * eye(400)), 1e-11);
end
end

function test_stein_equations(make)
leaf_size(12);
trials(8, @(seed) stein_trial(make, seed));
L = full(tridiagonal([-1 2 -1], 200));
for h = [1e-3, 0.5]
    agree(dlyap(make(eye(200) - h * L), eye(200)), of_laplacian(200, @(x) 1 ./ (h * x .* (2 - h * x))), 1e-8);
end
refuses(@() dlyap(make('eye', 40), eye(40)), 'hmx:singular');
refuses(@() dlyap(make('eye', 40) / 2, eye(41)), 'hmx:size');
end

function stein_trial(make, seed)
[m, n, s] = deal(randi(36), randi(36), 10^(5 * randn()));
contraction = @(A) A / norm(A) * (1 - 10^(-2 * rand()));
[A, B, C] = deal(contraction(decaying(m, m, mod(seed, 2))), contraction(decaying(n, n, 0)), decaying(m, n, 0));
Q = C * C';
solution = @(A) reshape((eye(m^2) - kron(conj(A), A)) \ Q(:), m, m);
if mod(seed, 3) == 0
    % Unstable coefficients. Balancing finds the units only of the first, whose diagonal does not dominate.
    [balanceable, A, B] = deal(2 * A / min(svd(A)), inv(A / 3 + eye(m) / 2), inv(B / 3 - eye(n) / 2));
    d = 2.^randi(30, m, 1);
    agree(dlyap(make(d .* A ./ d'), d .* Q .* d'), d .* solution(A) .* d');
else
    [balanceable, d] = deal(A, 2.^(randi([0 1]) * randi(30, m, 1)));
end
agree(dlyap(make(s * A), make(B / s), make(C)), reshape((eye(m * n) - kron(B.', A)) \ C(:), m, n));
agree(full(dlyap(make(d .* balanceable ./ d'), d .* Q .* d')) ./ d ./ d', solution(balanceable));
end

function test_the_fractional_example()
assert(fractional_laplacian(2048) < 1e-11);
end
