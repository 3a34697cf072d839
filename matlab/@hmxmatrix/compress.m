function C = compress(A, tol)
%COMPRESS COMPRESS(A [, tol]) has the least ranks for tol (the threshold) times the norm of A.
%   O(k^2 n log n) for hodlr, O(k^2 n) for hss.
if nargin < 2
    tol = [];
end
C = hmx.forward('transform', A, 'compress', tol);
end
