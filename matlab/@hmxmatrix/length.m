function n = length(H)
%LENGTH The larger of the two sizes, or 0 if one is.
sizes = size(H);
n = max(sizes) * all(sizes);
end
