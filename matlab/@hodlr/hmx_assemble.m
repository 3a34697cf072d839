function ticket = hmx_assemble(H, f, ~)
%HMX_ASSEMBLE The ticket of a new node with the fields f of a hodlr draft.
if hmx_is_leaf(H, f)
    ticket = hmx.core('hodlr leaf', f.F, f.sz);
else
    [first, f.A11] = hmx.child_ticket(f.A11, 'A11', 'hodlr', false);
    [second, f.A22] = hmx.child_ticket(f.A22, 'A22', 'hodlr', false);
    ticket = hmx.core('hodlr branch', first, second, f.U12, f.V12, f.U21, f.V21, f.sz);
end
end
