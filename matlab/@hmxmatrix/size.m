function varargout = size(H, varargin)
%SIZE [m, n] = SIZE(H), SIZE(H) or SIZE(H, dim). O(1).
sizes = H.hmx_issued;
is_set = true;
if isempty(sizes)
    [sizes, is_set] = hmx_draft_size(H, H.hmx_node.fields);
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
if nargin == 1 && nargout < 2 && ~is_set
    varargout = {[]};
elseif nargout < 2
    varargout = {sizes};
else
    varargout = num2cell([sizes, ones(1, nargout - 2)]);
end
end
