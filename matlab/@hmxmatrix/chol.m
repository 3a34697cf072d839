function [R, failed] = chol(A)
%CHOL Factors a positive definite matrix, given by its upper triangle.
%   For hodlr, R = CHOL(A) is upper triangular with A = R'*R. O(k^2 n log^2 n).
%   For hss, F = CHOL(A) is opaque, for CHOL_SOLVE(F, b), CHOL_APPLY(F, z) and LOGDET(F). O(k^2 n).
%   [R, failed] = CHOL(A) sets failed to 1 instead of raising an error if A is not definite.
failed = 0;
try
    if isa(A, 'hss')
        R = hmx.Factor(A, true);
    else
        R = hmx.forward('chol', A);
        % For hmx.Factor, which cannot tell a diagonal factor from a diagonal matrix by its entries.
        R.hmx_issued.is_cholesky_factor = true;
    end
catch failure
    if nargout < 2 || ~strcmp(failure.identifier, 'hmx:notPositiveDefinite')
        rethrow(failure);
    end
    [R, failed] = deal([], 1);
end
end
