function compare(calls, rounds)
%COMPARE Runs a benchmark through Octave, and beside it the original toolbox if HM_TOOLBOX names its folder.
%   CALLS lists the runs of JOBS and HALR_JOBS.
%   The two toolboxes share their names, so each gets a process. They take turns for some
%   ROUNDS, and each job keeps its least time, so that a slow spell of the machine favours neither.
if nargin < 1
    calls = {'jobs(512, 0)', 'jobs(16384, 0)', 'jobs(16384, 1)', 'halr_jobs(4096)'};
end
if nargin < 2
    rounds = 3;
end
here = fileparts(mfilename('fullpath'));
fprintf('%s\n', version('-blas'));
for call = calls
    fprintf('%s: milliseconds here, in the original, and their ratio\n', call{1});
    [ours, theirs] = deal(NaN);
    for turn = 1:rounds
        [names, our_turn, their_turn] = both(fullfile(here, '..', 'matlab'), call{1});
        [ours, theirs] = deal(min(ours, our_turn), min(theirs, their_turn));
    end
    table = [names; num2cell([1000 * ours; 1000 * theirs; theirs ./ ours])];
    fprintf('  %-18s %10.3f %10.3f %7.2f\n', table{:});
end
end

function [names, ours, theirs] = both(toolbox, call)
[names, ours, failure] = in_process(toolbox, call);
if ~isempty(failure)
    error('the jobs failed: %s', failure);
end
theirs = nan(size(ours));
if ~isempty(getenv('HM_TOOLBOX'))
    [~, finished, failure] = in_process(getenv('HM_TOOLBOX'), ['pkg load control statistics; ', call]);
    theirs(1:numel(finished)) = finished;
    if ~isempty(failure)
        fprintf('  the original stopped after %d jobs: %s\n', numel(finished), failure);
    end
end
end
