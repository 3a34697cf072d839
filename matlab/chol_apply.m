function y = chol_apply(F, z)
%CHOL_APPLY y = CHOL_APPLY(F, z) is W*z, with W*W' = A, given F = CHOL(A). It costs about as much as a product.
%   For z = randn(n, m), the columns of y are samples with the covariance A.
%   See also CHOL, CHOL_SOLVE, HMKERNEL.
if isa(F, 'hodlr') || isa(F, 'halr')
    hmx.require_triangular(F);
    y = F' * z;
elseif isa(F, 'hmx.Factor')
    y = hmx_apply_root(F, z);
else
    error('hmx:type', 'the first argument must come from chol of a hierarchical matrix');
end
end
