function value = by_class(H, for_hodlr, for_hss)
%BY_CLASS One of two values, by the class of H.
value = for_hodlr;
if isa(H, 'hss')
    value = for_hss;
end
end
