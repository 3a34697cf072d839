function C = times(A, B)
%TIMES A .* B. O(k^3 n log n). With a sparse operand the result is sparse, and with a dense one dense.
%   Beside a halr matrix, a hodlr or hss one is converted to halr; beside a hodlr one, an hss one to hodlr.
if ~isobject(A)
    [A, B] = deal(B, A);
end
if isobject(B)
    C = hmx.forward('hadamard', A, B);
elseif isscalar(B)
    C = A * B;
elseif issparse(B) && isequal(size(A), size(B))
    [i, j, values] = find(B);
    C = sparse(i(:), j(:), values(:) .* hmx.core('pairs', A, i, j), size(B, 1), size(B, 2));
else
    C = hmx.broadcast(@times, A, B);
end
end
