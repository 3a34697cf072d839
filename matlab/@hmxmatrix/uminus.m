function C = uminus(A)
%UMINUS -A.
C = hmx.forward('scale', A, -1);
end
