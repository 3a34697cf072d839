function compare(calls)
%COMPARE Runs a benchmark through Octave, and beside it the original toolbox if HM_TOOLBOX names its folder.
%   CALLS lists the runs of JOBS and HALR_JOBS; 'jobs(16384, 1)' would time complex matrices.
%   Each figure is the median of three processes.
if nargin < 1
    calls = {'jobs(512, 0)', 'jobs(16384, 0)', 'halr_jobs(4096)'};
end
toolbox = fullfile(fileparts(mfilename('fullpath')), '..', 'matlab');
for call = calls
    fprintf('%s: milliseconds here, in the original, and their ratio\n', call{1});
    [ours, failure, names] = median_of_processes(toolbox, call{1});
    assert(isempty(failure), 'the jobs failed: %s', failure);
    theirs = nan(size(ours));
    if ~isempty(getenv('HM_TOOLBOX'))
        [finished, failure] = median_of_processes(getenv('HM_TOOLBOX'), ['pkg load control statistics; ', call{1}]);
        theirs(1:numel(finished)) = finished;
        if ~isempty(failure)
            fprintf('  the original stopped after %d jobs: %s\n', numel(finished), failure);
        end
    end
    table = [names; num2cell([1000 * ours; 1000 * theirs; theirs ./ ours])];
    fprintf('  %-18s %10.3f %10.3f %7.2f\n', table{:});
end
end
