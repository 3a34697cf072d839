function d = units(n, digits, kind)
%UNITS A column of scale factors that spans DIGITS decades: even, scattered, graded, in halves, or with a few outliers.
if nargin < 3
    kind = randi(5);
end
switch kind
    case 1
        places = zeros(n, 1);
    case 2
        places = rand(n, 1);
    case 3
        places = linspace(0, 1, n)';
    case 4
        places = (1:n)' > n * (0.2 + 0.6 * rand());
    case 5
        places = ismember((1:n)', randi(n, 3, 1));
end
d = 10.^(digits * sign(randn()) * (places - rand()));
end
