function C = imag(A)
%IMAG The imaginary part, recompressed.
C = hmx.forward('transform', A, 'imaginary');
end
