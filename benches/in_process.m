function [names, figures, failure] = in_process(toolbox, call)
%IN_PROCESS Runs CALL in an Octave of its own, with the folder TOOLBOX on its path, since toolboxes share names.
%   Each line 'job NAME FIGURES...' that it prints gives a name and a column. FAILURE is empty unless it stopped.
setenv('HMX_TOOLBOX', toolbox);
setenv('HMX_BENCHES', fileparts(mfilename('fullpath')));
code = ['addpath(getenv(''HMX_TOOLBOX''), getenv(''HMX_BENCHES'')); ', call];
[status, output] = system(['octave-cli --norc --no-history --eval "', code, '" 2>&1']);
failure = '';
if status ~= 0
    failure = sprintf('status %d, %s', status, strjoin(regexp(output, '^(error|fatal).*$', 'match', ...
                                                              'lineanchors', 'dotexceptnewline')));
end
lines = regexp(output, '^job (\S+) ([^\n]+)$', 'tokens', 'lineanchors');
lines = vertcat(cell(0, 2), lines{:})';
names = lines(1, :);
figures = cell2mat(cellfun(@(text) sscanf(text, '%f'), lines(2, :), 'UniformOutput', false));
end
