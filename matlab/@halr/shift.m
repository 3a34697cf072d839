function C = shift(A, s)
%SHIFT SHIFT(A, s) is A + s*I.
C = hmx.forward('add', A, s, eye(size(A), 'like', A));
end
