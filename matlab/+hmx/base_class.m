function name = base_class(H)
%BASE_CLASS 'hodlr', 'hss' or 'halr', for a matrix whose class may be derived from it.
name = 'hodlr';
if isa(H, 'hss')
    name = 'hss';
elseif isa(H, 'halr')
    name = 'halr';
end
end
