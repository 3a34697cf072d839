function [A, P] = hodlrgallery(name, varargin)
%HODLRGALLERY Test matrices in hodlr form. n defaults to 2048, and k to 10.
%   HODLRGALLERY('laplacian', n)       tridiagonal, with the rows -1 2 -1
%   HODLRGALLERY('rand', n, k)         Gaussian generators of rank k
%   [A, P] = HODLRGALLERY('haber', n)  a heat-transfer Lyapunov equation with n blocks of order 6
%   See also HSSGALLERY.
[A, P] = hmx.gallery(@hodlr, name, 10, varargin{:});
end
