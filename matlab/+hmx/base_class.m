function name = base_class(H)
%BASE_CLASS 'hodlr' or 'hss', for a matrix whose class may be derived from it.
name = 'hodlr';
if isa(H, 'hss')
    name = 'hss';
end
end
