function x = impl_chol_solve(A, b)
%IMPL_CHOL_SOLVE x = IMPL_CHOL_SOLVE(A, b) solves with a positive definite A. O(k^2 n) for hss.
%   A halr matrix is converted to hodlr for this.
x = hmx.Factor(A, true) \ b;
end
