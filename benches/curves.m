function curves()
%CURVES Draws docs/images/time.png: the time of a first A \ b against n.
%   A is the Toeplitz matrix with slow decay of docs/performance.md, but only toeplitz_solve factors it as one.
root = fullfile(fileparts(mfilename('fullpath')), '..');
addpath(fullfile(root, 'matlab'));
sizes = 2.^(10:18);
makers = {@(c, r) hodlr('toeplitz', c, r), @(c, r) hss('toeplitz', c, r), @toeplitz};
seconds = inf(numel(sizes), 4);
for row = repmat(1:numel(sizes), 1, 2)
    n = sizes(row);
    [c, r, b] = deal([3, 1.3 ./ (2:n)], [3, 0.7 ./ (2:n)], ones(n, 1));
    for k = 1:2 + (n <= 8192)
        A = makers{k}(c, r);
        seconds(row, k) = min(seconds(row, k), timed(@() A \ b));
    end
    seconds(row, 4) = min(seconds(row, 4), timed(@() toeplitz_solve(c, r, b)));
end
seconds(isinf(seconds)) = nan;
figure('Visible', 'off');
loglog(sizes, seconds, 'o-', 'LineWidth', 2);
legend({'hodlr', 'hss', 'dense', 'Toeplitz solver'}, 'Location', 'southeast');
xlabel('n');
ylabel('seconds to factor and solve');
% Unlike print, this needs no Ghostscript.
drawnow('pngcairo size 640,440', fullfile(root, 'docs', 'images', 'time.png'));
end
