function C = proper(A)
%PROPER The same hss matrix with orthonormal bases. O(k^2 n). Any other matrix is unchanged.
C = hmx.forward('transform', A, 'proper');
end
