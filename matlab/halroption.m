function varargout = halroption(varargin)
%HALROPTION HALROPTION(key) reads an option of halr, and HALROPTION(key, value) sets it.
%   The keys are those of HODLROPTION, with values of their own, and 'rank-ratio', which is read only: a chosen
%   tree keeps a block's rank below this share of its side.
%   See also HALR.
if nargin > 0 && hmx.is_text(varargin{1}) && strcmpi(varargin{1}, 'rank-ratio')
    if nargin > 1
        error('hmx:argument', 'the option ''rank-ratio'' is read only');
    end
    varargout = {0.5};
else
    [varargout{1:nargout}] = hmx.core('option', 'halr', varargin{:});
end
end
