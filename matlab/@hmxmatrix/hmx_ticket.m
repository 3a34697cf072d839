function ticket = hmx_ticket(H, with_bases)
%HMX_TICKET The gateway's ticket for H, which checks and assembles a draft.
%   Fields that the node's type does not use are ignored, and so are the bases unless WITH_BASES.
%   This runs once for each node of a rebuilt tree, so it avoids the slower library functions.
ticket = H.hmx_issued;
if ~isempty(ticket)
    return
end
role = 'as_matrix';
if nargin > 1 && with_bases
    role = 'as_child';
end
draft = H.hmx_node;
if ~isempty(draft.(role))
    ticket = draft.(role).ticket;
    return
end
ticket = hmx_assemble(H, draft.fields, strcmp(role, 'as_child'));
draft.(role) = hmx.Node(ticket);
end
