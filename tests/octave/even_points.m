function X = even_points(n)
%EVEN_POINTS Fixed points that cover the unit square evenly.
%   They are the multiples of the first two negative powers of the plastic number, modulo 1.
X = mod((1:n)' * [0.7548776662, 0.5698402910], 1);
end
