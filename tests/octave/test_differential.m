function tests = test_differential()
tests = localfunctions();
end

function test_a_slice_of_every_family()
% `make test-long` runs the whole table.
differential_test(1, 0.06, '');
end
