function H = construct(format, given)
%CONSTRUCT The hodlr (format 0) or hss (format 1) matrix for the arguments of a constructor.
tree = [];
if any(strcmpi(given, 'cluster'))
    [given, tree] = split_cluster(given);
end
kind = given{1};
if ischar(kind) || ~(isnumeric(kind) || islogical(kind) || isa(kind, 'hmxmatrix'))
    if isobject(kind) && isstring(kind)
        given{1} = char(kind);
    end
    H = hmx.forward('constructor', format, tree, given{:});
elseif ~isscalar(given)
    error('hmx:argument', 'a matrix may be followed by ''cluster'' only');
elseif isobject(kind)
    H = hmx.forward('convert', format, tree, kind);
elseif issparse(kind) || (numel(kind) > 1e5 && is_compact(kind))
    H = hmx.forward('sparse', format, tree, kind);
else
    H = hmx.forward('dense', format, tree, kind);
end
end

function yes = is_compact(A)
% Octave stores the results of eye and diag without their zeros.
yes = exist('OCTAVE_VERSION', 'builtin') && ~isempty(regexp(typeinfo(A), 'diagonal|permutation', 'once'));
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
