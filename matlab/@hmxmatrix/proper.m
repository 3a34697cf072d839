function C = proper(A)
%PROPER The same hss matrix with orthonormal bases. O(k^2 n). A hodlr matrix is unchanged.
C = hmx.forward('transform', A, 'proper');
end
