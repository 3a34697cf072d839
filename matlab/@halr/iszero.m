function yes = iszero(H)
%ISZERO Whether every dense leaf is zero, and every other has rank 0.
yes = hmx.core('query', H, 'zero') ~= 0;
end
