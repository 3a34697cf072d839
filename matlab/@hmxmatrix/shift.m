function C = shift(A, s)
%SHIFT SHIFT(A, s) is A + s*I. Exact.
C = hmx.forward('shift', A, s);
end
