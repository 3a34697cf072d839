function C = mpower(A, p)
%MPOWER A ^ p for an integer p, by repeated squaring.
%   See also SQRTM, EXPM.
if ~isnumeric(p) || ~isscalar(p) || p ~= fix(p)
    error('hmx:argument', 'the exponent must be an integer; see sqrtm and expm');
end
C = hmx.forward('power', A, p);
end
