function [U, V] = offdiag(H, part)
%OFFDIAG [U, V] = OFFDIAG(H, part) factors the top level's off-diagonal part as U*V'.
%   part is 'upper', 'lower', or 'all' (the default) for both at full size.
if nargin < 2
    part = 'all';
end
[U, V] = hmx.core('offdiag', H, part);
end
