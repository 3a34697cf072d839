function A = hodlr_copy(A)
%HODLR_COPY A halr matrix in hodlr form, under the options of halr. Any other value is returned as it is.
%   The ranks of the copy are high if the matrix has dense leaves far from its diagonal.
if isa(A, 'halr')
    A = hmx.forward('options of', 'halr', 'convert', 'hodlr', [], A);
end
end
