function f = hmx_fields(H)
%HMX_FIELDS Every property of H, as a struct. A node's are fetched in one call, and kept.
owner = H.hmx_node;
f = owner.fields;
if isempty(f)
    if H.hmx_issued.format == 2
        [f, children] = deal(hmx.core('halr fields', H.hmx_issued), {'A11', 'A12', 'A21', 'A22'});
    else
        f = hmx.core('fields', H.hmx_issued);
        children = {'A11', 'A22'};
    end
    if ~isempty(f.A11)
        for name = children
            f.(name{1}) = hmx.wrap(f.(name{1}));
        end
    end
    owner.fields = f;
end
end
