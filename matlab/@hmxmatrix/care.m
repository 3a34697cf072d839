function X = care(A, B, C, varargin)
%CARE X = CARE(A, B, C [, sA, tol, debug, norm]) solves A'*X + X*A - X*B*B'*X + C = 0.
%   B is thin, C is Hermitian, and X is the stabilizing solution, found by doubling to the
%   threshold, or to tol if that is smaller. sA and norm are accepted and not needed.
%   See also EK_CARE, SMALL_CARE_SOLVE, LYAP.
[~, tol, debug] = hmx.optional(varargin, {[], [], false, 2});
[A, C] = hmx.hierarchical(A, C);
X = hmx.forward('care', A, hmx.dense(B, 'B'), C, tol, debug);
end
