function Y = funmv(A, f, B)
%FUNMV Y = FUNMV(A, f, B) is f(A) * B, for an elementwise function f, without forming f(A).
%   A Hermitian A takes the fit of FUNM, at a factorization for each pole. For any other, f must take complex
%   numbers and be analytic around the eigenvalues: a rational Krylov space grows, by a solve or a product a step,
%   until two estimates of each column's error reach the threshold, or what rounding allows. A need not have a basis
%   of eigenvectors. The error is relative to the column of Y or, if that has decayed, of B. A miss is an error.
%   A halr matrix is converted to hodlr for this.
%   See also FUNM.
if nargin < 3
    error('hmx:argument', 'funmv needs a matrix, a function and vectors');
end
Y = hmx.via_hodlr(@hmx.core, 'funmv', A, f, hmx.dense(B, 'B'));
end
