function ticket = hmx_ticket(H, with_bases)
%HMX_TICKET The gateway's ticket for H, which checks and assembles a draft.
%   Fields that the node's type does not use are ignored, and so are the bases unless WITH_BASES.
%   This runs once for each node of a rebuilt tree, so it avoids the slower library functions.
ticket = H.hmx_issued;
if ~isempty(ticket)
    return
end
role = 'as_matrix';
if nargin > 1 && with_bases
    role = 'as_child';
end
draft = H.hmx_node;
if ~isempty(draft.(role))
    ticket = draft.(role).ticket;
    return
end
f = draft.fields;
if isfield(f, 'admissible')
    ticket = assembled_halr(f);
elseif ~isfield(f, 'D')
    if isempty(f.A11) && isempty(f.A22)
        ticket = hmx.core('hodlr leaf', f.F, f.sz);
    else
        [first, second, kept] = children(f, 'hodlr', false); %#ok<ASGLU>
        ticket = hmx.core('hodlr branch', first, second, f.U12, f.V12, f.U21, f.V21, f.sz);
    end
else
    if strcmp(role, 'as_matrix')
        none = cell(1, 6);
        [f.U, f.V, f.Rl, f.Rr, f.Wl, f.Wr] = none{:};
    end
    if hmx.is_leaf(f)
        ticket = hmx.core('hss leaf', f.D, f.U, f.V);
    else
        [first, second, kept] = children(f, 'hss', true); %#ok<ASGLU>
        ticket = hmx.core('hss branch', first, second, f.B12, f.B21, f.Rl, f.Rr, f.Wl, f.Wr, ...
                          f.ml, f.nl, f.mr, f.nr);
    end
end
draft.(role) = hmx.Node(ticket);
end

function ticket = assembled_halr(f)
if ~hmx.is_leaf(f)
    names = {'A11', 'A12', 'A21', 'A22'};
    for name = names
        if ~isa(f.(name{1}), 'halr')
            f.(name{1}) = adopted(f.(name{1}), name{1}, 'halr');
        end
    end
    tickets = cellfun(@(name) child_ticket(f, name, false), names, 'UniformOutput', false);
    ticket = hmx.core('halr branch', tickets{:}, f.sz);
elseif ~isequal(f.admissible, 1)
    ticket = hmx.core('halr leaf', f.F, f.sz);
elseif isempty(f.U) && isempty(f.V) && numel(f.sz) == 2
    ticket = hmx.core('halr low rank', zeros(f.sz(1), 0), zeros(f.sz(2), 0), f.sz);
elseif size(f.U, 2) ~= size(f.V, 2)
    error('hmx:tree', 'V has %d columns, but U has %d', size(f.V, 2), size(f.U, 2));
else
    ticket = hmx.core('halr low rank', f.U, f.V, f.sz);
end
end

function [first, second, f] = children(f, kind, with_bases)
% The tickets are valid for as long as the fields that are returned are kept.
if ~isa(f.A11, kind)
    f.A11 = adopted(f.A11, 'A11', kind);
end
if ~isa(f.A22, kind)
    f.A22 = adopted(f.A22, 'A22', kind);
end
first = child_ticket(f, 'A11', with_bases);
second = child_ticket(f, 'A22', with_bases);
end

function ticket = child_ticket(f, name, with_bases)
try
    ticket = hmx_ticket(f.(name), with_bases);
catch failure
    if ~strncmp(failure.identifier, 'hmx:', 4)
        rethrow(failure);
    end
    error(failure.identifier, '%s.%s', name, failure.message);
end
end

function node = adopted(value, name, kind)
% A child may be given as its block, or as the struct that writing to an empty field creates.
if isstruct(value) && isscalar(value)
    node = feval(kind);
    for field = fieldnames(value)'
        node = subsasgn(node, substruct('.', field{1}), value.(field{1}));
    end
elseif isnumeric(value) && ismatrix(value) && ~isempty(value) && strcmp(kind, 'halr')
    node = hmx.forward('halr leaf', value, []);
elseif isnumeric(value) && ismatrix(value) && ~isempty(value)
    node = feval(kind, value, 'cluster', size(value, 1), size(value, 2));
elseif isa(value, 'hmxmatrix')
    node = feval(kind, value);
else
    error('hmx:tree', '%s must be a %s matrix, since the node is not a leaf', name, kind);
end
end
