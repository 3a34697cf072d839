function X = hmx_lyap(~, A, B, C, ~, ~)
%HMX_LYAP LYAP where an operand is halr, by divide and conquer on the tree of C.
if ~isa(C, 'halr')
    C = halr(C);
end
X = hmx.forward('halr lyap', hmx.hodlr_copy(A), hmx.hodlr_copy(B), C);
end
