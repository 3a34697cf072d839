function order = bisection(X)
%BISECTION An order of the rows of X that halves them along their widest coordinate, down to 64, with no toolbox.
order = (1:size(X, 1))';
if numel(order) > 64
    [~, widest] = max(max(X) - min(X));
    [~, sorted] = sort(X(:, widest));
    [low, high] = deal(sorted(1:ceil(end / 2)), sorted(ceil(end / 2) + 1:end));
    order = [low(bisection(X(low, :))); high(bisection(X(high, :)))];
end
end
