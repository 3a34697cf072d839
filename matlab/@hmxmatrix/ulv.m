function F = ulv(A)
%ULV F = ULV(A) is an opaque factorization, for ULV_SOLVE(F, b). O(k^2 n) for hss.
%   For a rectangular A of any rank it is orthogonal, and gives least-squares solutions of least norm.
%   A halr matrix is converted to hodlr for this.
F = hmx.Factor(A, false);
end
