function [A, P] = halrgallery(name, varargin)
%HALRGALLERY The matrices of HODLRGALLERY, on the default tree of halr. n defaults to 2048, and k to 10.
%   HALRGALLERY('laplacian', n), [A, P] = HALRGALLERY('haber', n)
%   HALRGALLERY('rand', n, k) has random dense leaves, and the rank k in every other.
[A, P] = hmx.gallery(@halr, name, 10, varargin{:});
end
