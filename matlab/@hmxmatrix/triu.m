function C = triu(A, offset)
%TRIU TRIU(A [, offset]) is the part on and above a diagonal.
if nargin < 2
    offset = 0;
end
C = hmx.forward('triangle', A, 'upper', offset);
end
