function C = ctranspose(A)
%CTRANSPOSE A'. Exact.
C = hmx.forward('halr turn', A, 'adjoint');
end
