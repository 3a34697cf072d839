function C = real(A)
%REAL The real part, recompressed.
C = hmx.forward('transform', A, 'real');
end
