function E = expm(A, varargin)
%EXPM E = EXPM(A [, method [, degree [, norm]]]) is the matrix exponential.
%   'pade' and 'taylor' scale and square, at about 6 + log2(norm(A)) products. 'ratcheb' takes
%   degree/2 complex inverses for about that degree in digits, up to 14; it applies to Hermitian
%   matrices, and hands others to 'pade'. The default is 'ratcheb' for a Hermitian matrix of large
%   norm, and else 'pade'. The norm is always measured, so the last argument is ignored.
%   A halr matrix is converted to hodlr for this, and the result back to halr.
[method, degree] = hmx.optional(varargin, {'auto', 0, []});
E = hmx.via_hodlr(@hmx.forward, 'expm', A, method, degree);
end
