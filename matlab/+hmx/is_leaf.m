function yes = is_leaf(f)
%IS_LEAF Whether the fields of a draft are those of a leaf.
if isfield(f, 'leafnode') && isscalar(f.leafnode) && isreal(f.leafnode)
    yes = f.leafnode ~= 0;
elseif isfield(f, 'admissible')
    yes = isnumeric(f.A11) && isempty(f.A11);
else
    yes = isempty(f.A11) && isempty(f.A22);
end
end
