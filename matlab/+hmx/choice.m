function code = choice(value, names, what)
%CHOICE The place of a keyword among NAMES, counted from 0.
if ischar(value) || isstring(value)
    code = find(strcmpi(char(value), names), 1) - 1;
    if ~isempty(code)
        return
    end
    given = ['''', char(value(:)'), ''''];
else
    given = ['a value of class ', class(value)];
end
error('hmx:argument', '%s must be one of ''%s'', not %s', what, strjoin(names, ''', '''), given);
end
