function varargout = size(H, varargin)
%SIZE [m, n] = SIZE(H), SIZE(H) or SIZE(H, dim). O(1).
[varargout{1:max(nargout, 1)}] = hmx_size(H, varargin{:});
end
