function X = care(A, B, C, varargin)
%CARE X = CARE(A, B, C [, R]) solves A'*X + X*A - X*B*inv(R)*B'*X + C = 0. R is the identity if left out.
%   B is thin, C is Hermitian, R is positive definite, and X is the stabilizing solution. It is found
%   by doubling and Newton steps, to the threshold. O(k^2 n log^2 n) a step.
%   CARE(A, B, C, sA, tol, debug, norm) takes a sparse copy of A, which is checked and not needed, and
%   a tolerance, which counts if it is below the threshold. R may stand in the place of sA.
%   A halr matrix is converted to hodlr for this, and the result back to halr.
%   See also EK_CARE, SMALL_CARE_SOLVE, LYAP.
[R, tol, debug] = hmx.optional(varargin, {[], [], false, 2});
[A, C] = hmx.hierarchical(A, C);
B = hmx.dense(B, 'B');
fits_as_weight = isequal(size(R), size(B, 2) * [1 1]);
if isempty(R) || ((issparse(R) || ~fits_as_weight) && hmx.is_copy(R, A))
    R = [];
elseif fits_as_weight
    R = hmx.dense(R, 'R');
else
    error('hmx:argument', 'the fourth argument must be the %dx%d input weight R, or a sparse copy of A', ...
          size(B, 2), size(B, 2));
end
if numel(tol) > 1 || (~isempty(R) && ~isempty(tol) && ~(tol > 0 && tol < 0.01)) || numel(debug) > 1
    error('hmx:argument', 'care takes no cross term S and no mass matrix E: its fifth argument is a tolerance');
end
X = hmx.via_hodlr(@hmx.forward, 'care', A, B, C, tol, debug, R);
end
