function varargout = rk_struct(varargin)
%RK_STRUCT [S, ST] = RK_STRUCT(A) gives the structs of EK_STRUCT, which solve with any shift.
%   See also RK_KRYLOV, RK_SYLV.
[varargout{1:max(nargout, 1)}] = ek_struct(varargin{1:min(nargin, 2)});
end
