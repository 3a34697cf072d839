function C = repartition(A, maxrank)
%REPARTITION REPARTITION(A [, maxrank]) is A on a tree with a low-rank leaf wherever the rank is below maxrank.
%   That is 64 by default, or just above the rank of A if that is more.
if nargin < 2
    maxrank = [];
end
C = hmx.forward('halr repartition', A, [], hmx.rank_limit(maxrank));
end
