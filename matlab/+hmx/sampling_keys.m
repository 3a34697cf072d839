function [given, hermitian, check_all] = sampling_keys(given, required)
%SAMPLING_KEYS Takes 'hermitian' and 'check', with their values, out of the arguments of a constructor.
%   GIVEN starts with the keyword and the REQUIRED arguments, of which the last two are the size.
[hermitian, check_all] = deal(false);
k = required + 2;
while k <= numel(given)
    if ~ischar(given{k}) || strcmpi(given{k}, 'cluster')
        k = k + 1;
        continue
    end
    key = hmx.choice(given{k}, {'hermitian', 'check', 'cluster'}, 'the name of an option');
    if k == numel(given)
        error('hmx:argument', 'the option ''%s'' has no value', key);
    end
    value = given{k + 1};
    if strcmp(key, 'check')
        check_all = strcmp(hmx.choice(value, {'sample', 'all'}, 'the value of ''check'''), 'all');
    elseif (islogical(value) || isnumeric(value)) && isscalar(value) && (value == 0 || value == 1)
        hermitian = value == 1;
    else
        error('hmx:argument', 'the value of ''hermitian'' must be true or false');
    end
    given(k:k + 1) = [];
end
if hermitian && ~isequal(given{required}, given{required + 1})
    error('hmx:size', 'a Hermitian matrix must be square');
end
end
