function [f, g, x] = kernels(n, twist)
%KERNELS Handles that give blocks of two matrices on the irregular points x.
%   The first is not symmetric, and is complex if TWIST is not 0. The second is positive definite.
rand('state', 1);
x = cumsum(0.5 + rand(n, 1));
weight = 1 + twist * 1i * rand(n, 1);
f = @(i, j) (1 + 0.3 * sign(x(i) - x(j)')) .* weight(i) ./ (1 + abs(x(i) - x(j)')) + 3 * (i(:) == j(:)');
g = @(i, j) 1 ./ (1 + abs(x(i) - x(j)')).^1.5 + 2 * (i(:) == j(:)');
end
