function [A, P, sA, sP] = hssgallery(name, varargin)
%HSSGALLERY The test matrices of HODLRGALLERY, in hss form.
%   HSSGALLERY('rand', n, k) has orthonormal bases in its leaves, and k defaults to 1.
%   [A, P, sA, sP] = HSSGALLERY('haber', n) also gives A and P as sparse matrices.
[A, P, sA, sP] = hmx.gallery(@hss, name, 1, varargin{:});
end
