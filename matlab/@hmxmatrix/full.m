function [A, U, V] = full(H)
%FULL The dense matrix. O(k n^2).
%   [A, U, V] = FULL(S) also gives the bases of a node S of an hss matrix, at full length.
%   See also GET, SPARSE.
A = hmx.core('full', H);
if nargout > 1
    [U, V] = hmx.core('bases', hmx_ticket(H, hmx_has_bases(H)));
end
end
