function k = hssrank(H)
%HSSRANK The largest number of columns of an HSS basis. A matrix of another class is converted to find it.
%   See also HODLRRANK, SPY, COMPRESS.
k = hmx.core('query', hss(H), 'rank');
end
