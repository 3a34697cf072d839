function [A, P, sA, sP] = gallery(make, name, default_rank, varargin)
%GALLERY The body of HODLRGALLERY, HSSGALLERY and HALRGALLERY. MAKE is the constructor.
name = hmx.choice(name, {'laplacian', 'rand', 'haber'}, 'the name');
[n, k] = hmx.optional(varargin(1:min(end, 1 + strcmp(name, 'rand'))), {2048, default_rank});
if ~all(cellfun(@(x) isnumeric(x) && isscalar(x) && isreal(x) && x >= 0 && x == fix(x), {n, k}))
    error('hmx:argument', 'the size and the rank must be whole numbers');
end
band = @(values, count) spdiags(repmat(values, count, 1), -1:1, count, count);
[P, sA, sP] = deal([]);
switch name
    case 'laplacian'
        A = make('banded', band([-1 2 -1], n));
    case 'rand'
        if isequal(make, @halr)
            A = filled_halr(halr(sparse(n, n)), k);
        else
            A = make(filled(make('zeros', n), k, true));
        end
    case 'haber'
        beside = band([1 0 1], n);
        sA = kron(speye(n), band([0.34 -1.36 0.34], 6)) + kron(beside, 0.34 * speye(6));
        sP = kron(speye(n), -0.2 * ones(6) - 0.8 * eye(6)) + kron(beside, -0.1 * ones(6));
        [A, P] = deal(make('banded', sA), make('banded', sP));
end
end

function H = filled(H, k, is_root)
% The tree of H, with random generators of rank k.
n = size(H, 1);
names = {};
if is_leafnode(H) && isa(H, 'hodlr')
    H.F = randn(n);
elseif is_leafnode(H)
    H.D = rand(n);
    H.U = orthonormal(n, k);
    H.V = orthonormal(n, k);
else
    first = size(H.A11, 1);
    H.A11 = filled(H.A11, k, false);
    H.A22 = filled(H.A22, k, false);
    if isa(H, 'hodlr')
        names = {'U12', 'V12', 'U21', 'V21'};
        sizes = [first, n - first, n - first, first];
    else
        names = {'B12', 'B21', 'Rl', 'Rr', 'Wl', 'Wr'};
        names = names(1:6 - 4 * is_root);
        sizes = repmat(k, 1, 6);
    end
end
for j = 1:numel(names)
    H.(names{j}) = randn(sizes(j), k);
end
end

function H = filled_halr(H, k)
[m, n] = size(H);
if ~is_leafnode(H)
    blocks = cellfun(@(block) filled_halr(block, k), {H.A11, H.A12, H.A21, H.A22}, 'UniformOutput', false);
    H = hmx.forward('halr branch', blocks{:}, []);
elseif H.admissible
    H = halr('low-rank', randn(m, k), randn(n, k));
else
    H = hmx.forward('halr leaf', randn(m, n), []);
end
end

function Q = orthonormal(n, k)
% Columns beyond the n-th are zero.
[Q, ~] = qr(randn(n, k), 0);
Q = [Q, zeros(n, k - size(Q, 2))];
end
