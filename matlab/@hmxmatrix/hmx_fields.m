function f = hmx_fields(H)
%HMX_FIELDS Every property of H, as a struct. A node's are fetched in one call, and kept.
owner = H.hmx_node;
f = owner.fields;
if isempty(f)
    f = hmx.core('fields', H.hmx_issued);
    if ~isempty(f.A11)
        f.A11 = hmx.wrap(f.A11);
        f.A22 = hmx.wrap(f.A22);
    end
    owner.fields = f;
end
end
