function [given, hermitian, check_all] = sampling_keys(given, required)
%SAMPLING_KEYS Takes 'hermitian' and 'check', with their values, out of the arguments of a constructor.
%   GIVEN starts with the keyword and the REQUIRED arguments, of which the last two are the size.
%   Surplus arguments are ignored, as in every constructor. Text gets a warning, since it may be a misspelt key.
[hermitian, check_all] = deal(false);
k = required + 2;
while k <= numel(given)
    if ~ischar(given{k}) || ~any(strcmpi(given{k}, {'hermitian', 'check'}))
        if ischar(given{k}) && ~isempty(given{k}) && ~any(strcmpi(given{k}, {'cluster', 'progress'}))
            warning('hmx:argument', 'the argument "%s" is ignored: the options are hermitian, check and cluster', ...
                    given{k});
        end
        k = k + 1;
        continue
    end
    key = lower(given{k});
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
