function k = hodlrrank(H)
%HODLRRANK The largest rank of a stored off-diagonal block.
%   See also HSSRANK, SPY, COMPRESS.
k = hmx.core('query', H, 'rank');
end
