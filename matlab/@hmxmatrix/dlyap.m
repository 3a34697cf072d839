function X = dlyap(varargin)
%DLYAP X = DLYAP(A, C) solves A*X*A' - X + C = 0, and X = DLYAP(A, B, C) solves A*X*B - X + C = 0.
%   It costs four quotients and a LYAP. Shifts, companion matrices and other stable coefficients for which that
%   fails are solved by substitution and squaring, which for a shift of order n can take n products with vectors.
%   The residual is checked: a miss is a warning, or an error if it is large.
%   A halr matrix is converted to hodlr for this, and the result back to halr.
%   See also LYAP.
if nargin == 2
    [A, C] = hmx.hierarchical(varargin{:});
    B = [];
elseif nargin == 3
    [A, B, C] = hmx.hierarchical(varargin{:});
else
    error('hmx:argument', 'use dlyap(A, C) or dlyap(A, B, C)');
end
X = hmx.via_hodlr(@hmx.forward, 'dlyap', A, B, C);
end
