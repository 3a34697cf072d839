function ticket = construct(format, given)
%CONSTRUCT Parses the arguments of the hodlr (format 0) and hss (format 1) constructors.
tree = [];
if any(strcmpi(given, 'cluster'))
    [given, tree] = split_cluster(given);
end
kind = given{1};
if isnumeric(kind) || (~ischar(kind) && (islogical(kind) || isa(kind, 'hmxmatrix')))
    require_count(given, 0, 0, 'a matrix');
    if isobject(kind)
        ticket = hmx.core('convert', format, tree, kind);
    elseif issparse(kind) || is_compact(kind)
        ticket = hmx.core('sparse', format, tree, sparse(double(kind)), false);
    else
        ticket = hmx.core('dense', format, tree, kind);
    end
    return
end
kinds = {'banded', 'tridiagonal', 'cauchy', 'diagonal', 'eye', 'ones', 'zeros', 'low-rank', 'toeplitz', 'handle', ...
         'loewner', 'shifted-loewner'};
least = [1, 1, 2, 1, 1, 1, 1, 2, 2, 3 + 2 * format, 6, 6];
most = [3, 1, 2, 1, 2, 2, 2, 3, 4, 3 + 3 * format, 6, 6];
place = 1 + hmx.choice(kind, kinds, 'the first argument, unless it is a matrix,');
require_count(given, least(place), most(place), ['''', kinds{place}, '''']);
[command, rest] = translate(kinds{place}, given(2:end));
ticket = hmx.core(command, format, tree, rest{:});
end

function yes = is_compact(A)
% Octave stores the results of eye and diag without their zeros.
yes = numel(A) > 1e5 && exist('OCTAVE_VERSION', 'builtin') && ...
    ~isempty(regexp(typeinfo(A), 'diagonal|permutation', 'once'));
end

function require_count(given, least, most, what)
count = numel(given) - 1;
if count < least || count > most
    error('hmx:argument', '%s is followed by %d to %d arguments, not %d', what, least, most, count);
end
end

function [command, rest] = translate(command, rest)
switch command
    case {'banded', 'tridiagonal'}
        if ~(isnumeric(rest{1}) || islogical(rest{1})) || ~ismatrix(rest{1})
            error('hmx:type', 'a banded matrix must be a numeric matrix');
        end
        command = 'sparse';
        rest = {sparse(double(rest{1})), true};
    case 'eye'
        rest = dimensions(rest);
    case {'ones', 'zeros'}
        rest = [dimensions(rest), {strcmp(command, 'ones')}];
        command = 'constant';
    case 'low-rank'
        if numel(rest) == 3
            if ~isscalar(rest{3}) && size(rest{1}, 2) ~= size(rest{3}, 1)
                error('hmx:size', 'U has %d columns, but S has %d rows', size(rest{1}, 2), size(rest{3}, 1));
            end
            rest = {hmx.dense(rest{1}, 'U') * hmx.dense(rest{3}, 'S'), rest{2}};
        end
    case 'toeplitz'
        if numel(rest) == 2
            rest = [rest, {numel(rest{1}), numel(rest{2})}];
        end
        rest = [dimensions(rest(3:end)), rest(1:2)];
    case 'handle'
        count = 1 + 2 * (numel(rest) > 3);
        if ~all(cellfun('isclass', rest(1:count), 'function_handle'))
            error('hmx:type', '''handle'' must be followed by %d function handles', count);
        end
        if count == 1
            rest = rest([2 3 1]);
        else
            rest = [rest([4 5 3 1 2]), {hmx.optional(rest(6:end), {0})}];
        end
    case {'loewner', 'shifted-loewner'}
        rest = [{strcmp(command, 'shifted-loewner')}, rest];
        command = 'loewner';
end
end

function sizes = dimensions(sizes)
% From n, from m and n, or from [m n].
if isscalar(sizes) && isnumeric(sizes{1}) && numel(sizes{1}) == 2
    sizes = num2cell(sizes{1}(:)');
end
sizes = sizes([1 end]);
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
