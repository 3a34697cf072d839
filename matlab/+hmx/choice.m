function name = choice(value, names, what)
%CHOICE The one of NAMES that a keyword stands for, in any case.
if hmx.is_text(value)
    value = char(value);
    found = find(strcmpi(value, names), 1);
    if ~isempty(found)
        name = names{found};
        return
    end
    given = ['''', value(:)', ''''];
else
    given = ['a value of class ', class(value)];
end
error('hmx:argument', '%s must be one of ''%s'', not %s', what, strjoin(names, ''', '''), given);
end
