function C = conj(A)
%CONJ The conjugate. Exact.
C = hmx.forward('halr turn', A, 'conjugate');
end
