function W = weighted(U, S)
%WEIGHTED The left factor U * S of a low-rank matrix, as full doubles.
if ~isscalar(S) && size(U, 2) ~= size(S, 1)
    error('hmx:size', 'U has %d columns, but S has %d rows', size(U, 2), size(S, 1));
end
W = hmx.dense(U, 'U') * hmx.dense(S, 'S');
end
