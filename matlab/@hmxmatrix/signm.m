function S = signm(A)
%SIGNM The matrix sign of an A with no eigenvalue on the imaginary axis, at the cost of about 10 inverses.
%   It is checked that S * S is the identity and that S commutes with A.
%   A halr matrix is converted to hodlr for this, and the result back to halr.
%   See also FUNM, SQRTM.
S = hmx.via_hodlr(@hmx.forward, 'signm', A);
end
