function tests = test_functions()
tests = localfunctions();
end

function test_exponential(make)
leaf_size(16);
n = 70;
T = full(tridiagonal([1 -2 1], n));
Z = decaying(n, n, 1);
jordan = full(tridiagonal([0 -1 3], n));
for A = {Z, -3 * real(Z), 1e4 * T, 1e5 * T - 200 * eye(n), 1e4 * T + 60 * eye(n), -300 * (Z + Z') + ...
         900 * eye(n), 20i * T, jordan, 0 * T}
    for method = {{}, {'pade'}, {'taylor'}, {'ratcheb'}, {'pade', 4, 1}}
        E = expm(make(A{1}), method{1}{:});
        agree(E, expm(A{1}), 1e-11 * max(10, norm(A{1}) / 10));
        assert(isa(E, func2str(make)) && isreal(E) == isreal(A{1}));
    end
end
agree(expm(make(1e9 * T)), zeros(n));
refuses(@() expm(make(-1e4 * T)), 'hmx:nonFinite');
end

function test_square_root(make)
leaf_size(16);
for A = {decaying(70, 70, 1), 1e20 * full(tridiagonal([-1 2 -1], 70)), full(tridiagonal([0 1 0.9], 70))}
    [X, Y] = sqrtm(make(A{1}));
    agree(X * X, A{1}, 1e-9);
    agree(X * Y, eye(70), 1e-9);
    assert(all(real(eig(full(X))) > 0));
end
refuses(@() sqrtm(make(-decaying(70, 70) - decaying(70, 70)')), 'hmx:noConvergence', 'negative');
agree(sqrtm(make('ones', 70)), ones(70) / sqrt(70), 1e-6);
assert(~isempty(strfind(evalc('[X, Y] = sqrtm(make(''ones'', 70));'), 'singular')));
end

function test_eigenvalues(make)
leaf_size(40);
n = 300;
Z = decaying(n, n, 1);
for A = {Z + Z' - 9 * eye(n), Z, real(Z), full(tridiagonal([-1 2 -1], n)), kron(eye(3), decaying(100, 100)), magic(5)}
    sizes = sort(abs(eig(A{1})));
    [V, D] = eigs(make(A{1}), 4);
    agree(abs(diag(D)), sizes(end:-1:end - 3), 1e-8);
    agree(A{1} * V, V * D, 1e-9);
    % The other end of these nonnormal spectra is too ill-conditioned to compare.
    agree(abs(eigs(make(inv(A{1})), 3, 'sm')), 1 ./ sizes(end:-1:end - 2), 1e-7);
end
agree(eigs(make('eye', n), 'k', 2), [1; 1]);
agree(eigs(make('diagonal', 0:n), 2, 'sm'), [0; 1], 1e-8);
agree(eigs(make('diagonal', 1:n), 2, 17.2), [17; 18]);
hodlroption('clear');
hssoption('clear');
agree(eigs(make(tridiagonal([-1 2 -1], 8000))), 4 * sin(pi * (8000:-1:7996)' / 16002).^2, 1e-11);
end

function test_examples(make)
assert(laplacian_exponential(600, make) < 1e-9);
assert(fractional_pde(1024, make) < 2.4e-8);
end

function test_solver_examples()
assert(all(all(toeplitz_systems([300 701]) < 1e-14)));
evalc('assert(kernel_system(4096) < 1e-11)');
end
