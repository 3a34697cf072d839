function [L, U, P] = lu(A)
%LU [L, U] = LU(A) gives halr factors for halr, and else hodlr ones. O(k^2 n log^2 n).
%   The leaves of L have their rows permuted.
%   It fails if pivoting inside the leaves is not enough. Backslash and QR have no such limit.
if nargout > 2
    P = hmx.unavailable('[L, U, P] = lu(A)', 'use [L, U] = lu(A), whose L includes the permutation');
end
[L, U] = hmx.forward('lu', A);
end
