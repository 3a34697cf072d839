function tree = hmx_tree(H, stated)
%HMX_TREE The cluster tree as the gateway takes it. A draft needs only its sizes.
%   STATED is the size that the parent gives it.
if ~isempty(H.hmx_issued) && hmx_has_cluster_tree(H)
    tree = H;
    return
end
f = hmx_fields(H);
if hmx_is_leaf(H, f)
    tree = size(H);
    if ~any(tree)
        tree = stated;
    end
else
    sizes = hmx_child_sizes(H, f);
    tree = {f.A11, f.A22};
    for k = 1:2
        if isa(tree{k}, 'hmxmatrix')
            tree{k} = hmx_tree(tree{k}, sizes{k});
        elseif isnumeric(tree{k}) && ~isempty(tree{k})
            tree{k} = size(tree{k});
        else
            tree{k} = sizes{k};
        end
    end
end
end
