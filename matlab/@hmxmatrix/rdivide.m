function C = rdivide(A, s)
%RDIVIDE A ./ s, for a scalar s.
if ~isscalar(s)
    error('hmx:argument', 'an entrywise quotient is not of low rank: use full(A) ./ full(B)');
end
C = hmx.forward('scale', A, 1 / hmx.dense(s, 'the divisor'));
end
