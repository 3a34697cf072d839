function H = subsasgn(H, s, value)
%SUBSASGN H.name = value writes a property, at any depth. Other copies of H are unchanged.
%   The fields need to agree only when H is next used as a matrix.
if s(1).type(1) ~= '.'
    error('hmx:index', ['entries cannot be assigned: add a low-rank or sparse correction, or write a property ', ...
                        '(and keep several matrices in a cell array)']);
end
f = hmx_fields(H);
name = s(1).subs;
if ~isfield(f, name)
    error('hmx:argument', 'the class %s has no property ''%s''', class(H), name);
elseif isscalar(s)
    f.(name) = value;
elseif isobject(f.(name))
    f.(name) = subsasgn(f.(name), s(2:end), value);
elseif numel(s) == 2 && s(2).type(1) == '(' && isa(value, 'double') && ~any(size(value))
    part = f.(name);
    part(s(2).subs{:}) = [];
    f.(name) = part;
else
    f = subsasgn(f, s, value);
end
if ~isempty(H.ticket)
    % The draft takes the copies over, so that those it replaces are freed.
    owner = H.node;
    owner.fields = [];
    H.ticket = [];
end
draft = hmx.Draft;
draft.fields = f;
H.node = draft;
end
