function C = compress(A, nrm)
%COMPRESS COMPRESS(A [, nrm]) drops what is below the threshold times nrm, the norm of A, and keeps the tree.
%   With [] each block is compressed against its own norm.
if nargin < 2
    nrm = -1;
elseif isempty(nrm)
    nrm = 0;
elseif ~isnumeric(nrm) || any(nrm(:) < 0)
    error('hmx:argument', 'the norm must be a number that is not negative');
end
C = hmx.forward('halr compress', A, nrm);
end
