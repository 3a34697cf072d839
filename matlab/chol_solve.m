function x = chol_solve(F, b)
%CHOL_SOLVE x = CHOL_SOLVE(F, b) solves A*x = b, given F = CHOL(A). O(k n) a column for hss.
if isa(F, 'hodlr') || isa(F, 'halr')
    hmx.require_triangular(F);
    x = F \ (F' \ b);
else
    x = ulv_solve(F, b);
end
end
