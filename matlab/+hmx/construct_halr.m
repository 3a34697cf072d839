function [ticket, hermitian] = construct_halr(given)
%CONSTRUCT_HALR The ticket of the halr matrix for the arguments of its constructor.
%   HERMITIAN tells whether they declare it so.
[given, tree] = deal(hmx.chars(given), []);
sampling = {false, false};
if ischar(given{1}) && any(strcmpi(given{1}, {'handle', 'adaptive'}))
    [given, sampling{1:2}] = hmx.sampling_keys(given, 3);
end
hermitian = sampling{1};
at = find(strcmpi(given, 'cluster'), 1);
if ~isempty(at)
    if at == numel(given) || numel(given) < 3
        error('hmx:argument', '''cluster'' goes with a matrix, and takes a halr whose tree to use');
    end
    tree = hmx.halr_tree(given{at + 1});
    given(at:at + 1) = [];
end
A = given{1};
if isa(A, 'halr') && isempty(tree)
    ticket = hmx.core('scale', A, 1);
elseif isa(A, 'halr')
    ticket = hmx.core('halr repartition', A, tree, 0);
elseif isa(A, 'hmxmatrix')
    ticket = hmx.core('halr from matrix', A, tree);
elseif issparse(A)
    ticket = hmx.core('halr sparse', A, tree, false);
elseif isnumeric(A) || islogical(A)
    ticket = hmx.core('halr dense', A, tree);
else
    ticket = from_keyword(A, given(2:end), tree, sampling);
end
end

function ticket = from_keyword(keyword, given, tree, sampling)
least = {'banded', 'low-rank', 'zeros', 'ones', 'eye', 'handle', 'adaptive', 'matvec'; 1, 2, 1, 1, 1, 3, 3, 3};
keyword = hmx.choice(keyword, least(1, :), 'the first argument, unless it is a matrix,');
if numel(given) < least{2, strcmp(keyword, least(1, :))}
    error('hmx:argument', '''%s'' is followed by too few arguments', keyword);
end
switch keyword
    case 'banded'
        ticket = hmx.core('halr sparse', given{1}, tree, true);
    case 'low-rank'
        if numel(given) > 2
            given{1} = hmx.weighted(given{[1 3]});
        end
        ticket = hmx.core('halr low rank', given{1:2}, []);
    case {'zeros', 'ones'}
        [sizes, k] = deal(dimensions(given), double(strcmp(keyword, 'ones')));
        ticket = hmx.core('halr low rank', ones(sizes(1), k), ones(sizes(2), k), []);
    case 'eye'
        sizes = dimensions(given);
        ticket = hmx.core('halr eye', sizes(1), sizes(2), tree);
    case 'handle'
        ticket = hmx.core('halr handle', entries(given{1}), given{2:3}, tree, sampling{:});
    case 'adaptive'
        if ~isempty(tree)
            error('hmx:argument', '''adaptive'' chooses its own tree, and takes no ''cluster''');
        end
        [most, support, nrm] = hmx.optional(given(4:end), {inf, [], 0});
        ticket = hmx.core('halr adaptive', entries(given{1}), support, given{2:3}, hmx.rank_limit(most), nrm, ...
                          sampling{:});
    case 'matvec'
        if ~all(cellfun(@(f) isa(f, 'function_handle'), given(1:2))) || (isempty(tree) && numel(given) < 5)
            error('hmx:argument', '''matvec'' takes two function handles, a rank, and a size or a ''cluster''');
        elseif numel(given) < 5
            given(4:5) = num2cell(tree(2:3));
        end
        ticket = hmx.core('halr matvec', given{[1 2 4 5]}, hmx.rank_limit(given{3}), tree);
end
end

function sizes = dimensions(given)
sizes = [given{1:min(end, 2)}];
if ~isnumeric(sizes) || ~any(numel(sizes) == [1 2]) || ~all(sizes >= 0 & sizes == fix(sizes) & sizes <= 2^40)
    error('hmx:argument', 'a size must be one or two whole numbers');
end
sizes = sizes([1 end]);
end

function f = entries(A)
if isa(A, 'function_handle')
    f = A;
elseif isnumeric(A) || islogical(A)
    f = @(I, J) A(I, J);
else
    error('hmx:type', 'the entries must come from a function handle or a matrix');
end
end
