function yes = is_text(value)
%IS_TEXT Whether a value is a char array or a string.
yes = ischar(value) || (isobject(value) && (isa(value, 'string') || isstring(value)));
end
