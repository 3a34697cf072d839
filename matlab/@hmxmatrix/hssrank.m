function k = hssrank(H)
%HSSRANK The largest number of columns of an HSS basis. A hodlr matrix is converted to find it.
%   See also HODLRRANK, SPY, COMPRESS.
if ~isa(H, 'hss')
    H = hss(H);
end
k = hmx.core('query', H, 'rank');
end
