function X = inv(A)
%INV The inverse. O(k^2 n log^2 n) for hodlr, O(k^2 n) for hss. A halr inverse has low-rank blocks where it can.
%   A halr matrix for which block LU is unstable, or whose rcond is below 1e-11, is converted to hodlr.
%   See also MLDIVIDE.
X = hmx.forward('inv', A);
end
