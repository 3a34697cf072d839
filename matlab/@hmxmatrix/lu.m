function [L, U, P] = lu(A)
%LU [L, U] = LU(A) gives triangular factors with A = L*U.
%   Rows are exchanged only within the leaves, and L includes those exchanges, so its diagonal blocks are triangular
%   only up to a permutation. It is an error if this pivoting is not enough for stability. Backslash and QR have no such
%   limit. There is a warning if A is a badly scaled hodlr or hss matrix, and L*U matches it only relative to its rows
%   and columns.
%   The factors are halr if A is halr, and otherwise hodlr. The cost is O(k^2 n log^2 n), for order n and off-diagonal
%   rank k.
if nargout > 2
    P = hmx.unavailable('[L, U, P] = lu(A)', 'use [L, U] = lu(A), whose L includes the permutation');
end
[L, U] = hmx.forward('lu', A);
end
