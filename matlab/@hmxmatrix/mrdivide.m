function X = mrdivide(B, A)
%MRDIVIDE B / A, at the cost of A' \ B'. A scalar A keeps the class.
%   See also MLDIVIDE.
if ~isobject(B)
    X = hmx.core('solve', A, 'right', B);
elseif isscalar(A)
    X = B ./ A;
else
    X = (A' \ B')';
end
end
