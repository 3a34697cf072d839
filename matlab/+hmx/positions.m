function list = positions(index, count)
%POSITIONS A subscript as a list of indices into COUNT items.
if hmx.is_text(index) && strcmp(char(index), ':')
    list = 1:count;
elseif islogical(index)
    list = find(index);
else
    list = index;
end
end
