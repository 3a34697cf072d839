function C = shift(A, s)
%SHIFT SHIFT(A, s) is A + s*I. Exact for hodlr and hss; for halr it is a sum.
C = hmx.forward('shift', A, s);
end
