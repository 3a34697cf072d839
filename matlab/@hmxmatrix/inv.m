function X = inv(A)
%INV The inverse. O(k^2 n log^2 n) for hodlr, O(k^2 n) for hss.
%   See also MLDIVIDE.
X = hmx.forward('inv', A);
end
