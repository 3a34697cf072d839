function C = real(A)
%REAL The real part, recompressed.
C = hmx.forward('transform', A, 3);
end
