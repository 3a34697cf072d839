function f = hmx_fields(H)
%HMX_FIELDS Every property of H, as a struct. A node's are fetched in one call, and kept.
owner = H.hmx_node;
f = owner.fields;
if isempty(f)
    [f, children] = hmx.core('fields', H.hmx_issued);
    for k = 1:numel(children)
        f.(children{k}) = hmx.wrap(f.(children{k}));
    end
    owner.fields = f;
end
end
