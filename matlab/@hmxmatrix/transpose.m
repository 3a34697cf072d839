function C = transpose(A)
%TRANSPOSE A.'. Exact.
C = hmx.forward('transform', A, 'transpose');
end
