function [R, failed] = chol(A)
%CHOL Factors a positive definite matrix, given by its upper triangle.
%   For hodlr, R = CHOL(A) is upper triangular with A = R'*R. O(k^2 n log^2 n).
%   For halr it is too: the matrix is converted to hodlr, and R back to halr.
%   For hss, F = CHOL(A) is opaque, for CHOL_SOLVE(F, b), CHOL_APPLY(F, z) and LOGDET(F). O(k^2 n).
%   [R, failed] = CHOL(A) sets failed to 1 instead of raising an error if A is not definite.
failed = 0;
try
    R = hmx_cholesky(A);
catch failure
    if nargout < 2 || ~strcmp(failure.identifier, 'hmx:notPositiveDefinite')
        rethrow(failure);
    end
    [R, failed] = deal([], 1);
end
end
