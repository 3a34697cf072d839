function ticket = construct(format, given)
%CONSTRUCT Parses the arguments of the hodlr (format 0) and hss (format 1) constructors.
%   For a small matrix this takes longer than the library does, so the usual paths call few functions.
tree = [];
if any(strcmpi(given, 'cluster'))
    [given, tree] = split_cluster(given);
end
kind = given{1};
if ischar(kind) || ~(isnumeric(kind) || islogical(kind) || isa(kind, 'hmxmatrix'))
    ticket = from_keyword(format, tree, kind, given(2:numel(given)));
elseif ~isscalar(given)
    miscount('a matrix', 0, 0, numel(given) - 1);
elseif isobject(kind)
    ticket = hmx.core('convert', format, tree, kind);
elseif issparse(kind) || (numel(kind) > 1e5 && is_compact(kind))
    ticket = hmx.core('sparse', format, tree, sparse(double(kind)), false);
else
    ticket = hmx.core('dense', format, tree, kind);
end
end

function yes = is_compact(A)
% Octave stores the results of eye and diag without their zeros.
yes = exist('OCTAVE_VERSION', 'builtin') && ~isempty(regexp(typeinfo(A), 'diagonal|permutation', 'once'));
end

function miscount(what, least, most, count)
error('hmx:argument', '%s is followed by %d to %d arguments, not %d', what, least, most, count);
end

function ticket = from_keyword(format, tree, kind, rest)
% Each keyword, with the least and the most arguments that follow it.
persistent counts
if isempty(counts)
    counts = {'banded', [1 3]; 'tridiagonal', [1 1]; 'cauchy', [2 2]; 'diagonal', [1 1]; 'eye', [1 2]
              'ones', [1 2]; 'zeros', [1 2]; 'low-rank', [2 3]; 'toeplitz', [2 4]; 'handle', [3 3]
              'loewner', [6 6]; 'shifted-loewner', [6 6]};
end
place = [];
if ischar(kind) && isrow(kind)
    place = find(strcmpi(kind, counts(:, 1)));
end
if isempty(place)
    place = 1 + hmx.choice(kind, counts(:, 1)', 'the first argument, unless it is a matrix,');
end
[kind, allowed] = counts{place, :};
if format && strcmp(kind, 'handle')
    allowed = [5 6];
end
count = numel(rest);
if count < allowed(1) || count > allowed(2)
    miscount(['''', kind, ''''], allowed(1), allowed(2), count);
end
switch kind
    case {'banded', 'tridiagonal'}
        if ~(isnumeric(rest{1}) || islogical(rest{1})) || ~ismatrix(rest{1})
            error('hmx:type', 'a banded matrix must be a numeric matrix');
        end
        kind = 'sparse';
        rest = {sparse(double(rest{1})), true};
    case 'eye'
        rest = dimensions(rest);
    case {'ones', 'zeros'}
        rest = [dimensions(rest), {strcmp(kind, 'ones')}];
        kind = 'constant';
    case 'low-rank'
        if count == 3
            if ~isscalar(rest{3}) && size(rest{1}, 2) ~= size(rest{3}, 1)
                error('hmx:size', 'U has %d columns, but S has %d rows', size(rest{1}, 2), size(rest{3}, 1));
            end
            rest = {hmx.dense(rest{1}, 'U') * hmx.dense(rest{3}, 'S'), rest{2}};
        end
    case 'toeplitz'
        if count == 2
            rest = [rest, {numel(rest{1}), numel(rest{2})}];
        end
        rest = [dimensions(rest(3:end)), rest(1:2)];
    case 'handle'
        handles = 1 + 2 * format;
        if ~all(cellfun('isclass', rest(1:handles), 'function_handle'))
            error('hmx:type', '''handle'' must be followed by %d function handles', handles);
        end
        if handles == 1
            rest = rest([2 3 1]);
        else
            rest = [rest([4 5 3 1 2]), {hmx.optional(rest(6:end), {0})}];
        end
    case {'loewner', 'shifted-loewner'}
        rest = [{strcmp(kind, 'shifted-loewner')}, rest];
        kind = 'loewner';
end
ticket = hmx.core(kind, format, tree, rest{:});
end

function sizes = dimensions(sizes)
% From n, from m and n, or from [m n].
if isscalar(sizes)
    if isnumeric(sizes{1}) && numel(sizes{1}) == 2
        sizes = num2cell(sizes{1}(:)');
    else
        sizes = [sizes, sizes];
    end
end
end

function [given, tree] = split_cluster(given)
tree = [];
at = find(strcmpi(given, 'cluster'), 1);
if at == 1 || ~any(numel(given) - at == [1 2])
    error('hmx:argument', '''cluster'' follows the matrix, and takes a row cluster and perhaps a column cluster');
end
sides = given([at + 1, end]);
if numel(given) == at + 1
    if isa(sides{1}, 'hmxmatrix')
        tree = hmx_tree(sides{1}, [0 0]);
    end
    sides{2} = [];
end
given = given(1:at - 1);
if isnumeric(tree) && isempty(tree)
    for k = find(cellfun(@(side) isa(side, 'hmxmatrix'), sides))
        [ends{1:2}] = cluster(sides{k});
        sides{k} = ends{k};
    end
    if ~all(cellfun('isempty', sides))
        tree = struct('rows', sides(1), 'cols', sides(2));
    end
end
end
