function [scale, covered] = gaussian_process(n)
%GAUSSIAN_PROCESS Regression on n (8000) scattered sites, with the length scale fitted by maximum likelihood.
%   The data are a draw with the scale 0.1. It plots the prediction and its standard deviation, and returns the
%   fitted scale and the share of 500 withheld values that lie within two deviations of their prediction.
if nargin < 1
    n = 8000;
end
noise = 0.01;
covariance = @(scale, varargin) hmkernel('matern32', varargin{:}, 'scale', scale, 'threshold', 1e-7);
sites = rand(n + 500, 2);
[A, p] = covariance(0.1, sites, 'nugget', noise);
values(p, 1) = chol_apply(chol(A), randn(n + 500, 1));
[X, y] = deal(sites(1:n, :), values(1:n));

scale = exp(fminbnd(@(s) deviance(covariance, exp(s), X, y, noise), log(0.01), 0, optimset('TolX', 0.02)));

[u, v] = meshgrid(linspace(0, 1, 60));
[A, p] = covariance(scale, X, 'nugget', noise);
[B, q] = covariance(scale, [sites(n + 1:end, :); u(:), v(:)], X);
expected(q, 1) = B * (A \ y(p));
variance(q, 1) = 1 - invquad(A, B');
covered = mean(abs(values(n + 1:end) - expected(1:500)) < 2 * sqrt(variance(1:500) + noise));

maps = {expected, sprintf('mean, at the fitted scale %.3f', scale); sqrt(variance), 'standard deviation'};
for k = 1:2
    subplot(1, 2, k);
    imagesc([0 1], [0 1], reshape(maps{k, 1}(501:end), size(u)));
    axis('xy', 'image');
    colorbar();
    title(maps{k, 2});
end
end

function value = deviance(covariance, scale, X, y, noise)
[A, p] = covariance(scale, X, 'nugget', noise);
value = y(p)' * (A \ y(p)) + logdet(A);
end
