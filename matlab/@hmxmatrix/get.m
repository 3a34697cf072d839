function A = get(H, I, J)
%GET A = GET(H, I, J) is the dense submatrix H(I, J), for any indices.
if nargin < 3
    error('hmx:argument', 'use get(H, I, J)');
end
[m, n] = size(H);
A = hmx.core('get', H, hmx.positions(I, m), hmx.positions(J, n));
end
