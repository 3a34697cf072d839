function k = halrrank(H)
%HALRRANK The rank of the widest low-rank leaf; 0 if there is none.
k = hmx.core('query', H, 'rank');
end
