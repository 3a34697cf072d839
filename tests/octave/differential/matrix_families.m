function families = matrix_families()
%MATRIX_FAMILIES The matrices of the differential test: a name, a function of the order, and a unit.
%   hmx is given the matrix times its unit. The dense reference works without it, where nothing overflows.
classic = {'cauchy', 'chebspec', 'chow', 'circul', 'clement', 'dorr', 'fiedler', 'forsythe', 'frank', 'gcdmat', ...
           'gearmat', 'grcar', 'jordbloc', 'kahan', 'kms', 'lehmer', 'lesp', 'lotkin', 'minij', 'moler', 'orthog', ...
           'parter', 'pei', 'prolate', 'redheff', 'riemann', 'ris', 'smoke', 'toeppen', 'tridiag', 'triw'};
families = [classic; cellfun(@from_gallery, classic, 'UniformOutput', false)]';
families = [families
            {'hilbert', @hilb
             'wilkinson', @wilkinson
             'birth_death', @(n) birth_death(n, 4) + eye(n)
             'birth_death_singular', @(n) -birth_death(n, 2)
             'drifting_queue', @(n) generator(banded(n, [2 0 1]))
             'ring_generator', @(n) generator(circshift(diag(10.^(2 * rand(n, 1))), 1, 2))
             'queue_with_resets', @(n) generator(banded(n, [1 0 3]) + rand(n, 1) * eye(1, n))
             'damped_cycle', @(n) 0.85 * circshift(eye(n), 1) + 0.15 / n
             'saddle_point', @(n) saddle_point(n, 1)
             'saddle_point_small_constraints', @(n) saddle_point(n, 1e-13)
             'bordered', @(n) [harmonic(n - 2), rand(n - 2, 2); rand(2, n - 2), zeros(2)]
             'upper_triangular', @(n) triu(harmonic(n)) .* (1 + rand(n, 1))
             'lower_triangular', @(n) tril(ones(n)) / n + diag(1 + rand(n, 1))
             'bidiagonal', @(n) diag(1:n) + diag(10.^(2 * rand(n - 1, 1)), 1)
             'shift', @(n) banded(n, [0 0 1])
             'weighted_shift', @(n) diag(10.^(-3 * rand(n - 1, 1)), -1)
             'strictly_upper', @(n) triu(harmonic(n), 1)
             'square_zero', @(n) ((1:n)' <= n / 2) .* harmonic(n) .* ((1:n) > n / 2)
             'companion', @(n) [0.5 * rand(1, 3) / 3, zeros(1, n - 3); eye(n - 1, n)]
             'cyclic_shift', @(n) circshift(eye(n), 1)
             'reversal', @(n) fliplr(harmonic(n))
             'zero_diagonal', @(n) harmonic(n) - eye(n)
             'weak_diagonal', @(n) banded(n, [1 1e-9 1.5])
             'skew', @(n) banded(n, [-1 0 1]) + 1e-3 * eye(n)
             'random_band', @(n) randn(n) .* banded(n, ones(1, 5))
             'random', @randn
             'random_complex', @(n) randn(n) + 1i * randn(n)
             'convection', @(n) banded(n, [-1.5 2 -0.5])
             'helmholtz', @(n) exp(0.3i * abs((1:n)' - (1:n))) .* harmonic(n)
             'hermitian_indefinite', @(n) hermitian(exp(1i * ((1:n)' - (1:n))) .* harmonic(n)) - 0.9 * eye(n)
             'covariance', @(n) exp(-20 * ((1:n)' / n - (1:n) / n).^2) + 1e-6 * eye(n)
             'semidefinite', @(n) hermitian(generator(banded(n, [1 0 1])) * -1)
             'feedback', @(n) diag(1 + (1:n) / n) + 100 * bump(n, 0.3) * bump(n, 0.8)'
             'random_bump', @(n) diag(1 + rand(n, 1)) + 10^(3 * rand()) * bump(n, rand()) * bump(n, rand())'
             'symmetric_bump', @(n) diag(1:n) + 1e4 * hermitian(bump(n, 0.5) * bump(n, 0.5)')
             'penalty', @(n) harmonic(n) + diag(1e14 * (rand(n, 1) < 0.1))
             'scattered_rows', @(n) units(n, 30, 2) .* well_conditioned(n, 4, false)
             'graded_columns', @(n) well_conditioned(n, 5, true) .* units(n, 12, 3)'
             'scattered_similarity', @(n) similar(well_conditioned(n, 4, false), units(n, 6, 2))
             'graded_similarity', @(n) similar(well_conditioned(n, 2, false), units(n, 8, 3))
             'graded_definite', @(n) congruent(well_conditioned(n, 1, false), units(n, 5, 3))}];
families(:, 3) = {1};
families = [families
            {'tiny_definite', @harmonic, 1e-296
             'huge_definite', @harmonic, 1e300
             'tiny_general', @(n) well_conditioned(n, 4, true), 1e-296
             'huge_general', @(n) well_conditioned(n, 4, false), 1e300
             'small_generator', @(n) birth_death(n, 2) + eye(n), 1e-150
             'large_triangular', @(n) triu(harmonic(n)), 1e150
             'small_saddle_point', @(n) saddle_point(n, 1), 1e-170
             'large_band', @(n) well_conditioned(n, 5, false), 1e170}];
end

function make = from_gallery(name)
make = @(n) double(full(gallery(name, n)));
end

function A = banded(n, row)
width = (numel(row) - 1) / 2;
A = full(spdiags(repmat(row, n, 1), -width:width, n, n));
end

function A = harmonic(n)
A = 1 ./ (1 + abs((1:n)' - (1:n)));
end

function A = generator(rates)
A = rates - diag(sum(rates, 2));
end

function A = birth_death(n, digits)
A = -generator(diag(10.^(digits * rand(n - 1, 1)), 1) + diag(10.^(digits * rand(n - 1, 1)), -1));
end

function A = saddle_point(n, unit)
constraints = eye(floor(n / 3), n - floor(n / 3));
constraints = constraints - 0.5 * circshift(constraints, 1, 2);
A = [harmonic(size(constraints, 2)), constraints'; unit * constraints, zeros(size(constraints, 1))];
end

function u = bump(n, centre)
u = exp(-400 * ((1:n)' / n - centre).^2);
end

function A = hermitian(A)
A = (A + A') / 2;
end

function A = similar(A, d)
A = d .* A ./ d';
end

function A = congruent(A, d)
A = (d .* d') .* A;
end
