function most = rank_limit(most)
%RANK_LIMIT A largest rank as the gateway takes it, where 0 stands for none.
if isempty(most) || isequal(most, inf)
    most = 0;
elseif ~isnumeric(most) || ~isscalar(most) || ~(most >= 1)
    error('hmx:argument', 'the largest rank must be 1 or more');
end
most = ceil(most);
end
