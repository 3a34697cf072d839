function X = lyap(varargin)
%LYAP X = LYAP(A, C) solves A*X + X*A' + C = 0, and X = LYAP(A, B, C) solves A*X + X*B + C = 0.
%   The relative error of X is estimated, and kept near the threshold, or near eps times the
%   condition number if that is larger. O(k^2 n log^2 n).
%   LYAP(..., 'method', m) chooses 'd&c' (divide and conquer, the default), 'sign', 'adi' or
%   'expm'; the last three need A and B both stable or both anti-stable. LYAP(..., 'debug', true)
%   prints progress. The keys 'expm', 'parallel', 'autosplit' and 'nrmtype' are accepted and not needed.
%   If an operand is halr, C is converted to halr, and a halr A or B to hodlr. X is then a halr on the tree of C, by
%   divide and conquer, and is checked but not refined.
%   LYAP(A, C, sA) and LYAP(A, B, C, sA, sB) take sparse copies of A and B, which are checked and not
%   needed. A sparse third argument that is no copy of A is the C of a Sylvester equation.
%   See also EK_LYAP, EK_SYLV, CARE.
count = find([cellfun(@hmx.is_text, varargin), true], 1) - 1;
[method, debug] = hmx.optional(varargin(count + 1:end), {}, ...
                               struct('method', 'd&c', 'debug', false, 'expm', [], 'parallel', [], 'autosplit', [], ...
                                      'nrmtype', []));
[is_copy, nearly] = deal(false);
% Surplus arguments may follow a copy, but none that could be a coefficient.
if count >= 3 && issparse(varargin{3}) && (count == 3 || ~isequal(size(varargin{4}), size(varargin{1})))
    [is_copy, nearly] = hmx.is_copy(varargin{3}, varargin{1});
end
if nearly && ~is_copy
    error('hmx:argument', ['the sparse third argument is nearly a copy of A, but not quite: leave it out, or ', ...
                           'make it hierarchical if it is the right-hand side']);
elseif count == 2 || is_copy
    [A, C] = hmx.hierarchical(varargin{1:2});
    B = [];
elseif count >= 3
    [A, B, C] = hmx.hierarchical(varargin{1:3});
    places = {'fourth', 'fifth'; 'A', 'B'};
    for k = 1:min(count - 3, 2)
        if ~isempty(varargin{k + 3}) && ~hmx.is_copy(varargin{k + 3}, varargin{k})
            error('hmx:argument', 'the %s argument must be a sparse copy of %s', places{:, k});
        end
    end
else
    error('hmx:argument', 'use lyap(A, C) or lyap(A, B, C)');
end
X = hmx_lyap(hmx.prevailing(A, B, C), A, B, C, method, debug);
end
