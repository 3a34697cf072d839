function C = rank_update(A, U, V)
%RANK_UPDATE RANK_UPDATE(A, U, V) is A + U * V', on the tree of A.
if nargin < 3
    error('hmx:argument', 'rank_update needs a matrix and two factors');
end
C = A + halr('low-rank', U, V);
end
