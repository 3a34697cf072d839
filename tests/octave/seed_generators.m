function seed_generators(seed)
%SEED_GENERATORS Restarts all random numbers.
%   HMX_SEED is added to the seed of RAND and RANDN, and HMX_FIXED_SEED to that of FIXED_RAND.
moved = @(variable) seed + max(str2double(getenv(variable)), 0);
rand('state', moved('HMX_SEED'));
randn('state', moved('HMX_SEED'));
fixed_rand('state', moved('HMX_FIXED_SEED'));
end
