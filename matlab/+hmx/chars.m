function given = chars(given)
%CHARS A cell of arguments, with a char array for each string.
for k = find(cellfun('isclass', given, 'char') < cellfun(@hmx.is_text, given))
    given{k} = char(given{k});
end
end
