function halr_jobs(n)
%HALR_JOBS Times halr at order n, with whichever toolbox is on the path, and prints name and seconds.
x = (1:n)' / n;
halroption('threshold', 1e-8);
hodlroption('threshold', 1e-8);
front = @(i, j) tanh(200 * (x(i(:)) + x(j(:))' - 1.1)) + 1 ./ (1 + x(i(:)) + x(j(:))');
kernel = @(shift) @(i, j) 1 ./ (1 + abs(i(:) - j(:)' + shift)) + 4 * (i(:) == j(:)');
[A, B] = deal(halr(feval(kernel(0), 1:n, 1:n)), halr(feval(kernel(0.5), 1:n, 1:n)));
C = halr('adaptive', front, n, n, 50);
S = spdiags(repmat([-1 2.01 -1], n, 1), -1:1, n, n);
L = hodlr('banded', S);
for job = {'adaptive', @(~) halr('adaptive', front, n, n, 50); 'plus', @(X) X + B; 'mtimes', @(X) X * B
           'solve', @(X) X \ x; 'lyap', @(~) lyap(L, C, S)}'
    seconds = inf;
    for k = 1:2
        fresh = A * 1;
        seconds = min(seconds, timed(@() job{2}(fresh)));
    end
    fprintf('job halr_%s %g\n', job{1}, seconds);
end
end
