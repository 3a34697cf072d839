function s = sum(H, dim)
%SUM The dense sums of the columns; SUM(H, 2) those of the rows, SUM(H, 'all') of everything.
[m, n] = size(H);
if nargin < 2
    dim = 1 + (m == 1);
end
if hmx.is_text(dim) && strcmp(char(dim), 'all')
    s = sum(H * ones(n, 1));
elseif isequal(dim, 1)
    s = ones(1, m) * H;
elseif isequal(dim, 2)
    s = H * ones(n, 1);
else
    error('hmx:argument', 'the dimension must be 1, 2 or ''all''');
end
end
