function X = inv(A)
%INV The inverse. O(k^2 n log^2 n) for hodlr, O(k^2 n) for hss. A halr inverse has low-rank blocks where it can.
%   See also MLDIVIDE.
X = hmx.forward('inv', A);
end
