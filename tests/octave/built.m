function H = built(make, A, how)
%BUILT A with a random leaf size, from a dense matrix, a sparse one, a band or handles as HOW is 1, 2, 3 or 4.
[m, n] = size(A);
leaf_size(randi([8 60]));
if how == 1
    H = make(A);
elseif how == 2
    H = make(sparse(A));
elseif how == 3
    H = make('banded', sparse(A));
elseif isequal(make, @hodlr)
    H = hodlr('handle', @(i, j) A(i, j), m, n);
else
    H = hss('handle', @(v) A * v, @(v) A' * v, @(i, j) A(i, j), m, n);
end
end
