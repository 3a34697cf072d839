function err = scattering(n, k)
%SCATTERING A plane wave of wavenumber k (30) meets a sound-soft starfish, with n (8192) points on its boundary.
%   It plots the total field, and returns the solver's error on a problem whose solution is a point source.
if nargin < 1
    n = 8192;
end
if nargin < 2
    k = 30;
end
t = 2 * pi * (1:n)' / n;
radius = @(t) 1 + 0.3 * cos(5 * t);
X = radius(t) .* [cos(t), sin(t)];
w = 2 * pi / n * hypot(radius(t), 1.5 * sin(5 * t));
layer = @(varargin) hmkernel('helmholtz', varargin{:}, 'wavenumber', k, 'weights', w, 'threshold', 1e-10);

% This diagonal makes the trapezoidal rule of third order, despite the kernel's logarithm.
[A, p] = layer(X, 'nugget', w .* (1i / 4 - (log(k * w / (4 * pi)) + 0.5772156649015329) / (2 * pi)));
incident = @(Y) exp(1i * k * Y(:, 1));
source = @(Y) besselh(0, k * hypot(Y(:, 1) - 0.2, Y(:, 2)));
densities = A \ [-incident(X(p, :)), source(X(p, :))];

[u, v] = meshgrid(linspace(-2.5, 2.5, 200));
Y = [u(:), v(:)];
[B, q] = layer(Y, X);
fields(q, :) = B * densities;
clearance = hypot(u(:), v(:)) - radius(atan2(v(:), u(:)));
away = clearance > 0.2;
err = norm(fields(away, 2) - source(Y(away, :))) / norm(source(Y(away, :)));

imagesc([-2.5 2.5], [-2.5 2.5], reshape(real(fields(:, 1) + incident(Y)) .* (clearance > 0), size(u)));
axis('xy', 'image');
colorbar();
title(sprintf('total field: rank %d, error %.0e', hssrank(A), err));
end
