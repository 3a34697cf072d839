function d = dot(A, B)
%DOT DOT(A, B) is trace(A' * B). Either may be a plain matrix.
%   A hodlr or hss operand is converted to halr.
if ~isobject(A)
    A = hmx.forward('halr leaf', A, []);
elseif ~isobject(B)
    B = hmx.forward('halr leaf', B, []);
end
d = hmx.core('halr dot', A, B);
end
