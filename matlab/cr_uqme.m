function [G, F] = cr_uqme(A2, A1, A0, varargin)
%CR_UQME [G, F] = CR_UQME(A2, A1, A0 [, tol, maxit]) is UQME for dense matrices. O(n^3) a step.
%   A halr matrix is converted to hodlr for this, and the result back to halr.
%   See also UQME.
[tol, maxit] = hmx.optional(varargin, {[], 64});
is_plain = ~(isobject(A2) || isobject(A1) || isobject(A0));
[A2, A1, A0] = hmx.hierarchical(A2, A1, A0);
[G, F] = hmx.via_hodlr(@hmx.forward, 'uqme', A2, A1, A0, min(maxit, 1000), tol, false);
if is_plain
    [G, F] = deal(full(G), full(F));
end
end
