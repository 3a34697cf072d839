function run_tests(pattern, claims)
%RUN_TESTS Runs the tests in tests/octave whose FILE/NAME matches PATTERN, and exits with their status.
%   A file returns its local functions. Those that take an argument run with @hodlr and with @hss.
%   Those of test_host.m are about Octave itself, and MATLAB leaves them out.
%   All tests must pass with any HMX_SEED: see SEED_GENERATORS.
%   Processes that are given one empty folder CLAIMS share the tests among themselves.
root = fileparts(fileparts(mfilename('fullpath')));
addpath(fullfile(root, 'matlab'), fullfile(root, 'examples'), fullfile(root, 'tests', 'octave'));
addpath(fullfile(root, 'tests', 'octave', 'differential'));
files = dir(fullfile(root, 'tests', 'octave', 'test_*.m'));
if exist('OCTAVE_VERSION', 'builtin')
    addpath(fullfile(root, 'tests', 'octave', 'stand_ins'));
    confirm_recursive_rmdir(false);
else
    files(strcmp({files.name}, 'test_host.m')) = [];
end
set(0, 'DefaultFigureVisible', 'off');
warning('off', 'Octave:gnuplot-graphics');
[matched, passed, failed] = deal(0);
for file = files'
    for test = feval(file.name(1:end - 2))'
        name = [file.name(6:end - 2), '/', func2str(test{1})];
        if isempty(strfind(name, '/test_')) || (~isempty(pattern) && isempty(regexp(name, pattern, 'once')))
            continue
        end
        variants = {{}};
        if nargin(test{1}) == 1
            variants = {{@hodlr}, {@hss}};
        end
        for given = variants
            matched = matched + 1;
            if nargin > 1 && ~claim(claims, matched)
                continue
            end
            ok = attempt(test{1}, given{1}, strjoin([{name}, cellfun(@func2str, given{1}, 'UniformOutput', false)]));
            [passed, failed] = deal(passed + ok, failed + ~ok);
        end
    end
end
fprintf('%d passed, %d failed\n', passed, failed);
exit(double(failed > 0 || matched == 0));
end

function is_own = claim(folder, number)
% Whoever makes the folder of a test runs it.
[is_made, message] = mkdir(fullfile(folder, sprintf('%d', number)));
is_own = is_made && isempty(message);
end

function ok = attempt(test, given, name)
hodlroption('clear');
hssoption('clear');
halroption('clear');
seed_generators(1);
start = tic;
try
    test(given{:});
    ok = true;
    fprintf('ok      %s (%.1f s)\n', name, toc(start));
catch failure
    ok = false;
    fprintf('FAILED  %s: %s\n', name, failure.message);
    places = failure.stack(~cellfun('isempty', strfind({failure.stack.name}, 'test_')));
    fprintf('        at line %s, with OMP_NUM_THREADS=%s\n', num2str([places.line]), getenv('OMP_NUM_THREADS'));
end
close('all');
end
