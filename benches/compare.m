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
setenv('HMX_BENCHES', here);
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
[names, ours, failure] = measured(toolbox, call);
if ~isempty(failure)
    error('the jobs failed: %s', failure);
end
theirs = nan(size(ours));
if ~isempty(getenv('HM_TOOLBOX'))
    [~, finished, failure] = measured(getenv('HM_TOOLBOX'), ['pkg load control statistics; ', call]);
    theirs(1:numel(finished)) = finished;
    if ~isempty(failure)
        fprintf('  the original stopped after %d jobs: %s\n', numel(finished), failure);
    end
end
end

function [names, seconds, failure] = measured(toolbox, call)
setenv('HMX_TOOLBOX', toolbox);
code = ['addpath(getenv(''HMX_TOOLBOX''), getenv(''HMX_BENCHES'')); ', call];
[status, output] = system(['octave-cli --norc --no-history --eval "', code, '" 2>&1']);
failure = '';
if status ~= 0
    failure = sprintf('status %d, %s', status, strjoin(regexp(output, '^(error|fatal).*$', 'match', ...
                                                              'lineanchors', 'dotexceptnewline')));
end
lines = regexp(output, '^job (\S+) (\S+)$', 'tokens', 'lineanchors');
lines = vertcat(cell(0, 2), lines{:})';
[names, seconds] = deal(lines(1, :), str2double(lines(2, :)));
end
