function [Xu, Xv] = ek_uqme(A, B, X0, u, v, varargin)
%EK_UQME [Xu, Xv] = EK_UQME(A, B, X0, u, v [, k, tol, debug, norm]) solves A*X^2 + (A*X0 + B)*X + A*X*X0 + u*v' = 0.
%   X = Xu*Xv' is the change in a minimal solution X0 under a low-rank change of its equation. The
%   coefficients are matrices of any kind, and the other arguments are those of EK_SYLV.
%   A halr matrix is converted to hodlr for this.
%   See also UQME.
[k, tol, debug, kind] = hmx.optional(varargin, {inf, 1e-8, false, 2});
[A, B, X0] = hmx.hierarchical(A, B, X0);
[Xu, ~, Xv] = hmx.via_hodlr(@hmx.core, 'ek_uqme', k, tol, debug, kind, A, B, X0, u, v);
end
