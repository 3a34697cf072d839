function C = mpower(A, p)
%MPOWER A ^ p for a real p. An integer takes repeated squaring.
%   Any other gives the principal power of an A with no negative eigenvalue, at the cost and accuracy of LOGM.
%   For such a p, a halr matrix is converted to hodlr, and the result back to halr.
%   See also SQRTM, LOGM, FUNM.
if ~isnumeric(p) || ~isscalar(p) || ~isreal(p)
    error('hmx:argument', 'the exponent must be a real number; see expm and funm');
elseif p == fix(p)
    C = hmx.forward('power', A, p);
else
    C = hmx.via_hodlr(@hmx.forward, 'real power', A, p);
end
end
