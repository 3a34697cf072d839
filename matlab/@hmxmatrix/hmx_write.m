function H = hmx_write(H, name, value)
%HMX_WRITE H with one property changed: a new draft, which no other copy of H sees.
f = hmx_fields(H);
f.(name) = value;
if ~isempty(H.hmx_issued)
    % The draft takes the copies over, so that those it replaces are freed.
    node = H.hmx_node;
    node.fields = [];
    H.hmx_issued = [];
end
draft = hmx.Draft;
draft.fields = f;
H.hmx_node = draft;
end
