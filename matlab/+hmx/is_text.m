function yes = is_text(value)
%IS_TEXT Whether a value is a char array or a string.
yes = ischar(value) || isa(value, 'string');
end
