function F = funm(A, f)
%FUNM F = FUNM(A, f) is f(A), for a Hermitian A and an elementwise function f that is smooth on its spectrum.
%   f is fitted by a rational function between the extreme eigenvalues, leaving out a gap around zero if need be.
%   The error is about the threshold times the largest value of f there; if f cannot be fitted, that is an error.
%   It warns if F does not commute with A, or is far smaller than that value. It costs an inverse for each of 5 to
%   60 poles. f is searched for narrow peaks. Above order 512, one that is narrower than 1/(256*n) of the spectrum
%   can be missed, unless f is zero elsewhere. Such an f may be called with complex numbers.
%   A halr matrix is converted to hodlr for this, and the result back to halr.
%   See also FUNMV, EXPM, LOGM, SQRTM, SIGNM, MPOWER.
if nargin < 2
    error('hmx:argument', 'funm needs a matrix and a function');
end
F = hmx.via_hodlr(@hmx.forward, 'funm', A, f);
end
