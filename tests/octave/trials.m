function trials(count, trial)
%TRIALS Runs TRIAL(seed) for COUNT seeds, from which it draws a problem, and names those that fail.
%   HMX_ROUNDS multiplies their number, for a long run. To repeat one, let the test call SEED_GENERATORS(seed) and
%   then TRIAL(seed) in place of TRIALS, with the same HMX_SEED and HMX_FIXED_SEED.
failures = {};
for seed = 1:count * max(str2double(getenv('HMX_ROUNDS')), 1)
    seed_generators(seed);
    lastwarn('');
    try
        trial(seed);
        assert(isempty(last_warning()), 'warning: %s', lastwarn());
    catch failure
        places = failure.stack(~cellfun('isempty', strfind({failure.stack.file}, 'test_')));
        failures{end + 1} = sprintf('\n    seed %d, line %d: %s', seed, places(1).line, failure.message); %#ok<AGROW>
    end
end
assert(isempty(failures), '%s', [failures{:}]);
end
