function C = transpose(A)
%TRANSPOSE A.'. Exact.
C = hmx.forward('halr turn', A, 'transpose');
end
