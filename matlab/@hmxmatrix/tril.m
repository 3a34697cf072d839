function C = tril(A, offset)
%TRIL TRIL(A [, offset]) is the part on and below a diagonal.
if nargin < 2
    offset = 0;
end
C = hmx.forward('triangle', A, 'lower', offset);
end
