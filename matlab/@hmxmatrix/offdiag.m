function [U, V] = offdiag(H, part)
%OFFDIAG [U, V] = OFFDIAG(H, part) factors the top level's off-diagonal part as U*V'.
%   part is 'upper', 'lower', or 'all' (the default) for both at full size.
%   A halr matrix is converted to hodlr for this.
if nargin < 2
    part = 'all';
end
[U, V] = hmx.via_hodlr(@hmx.core, 'offdiag', H, part);
end
