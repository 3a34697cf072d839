function varargout = logdet(A)
%LOGDET [magnitude, phase] = LOGDET(A), with det(A) = phase * exp(magnitude), at the cost of a solve.
%   With one output, it warns if the phase is not 1, since A is then not positive definite.
%   The result of CHOL of a hodlr matrix is the triangular R itself, so its LOGDET is half that of A.
%   A halr matrix for which block LU is unstable, or whose rcond is below 1e-11, is converted to hodlr.
[varargout{1:max(nargout, 1)}] = hmx.core('logdet', A);
end
