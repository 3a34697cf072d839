function differential_test(seed, share, pattern)
%DIFFERENTIAL_TEST Compares every class with dense results, on all of MATRIX_FAMILIES, and fails on any wrong one.
%   Each family meets a random SHARE of OPERATION_TABLE, at an order and a leaf size that depend on the SEED.
%   PATTERN picks pairs by 'family/operation', and leaves their matrices as they were.
[families, operations] = deal(matrix_families(), operation_table());
outcomes = [];
for k = 1:size(families, 1)
    rand('state', 1000 * seed + k);
    randn('state', 1000 * seed + k);
    [n, leaf] = deal(randi([48 160]), randi([8 32]));
    leaf_size(leaf);
    halroption('block-size', leaf);
    names = strcat(families{k, 1}, '/', {operations.name}');
    chosen = rand(size(operations)) < share & ~cellfun('isempty', regexp(names, ['^.*', pattern], 'once'));
    if any(chosen)
        outcomes = [outcomes, compare_with_dense(families(k, :), operations(chosen), n)]; %#ok<AGROW>
    end
end
[refused, wrong] = deal(strcmp({outcomes.verdict}, 'refused'), strcmp({outcomes.verdict}, 'wrong'));
for outcome = outcomes(refused | wrong)
    fprintf('    %s: %s\n', outcome.verdict, outcome.description);
end
fprintf('    seed %d: %d results, %d refused, %d wrong\n', seed, numel(outcomes), nnz(refused), nnz(wrong));
assert(~any(wrong), '%d results are wrong', nnz(wrong));
assert(~isempty(pattern) || mean(refused) < 0.02, 'more than one result in fifty was refused');
end
