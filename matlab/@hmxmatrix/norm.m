function value = norm(H, kind)
%NORM NORM(H [, kind]) for the kinds 2 (by Lanczos, from below), 'fro', 1 and inf.
%   The last two take O(k n^2) time if the entries oscillate; all else is near-linear.
%   See also NORMEST.
if nargin < 2
    code = 0;
elseif ischar(kind)
    code = 1 + 2 * hmx.choice(kind, {'fro', 'inf'}, 'the norm');
elseif isequal(kind, 2)
    code = 0;
elseif isequal(kind, 1) || isequal(kind, inf)
    code = 2 + isinf(kind);
else
    error('hmx:argument', 'the norm must be 1, 2, inf or ''fro''');
end
value = hmx.core('norm', H, code, 1e-10);
end
