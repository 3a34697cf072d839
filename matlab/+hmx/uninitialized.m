function A = uninitialized(m, n, is_complex)
%UNINITIALIZED An array for the gateway to overwrite. The compiled form does not touch its entries.
A = zeros(m, n);
% Until it is written to, a row of zeros may be stored as a range.
A(1) = 0;
if is_complex
    A = complex(A);
end
end
