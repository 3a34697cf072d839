function jobs(n, twist)
%JOBS Times each operation at order n, with whichever toolbox is on the path, and prints name and seconds.
%   TWIST is that of KERNELS.
[f, g] = kernels(n, twist);
% Short jobs are repeated, on fresh copies, so that nothing remembered is timed.
repeats = 1 + 19 * (n <= 1024);
b = rand(n, 1);
[A, B] = deal(hodlr('handle', f, n, n), hodlr('handle', g, n, n));
report('hodlr_handle', @(~) hodlr('handle', f, n, n), A, repeats);
report('hodlr_chol', @chol, B, repeats);
report('hodlr2hss', @hodlr2hss, A, repeats);
for convert = {@(H) H, @hodlr2hss}
    [G, H] = deal(convert{1}(A), convert{1}(B));
    for job = {'apply', @(X) X * b; 'solve', @(X) X \ b; 'plus', @(X) X + H; 'mtimes', @(X) X * H; 'inv', @inv
               'adjoint', @ctranspose; 'walk', @walk; 'rebuild', @rebuild}'
        report([class(G), '_', job{1}], job{2}, G, repeats);
    end
end
end

function report(name, job, H, repeats)
least = inf;
for k = 1:max(repeats, 2)
    fresh = H * 1;
    least = min(least, timed(@() job(fresh)));
end
fprintf('job %s %g\n', name, least);
fflush(stdout);
end
