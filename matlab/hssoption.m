function varargout = hssoption(varargin)
%HSSOPTION HSSOPTION(key) reads an option, HSSOPTION(key, value) sets it, HSSOPTION('clear') resets all.
%   The keys are those of HODLROPTION, and the two sets are independent. 'compression' is 'svd' or 'qr'.
%   See also HODLROPTION, HSS.
[varargout{1:nargout}] = hmx.core('option', 'hss', varargin{:});
end
