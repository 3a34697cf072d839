function C = ctranspose(A)
%CTRANSPOSE A'. Exact.
C = hmx.forward('transform', A, 'adjoint');
end
