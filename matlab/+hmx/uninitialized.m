function A = uninitialized(m, n, is_complex)
%UNINITIALIZED An array for the gateway to overwrite. The compiled form does not touch its entries.
A = zeros(m, n);
if is_complex
    A = complex(A);
end
end
