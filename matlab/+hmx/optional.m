function varargout = optional(given, defaults, named)
%OPTIONAL The values of optional arguments: those of DEFAULTS, and then those of the struct NAMED.
%   Positional ones come first, where [] keeps a default. Names and values may follow.
%   Where no name is known, surplus arguments are ignored.
if nargin < 3
    named = struct();
end
[names, given] = deal(fieldnames(named)', hmx.chars(given));
varargout = [defaults, struct2cell(named)'];
k = 1;
while k <= numel(given) && ~any(strcmpi(given{k}, names)) && k <= numel(defaults)
    if ~isempty(given{k})
        varargout{k} = given{k};
    end
    k = k + 1;
end
if isempty(names)
    return
end
for j = k:2:numel(given)
    place = find(strcmp(hmx.choice(given{j}, names, 'the name of an option'), names));
    if j == numel(given)
        error('hmx:argument', 'the option ''%s'' has no value', given{j});
    end
    varargout{numel(defaults) + place} = given{j + 1};
end
end
