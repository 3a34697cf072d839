function [ticket, child] = child_ticket(child, name, format, with_bases)
%CHILD_TICKET The ticket of the CHILD in the property NAME of a draft, valid while the returned child is kept.
%   A child may be given as a matrix of any kind, or as the struct that writing to an empty property creates.
if ~isa(child, format)
    child = adopted(child, name, format);
end
try
    ticket = hmx_ticket(child, with_bases);
catch failure
    if ~strncmp(failure.identifier, 'hmx:', 4)
        rethrow(failure);
    end
    error(failure.identifier, '%s.%s', name, failure.message);
end
end

function node = adopted(value, name, format)
if isstruct(value) && isscalar(value)
    node = feval(format);
    for field = fieldnames(value)'
        node = subsasgn(node, substruct('.', field{1}), value.(field{1}));
    end
elseif isnumeric(value) && ismatrix(value) && ~isempty(value)
    node = hmx_leaf(feval(format), value);
elseif isa(value, 'hmxmatrix')
    node = feval(format, value);
else
    error('hmx:tree', '%s must be a %s matrix, since the node is not a leaf', name, format);
end
end
