function dense = dense_references()
%DENSE_REFERENCES Dense functions and equations, by methods that do no balancing.
dense = struct('expm', @exponential, 'logm', @logarithm, 'signm', @matrix_sign, 'funm', @hermitian_function, ...
               'dlyap', @stein, 'care', @riccati, 'uqme', @quadratic, 'sqrtm', @principal_root);
end

function E = exponential(A)
squarings = max(0, ceil(log2(norm(A, 1))) + 1);
[E, term] = deal(eye(size(A)));
for k = 1:18
    term = term * A / (k * 2^squarings);
    E = E + term;
end
for k = 1:squarings
    E = E * E;
end
end

function X = principal_root(A)
[Q, T] = schur(complex(A), 'complex');
X = Q * sqrtm(T) * Q';
end

function L = logarithm(A)
% Roots until the matrix is near the identity, and then the series of 2 * atanh.
[Q, T] = schur(complex(A), 'complex');
I = eye(size(A));
count = 0;
while norm(T - I, 1) > 0.5 && count < 60
    [T, count] = deal(sqrtm(T), count + 1);
end
Z = (T - I) / (T + I);
[L, term] = deal(Z);
for k = 3:2:35
    term = term * Z * Z;
    L = L + term / k;
end
L = 2^(count + 1) * Q * L * Q';
end

function S = matrix_sign(A)
[Q, T] = schur(complex(A), 'complex');
count = nnz(real(diag(T)) > 0);
[Q, T] = ordschur(Q, T, real(diag(T)) > 0);
[first, second] = deal(1:count, count + 1:size(A, 1));
S = diag([ones(1, count), -ones(1, numel(second))]);
if ~isempty(first) && ~isempty(second)
    S(first, second) = sylvester(T(first, first), -T(second, second), 2 * T(first, second));
end
S = Q * S * Q';
end

function F = hermitian_function(A, f)
[V, D] = eig((A + A') / 2);
F = V * (f(diag(D)) .* V');
end

function X = stein(A, B, X)
% Smith's doubling, for factors of norm below 1.
for k = 1:12
    [X, A, B] = deal(X + A * X * B, A * A, B * B);
end
end

function X = riccati(A, B, C)
% The stable subspace of the Hamiltonian, and one step of Newton's method.
n = size(A, 1);
[Q, T] = schur(complex([A, -B * B'; -C, -A']), 'complex');
Q = ordschur(Q, T, real(diag(T)) < 0);
X = Q(n + 1:end, 1:n) / Q(1:n, 1:n);
closed = A - B * B' * X;
X = sylvester(closed', closed, -C - X' * (B * B') * X);
end

function G = quadratic(A2, A0)
% G = A2 * G^2 + A0 is a contraction for coefficients of norm 1 / 4 or so.
G = A0;
for k = 1:60
    G = A2 * G * G + A0;
end
end
