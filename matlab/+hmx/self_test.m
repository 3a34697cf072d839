function self_test()
%SELF_TEST Fails unless a new gateway solves in both formats, calls back, and reports an error.
n = 700;
entries = @(i, j) (1 + 1i * (i(:) > j(:)')) ./ (1 + abs(i(:) - j(:)')) + 2 * (i(:) == j(:)');
[A, x] = deal(hodlr('handle', entries, n, n), cos(1:n)');
b = entries(1:n, 1:n) * x;
bound = 1e3 * max([hodlroption('threshold'), hssoption('threshold'), 1e-12]);
gap = norm([A \ b, hss(A) \ b] - x) / norm(x);
if ~(gap <= bound)
    error('hmx:build', 'the self-test failed: a solve is off by %.1e', gap);
end
try
    hodlr([1, NaN]);
catch failure
    if strcmp(failure.identifier, 'hmx:nonFinite')
        return
    end
end
error('hmx:build', 'the self-test failed: an error did not reach the caller');
end
