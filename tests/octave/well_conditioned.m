function A = well_conditioned(n, kind, twist)
%WELL_CONDITIONED A matrix whose eigenvalues have positive real parts.
%   Kinds 1 to 3 are definite, and 4 to 6 not Hermitian.
%   Kinds 1 and 4 decay slowly, 2 and 5 are banded, 3 is smooth and 6 has full rank. TWIST makes it complex.
[d, x] = deal((1:n)' - (1:n), (1:n)' / n);
switch kind
    case 1
        A = 1 ./ (1 + abs(d)) + eye(n);
    case 2
        A = 3 * eye(n) - (abs(d) == 1) - 0.25 * (abs(d) == 7);
    case 3
        A = exp(-30 * (x - x').^2) / sqrt(n) + eye(n);
    case 4
        A = (1 + 0.3 * sign(d)) ./ (1 + abs(d)) + 2 * eye(n);
    case 5
        A = 6 * eye(n) + (2 * rand(n) - 1) .* (abs(d) <= 2);
    case 6
        A = randn(n) / sqrt(n) + 3 * eye(n);
end
if twist
    phases = exp(2i * pi * rand(n, 1));
    A = phases .* A .* phases';
    if kind <= 3
        A = (A + A') / 2;
    end
end
end
