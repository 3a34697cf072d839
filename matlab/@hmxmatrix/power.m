function C = power(A, p)
%POWER A .^ p for a whole number p, by entrywise products.
if ~isnumeric(p) || ~isscalar(p) || p ~= fix(p) || p < 0
    error('hmx:argument', 'the exponent must be a whole number; for any other, use full(A) .^ p');
end
C = hmx.forward('entrywise power', A, p);
end
