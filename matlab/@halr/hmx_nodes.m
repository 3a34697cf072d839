function list = hmx_nodes(H)
%HMX_NODES The result of hmx.halr_tree for a halr, which may be a draft or a skeleton.
if isempty(H.hmx_issued)
    f = hmx_fields(H);
    if isempty(f.sz) && hmx_is_leaf(H, f)
        f.sz = size(H);
    end
    list = hmx.halr_tree(f);
else
    % The gateway gives indices from 1.
    list = hmx.core('halr tree', H) - 1;
end
end
