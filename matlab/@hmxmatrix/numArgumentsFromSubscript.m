function count = numArgumentsFromSubscript(~, ~, ~)
%NUMARGUMENTSFROMSUBSCRIPT 1: indexing gives one value, however many entries the subscripts name.
count = 1;
end
