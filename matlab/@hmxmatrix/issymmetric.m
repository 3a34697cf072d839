function yes = issymmetric(H)
%ISSYMMETRIC Whether the stored generators are exactly symmetric (Hermitian, if complex).
%   See also ISHERMITIAN, SYMMETRIZE.
yes = hmx.core('query', H, 'hermitian') ~= 0;
end
