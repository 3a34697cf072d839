function varargout = size(H, varargin)
%SIZE [m, n] = SIZE(H), SIZE(H) or SIZE(H, dim). O(1).
sizes = H.hmx_issued;
if isempty(sizes)
    sizes = stated(H.hmx_node.fields);
else
    sizes = [sizes.rows, sizes.cols];
end
if nargin > 1
    dims = [varargin{:}];
    if ~isnumeric(dims) || any(dims < 1 | dims ~= fix(dims))
        error('hmx:argument', 'a dimension must be a positive whole number');
    end
    sizes(3) = 1;
    sizes = sizes(min(dims, 3));
end
if nargin == 1 && nargout < 2 && ~any(sizes) && isa(H, 'halr') && isempty(hmx_read(H, 'sz'))
    varargout = {[]};
elseif nargout < 2
    varargout = {sizes};
else
    varargout = num2cell([sizes, ones(1, nargout - 2)]);
end
end

function sizes = stated(f)
% A draft's size is what its fields say, even before they agree.
nested = isfield(f, 'D');
if ~nested && numel(f.sz) == 2 && any(f.sz)
    sizes = double(f.sz(:)');
elseif isfield(f, 'admissible') && hmx.is_leaf(f) && isequal(f.admissible, 1)
    sizes = [size(f.U, 1), size(f.V, 1)];
elseif hmx.is_leaf(f) && nested
    sizes = size(f.D);
elseif hmx.is_leaf(f)
    sizes = size(f.F);
elseif nested && numel([f.ml, f.nl, f.mr, f.nr]) == 4
    sizes = double([f.ml + f.mr, f.nl + f.nr]);
else
    sizes = size(f.A11) + size(f.A22);
end
end
