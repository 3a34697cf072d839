function ticket = hmx_assemble(H, f, with_bases)
%HMX_ASSEMBLE The ticket of a new node with the fields f of an hss draft. Its own bases are ignored unless WITH_BASES.
if ~with_bases
    none = cell(1, 6);
    [f.U, f.V, f.Rl, f.Rr, f.Wl, f.Wr] = none{:};
end
if hmx_is_leaf(H, f)
    ticket = hmx.core('hss leaf', f.D, f.U, f.V);
else
    [first, f.A11] = hmx.child_ticket(f.A11, 'A11', 'hss', true);
    [second, f.A22] = hmx.child_ticket(f.A22, 'A22', 'hss', true);
    ticket = hmx.core('hss branch', first, second, f.B12, f.B21, f.Rl, f.Rr, f.Wl, f.Wr, f.ml, f.nl, f.mr, f.nr);
end
end
