function X = lyap(varargin)
%LYAP X = LYAP(A, C) solves A*X + X*A' + C = 0, and X = LYAP(A, B, C) solves A*X + X*B + C = 0.
%   LYAP(..., 'method', m) chooses 'd&c' (divide and conquer, the default), 'sign', 'adi' or
%   'expm'; the last three need A and B both stable or both anti-stable. LYAP(..., 'debug', true)
%   prints progress. Sparse copies of A and B after C, and the keys 'expm', 'parallel' and
%   'autosplit', are accepted and not needed. The residual is checked. O(k^2 n log^2 n).
%   See also EK_LYAP, EK_SYLV, CARE.
count = find([cellfun(@ischar, varargin), true], 1) - 1;
[method, debug] = hmx.optional(varargin(count + 1:end), {}, ...
                               struct('method', 'd&c', 'debug', false, 'expm', [], 'parallel', [], 'autosplit', []));
if count == 2 || (count == 3 && issparse(varargin{3}))
    [A, C] = hmx.hierarchical(varargin{1:2});
    B = [];
elseif count >= 3 && count <= 5
    [A, B, C] = hmx.hierarchical(varargin{1:3});
else
    error('hmx:argument', 'use lyap(A, C) or lyap(A, B, C)');
end
X = hmx.forward('lyap', A, B, C, hmx.choice(method, {'d&c', 'sign', 'adi', 'expm'}, 'the method'), debug);
end
