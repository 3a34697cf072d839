function C = symmetrize(A, side)
%SYMMETRIZE SYMMETRIZE(A, 'up' | 'down') is the Hermitian matrix with the upper or lower triangle of A.
%   A halr matrix is converted to hodlr for this, and the result back to halr.
%   See also ISSYMMETRIC.
if nargin < 2
    side = 'up';
end
C = hmx.via_hodlr(@hmx.forward, 'transform', A, ['mirror ', hmx.choice(side, {'up', 'down'}, 'the side')]);
end
