function R = hmx_cholesky(A)
%HMX_CHOLESKY The result of CHOL, which is a triangular matrix unless the format overrides this.
R = hmx.via_hodlr(@hmx.forward, 'chol', A);
% For hmx.Factor, which cannot tell a diagonal factor from a diagonal matrix by its entries.
R.hmx_issued.is_cholesky_factor = true;
end
