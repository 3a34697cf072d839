function calls(n, twist)
%CALLS Times nearly every call at a small order n, and prints as JOBS does.
%   Each time is the least of many, on a fresh operand, and includes freeing the result.
%   A call that the toolbox on the path refuses gets NaN.
[f, g, x] = kernels(n, twist);
[F, G] = deal(f(1:n, 1:n), g(1:n, 1:n));
[b, U, S] = deal(rand(n, 1), rand(n, 2), spdiags(ones(n, 1) * [-1 2 -1], -1:1, n, n));
[c, y, Z, half] = deal(1 ./ (1:n)', 0.25 - x, rand(n, 8), 1:floor(n / 2));
warning('off', 'all');
for make = {@hodlr, @hss; @hodlrrank, @hssrank; @hodlroption, @hssoption}
    [new, rank_of, option] = make{:};
    [A, B] = deal(new(F), new(G));
    list = {'dense', @(~) new(F); 'sparse', @(~) new(S); 'banded', @(~) new('banded', S, 1, 1)
            'low_rank', @(~) new('low-rank', U, U); 'diagonal', @(~) new('diagonal', b); 'eye', @(~) new('eye', n)
            'zeros', @(~) new('zeros', n, n); 'ones', @(~) new('ones', n, n); 'empty', @(~) new()
            'toeplitz', @(~) new('toeplitz', c, c'); 'cauchy', @(~) new('cauchy', x, y)
            'option', @(~) option('threshold'); 'set_option', @(~) set_threshold(option)
            'apply', @(X) X * b; 'apply_left', @(X) b' * X
            'apply_block', @(X) X * Z; 'solve', @(X) X \ b; 'solve_right', @(X) b' / X; 'divide', @(X) X \ B
            'plus', @(X) X + B; 'minus', @(X) X - B; 'plus_dense', @(X) X + F; 'mtimes', @(X) X * B
            'times', @(X) X .* B; 'square', @(X) X^2; 'inv', @inv; 'adjoint', @(X) X'; 'transpose', @(X) X.'
            'negate', @(X) -X; 'scale', @(X) 2 * X; 'over', @(X) X / 2; 'shift', @(X) shift(X, 1)
            'blkdiag', @(X) blkdiag(X, B); 'real', @real; 'imag', @imag; 'conj', @conj; 'tril', @tril
            'full', @full; 'to_sparse', @sparse; 'diag', @diag; 'trace', @trace; 'det', @det; 'norm', @norm
            'fro', @(X) norm(X, 'fro'); 'size', @(X) size(X, 1); 'isreal', @isreal; 'rank', rank_of
            'cluster', @cluster; 'get', @(X) get(X, 1:5, 2:9); 'index', @(X) X(half, half); 'compress', @compress
            'chol', @(~) chol(B); 'expm', @expm; 'lyap', @(~) lyap(B, B); 'walk', @walk; 'rebuild', @rebuild};
    if isa(A, 'hodlr')
        list = [list; {'handle', @(~) hodlr('handle', f, n, n); 'lu', @(X) nthargout(2, @lu, X)
                       'qr', @(X) nthargout(2, @qr, X); 'convert', @hodlr2hss}];
    else
        F_ulv = ulv(A);
        list = [list; {'ulv', @ulv; 'ulv_solve', @(~) ulv_solve(F_ulv, b); 'ulv_both', @(X) ulv_solve(ulv(X), b)
                       'convert', @hss2hodlr; 'toeplitz_solve', @(~) toeplitz_solve(c, c', b)}];
    end
    % In several passes, which a slow spell of the machine is unlikely to cover.
    least = min(cellfun(@(job) shortest(job, A), repmat(list(:, 2), 1, 6)), [], 2);
    table = [strcat([class(A), '_'], list(:, 1))'; num2cell(least')];
    fprintf('job %s %g\n', table{:});
    fflush(stdout);
end
end

function threshold = set_threshold(option)
threshold = 1e-12;
option('threshold', threshold);
end

function least = shortest(job, A)
least = NaN;
whole = tic;
for k = 1:30
    fresh = A * 1.5;
    start = tic;
    try
        result = job(fresh); %#ok<NASGU>
    catch
        return
    end
    result = []; %#ok<NASGU>
    least = min(least, toc(start));
    if toc(whole) > 0.05
        return
    end
end
end
