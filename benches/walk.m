function count = walk(H)
%WALK Reads every generator.
if is_leafnode(H) && isa(H, 'hss')
    count = numel(H.D) + numel(H.U) + numel(H.V);
elseif is_leafnode(H)
    count = numel(H.F);
elseif isa(H, 'hss')
    count = numel(H.B12) + numel(H.B21) + numel(H.Rl) + numel(H.Rr) + numel(H.Wl) + numel(H.Wr);
else
    count = numel(H.U12) + numel(H.V12) + numel(H.U21) + numel(H.V21);
end
if ~is_leafnode(H)
    count = count + walk(H.A11) + walk(H.A22);
end
end
