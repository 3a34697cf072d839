function jobs(n, twist)
%JOBS Times each operation at order n, with whichever toolbox is on the path, and prints name and seconds.
%   The kernel has irregular points and is not symmetric. It is complex if TWIST is not 0.
rand('state', 1);
x = cumsum(0.5 + rand(n, 1));
weight = 1 + twist * 1i * rand(n, 1);
f = @(i, j) (1 + 0.3 * sign(x(i) - x(j)')) .* weight(i) ./ (1 + abs(x(i) - x(j)')) + 3 * (i(:) == j(:)');
g = @(i, j) 1 ./ (1 + abs(x(i) - x(j)')).^1.5 + 2 * (i(:) == j(:)');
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

function count = walk(H)
% Reads every generator.
if is_leafnode(H) && isa(H, 'hss')
    count = numel(H.D) + numel(H.U) + numel(H.V);
elseif is_leafnode(H)
    count = numel(H.F);
elseif isa(H, 'hss')
    count = numel(H.B12) + numel(H.B21) + numel(H.Rl) + numel(H.Rr) + numel(H.Wl) + numel(H.Wr);
else
    count = numel(H.U12) + numel(H.V12) + numel(H.U21) + numel(H.V21);
end
if ~is_leafnode(H)
    count = count + walk(H.A11) + walk(H.A22);
end
end

function H = rebuild(H)
% Doubles the matrix, node by node.
if is_leafnode(H) && isa(H, 'hss')
    H.D = 2 * H.D;
elseif is_leafnode(H)
    H.F = 2 * H.F;
else
    H.A11 = rebuild(H.A11);
    H.A22 = rebuild(H.A22);
    if isa(H, 'hss')
        H.B12 = 2 * H.B12;
        H.B21 = 2 * H.B21;
    else
        H.U12 = 2 * H.U12;
        H.U21 = 2 * H.U21;
    end
end
end
