function H = rebuild(H)
%REBUILD Doubles the matrix, node by node.
if is_leafnode(H) && isa(H, 'hss')
    H.D = 2 * H.D;
elseif is_leafnode(H)
    H.F = 2 * H.F;
else
    H.A11 = rebuild(H.A11);
    H.A22 = rebuild(H.A22);
    if isa(H, 'hss')
        H.B12 = 2 * H.B12;
        H.B21 = 2 * H.B21;
    else
        H.U12 = 2 * H.U12;
        H.U21 = 2 * H.U21;
    end
end
end
