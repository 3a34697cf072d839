function H = subsasgn(H, s, value)
%SUBSASGN H.name = value writes a property, at any depth. Other copies of H are unchanged.
%   The fields need to agree only when H is next used as a matrix.
if ~isa(H, 'hmxmatrix')
    % The value is the matrix, and goes into a struct or a cell.
    H = builtin('subsasgn', H, s, value);
    return
elseif s(1).type(1) ~= '.'
    error('hmx:index', ['entries cannot be assigned: add a low-rank or sparse correction, or write a property ', ...
                        '(and keep several matrices in a cell array)']);
end
f = hmx_fields(H);
name = char(s(1).subs);
if isfield(f, name)
    H = hmx_write(H, name, assigned(f.(name), s(2:end), value));
elseif isprop(H, name)
    H = builtin('subsasgn', H, s, value);
else
    error('hmx:argument', 'the class %s has no property ''%s''', class(H), name);
end
end

function old = assigned(old, s, value)
if isempty(s)
    old = value;
elseif isobject(old)
    old = subsasgn(old, s, value);
elseif isscalar(s) && s.type(1) == '(' && isa(value, 'double') && ~any(size(value))
    old(s.subs{:}) = [];
else
    holder = builtin('subsasgn', struct('old', {old}), [substruct('.', 'old'), s], value);
    old = holder.old;
end
end
