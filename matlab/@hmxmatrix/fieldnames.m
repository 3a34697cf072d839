function names = fieldnames(H)
%FIELDNAMES The names of the properties.
names = fieldnames(hmx_fields(H));
if ~strcmp(class(H), hmx_format(H))
    names = [names; setdiff(properties(H), names)];
end
end
