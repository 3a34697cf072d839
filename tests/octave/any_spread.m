function digits = any_spread()
%ANY_SPREAD A random number of decades for UNITS, from 3 to 100.
digits = 10^(0.5 + 1.5 * rand());
end
