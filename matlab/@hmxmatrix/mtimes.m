function C = mtimes(A, B)
%MTIMES A * B. O(k^2 n log^2 n) for hodlr, O(k^2 n) for hss.
%   With a plain matrix the product is dense, at O(k n log n) or O(k n) a vector. A scalar keeps the class.
%   Beside a halr matrix, a hodlr or hss one is converted to halr; beside a hodlr one, an hss one to hodlr.
if ~isobject(B)
    if isscalar(B)
        C = hmx.forward('scale', A, B);
    else
        C = hmx.core('apply', A, 'left', B);
    end
elseif isobject(A)
    C = hmx.forward('multiply', A, B);
elseif isscalar(A)
    C = hmx.forward('scale', B, A);
else
    C = hmx.core('apply', B, 'right', A);
end
end
