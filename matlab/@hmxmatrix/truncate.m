function C = truncate(A, k)
%TRUNCATE TRUNCATE(A, k) is A with ranks of at most k, at the cost of COMPRESS.
%   For hodlr, each block keeps its k largest singular values, which is best in the Frobenius norm. For hss, each
%   block row and column does, which is within sqrt(2 * depth) of the best.
%   See also COMPRESS.
if nargin < 2
    error('hmx:argument', 'truncate needs a matrix and a rank');
end
C = hmx.forward('truncate', A, k);
end
