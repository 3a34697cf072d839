function varargout = gmres(varargin)
%GMRES The host's GMRES, with a hierarchical matrix as the operator or as a preconditioner.
%   A step costs a product, and a solve with the preconditioner's remembered factors.
given = hmx.iterative(varargin, [6 7]);
[varargout{1:nargout}] = gmres(given{:});
end
