function C = conj(A)
%CONJ The complex conjugate. Exact.
C = hmx.forward('transform', A, 'conjugate');
end
