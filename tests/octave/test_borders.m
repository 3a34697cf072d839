function tests = test_borders()
tests = localfunctions();
end

function test_a_kernel_matrix_with_a_huge_border(make)
% At the smaller order, all rows and columns have similar norms. The last kernel vanishes on its diagonal.
leaf_size(32);
lastwarn('');
for n = [120 400]
    x = ((1:n)' - fixed_rand(n, 1) / 2) / n;
    P = cos(pi * x * (0:2));
    for K = {1 ./ (1 + n * abs(x - x')), 1 ./ (1 + 20 * (x - x').^2) + eye(n), abs(x - x').^3 + eye(n) / 10}
        for border = [1e7 3e3 1; 1e6 1e6 1e6; 1e11 1e11 1e11]'
            [A, p] = deal([K{1}, P; P', zeros(3)], [ones(n, 1); border]);
            for how = [1 4]
                H = built(make, p .* A .* p', how);
                agree(p .* (H \ (p .* cos(1:n + 3)')), A \ cos(1:n + 3)', 1e-9);
                agree(p .* full(inv(H)) .* p', inv(A), 1e-9);
            end
        end
    end
end
assert(isempty(last_warning()));
end

function test_quotients_and_lu_of_a_matrix_with_a_huge_border(make)
leaf_size(32);
n = 300;
x = (1:n)' / n;
A = [0, cos(x)'; exp(x), 1 ./ (1 + n * abs(x - x'))];
[B, b] = deal(A + diag(diag(A)) / 2, cos(1:n + 1)');
[p, q] = deal([1e7; ones(n, 1)], [1e9; ones(n, 1)]);
agree(make(p .* B .* q') / make(p .* A .* q'), p .* (B / A) ./ p', 1e-7);
% With the border last, the corner of L * U is a difference of terms of size 1e30, beside a norm of 1e17.
[A, p, q] = deal(rot90(A, 2), [ones(n, 1); 1e16], [ones(n, 1); 1e14]);
H = make(p .* A .* q');
warns(@() lu(H), 'hmx:noConvergence');
evalc('[L, U] = lu(H);');
agree(full(L) * full(U) ./ p ./ q', A, 1e-10);
evalc('y = U \ (L \ (p .* b));');
agree(q .* y, A \ b, 1e-10);
end

function test_noisy_arrows_and_distant_kernels_keep_their_ranks(make)
n = 512;
arrow = zeros(n);
[arrow(1, 2:n), arrow(2:n, 1)] = deal(100 * (1 + fixed_rand(n - 1, 1)));
noise = 1e-16 * fixed_randn(n, n);
assert(hodlrrank(hodlr(make(arrow + eye(n) + noise))) <= 2);
lastwarn('');
evalc('make(arrow + 100 * noise) \ ones(n, 1);');
[~, identifier] = last_warning();
assert(strcmp(identifier, singular_warning()));
K = exp(-24 * (sort(fixed_rand(300, 1)) - sort(fixed_rand(1, 300)) - 1).^2);
H = make(K);
assert(hodlrrank(hodlr(H)) <= 20);
agree(H * H, K * K, 1e-10);
end

function test_huge_rows_and_columns_that_meet_in_a_zero_inside_the_matrix(make)
% A low-rank block may give that zero as a difference of huge terms, whose rounding errors a product would square.
n = 400;
[x, huge] = deal(linspace(0, 1, n)', [136 270]);
for K = {eye(n) + 1e-3 * exp(-abs(x - x')), 1 ./ (1 + n * abs(x - x'))}
    for border = 10.^(3:0.5:6)
        [A, P] = deal(K{1}, border * cos(pi * x * (0:1)));
        A(:, huge) = P;
        A(huge, :) = P';
        A(huge, huge) = 0;
        H = make(A);
        assert(hodlrrank(hodlr(H)) <= 40);
        agree(H * H, A * A, 1e-10);
        agree(H .* H, A .* A, 1e-10);
        agree((H + H') * H, 2 * A * A, 1e-10);
    end
end
end
