function ticket = hmx_assemble(H, f, ~)
%HMX_ASSEMBLE The ticket of a new node with the fields f of a halr draft.
if ~hmx_is_leaf(H, f)
    names = {'A11', 'A12', 'A21', 'A22'};
    tickets = cell(1, 4);
    for k = 1:4
        [tickets{k}, f.(names{k})] = hmx.child_ticket(f.(names{k}), names{k}, 'halr', false);
    end
    ticket = hmx.core('halr branch', tickets{:}, f.sz);
elseif ~isequal(f.admissible, 1)
    ticket = hmx.core('halr leaf', f.F, f.sz);
elseif isempty(f.U) && isempty(f.V) && numel(f.sz) == 2
    ticket = hmx.core('halr low rank', zeros(f.sz(1), 0), zeros(f.sz(2), 0), f.sz);
elseif size(f.U, 2) ~= size(f.V, 2)
    error('hmx:tree', 'V has %d columns, but U has %d', size(f.V, 2), size(f.U, 2));
else
    ticket = hmx.core('halr low rank', f.U, f.V, f.sz);
end
end
