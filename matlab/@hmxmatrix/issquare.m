function yes = issquare(H)
%ISSQUARE Whether H has as many rows as columns.
yes = size(H, 1) == size(H, 2);
end
