function help(H, name)
%HELP HELP(H, 'expm') describes a method, and HELP(H) the class of H.
%   Octave's own help loses the text of a method once its class is in use.
if nargin < 2
    help(class(H));
    return
end
here = fileparts(mfilename('fullpath'));
files = dir(fullfile(here, '*.m'));
file = [hmx.choice(name, regexprep({files.name}, '\.m$', ''), 'the method'), '.m'];
text = regexp(fileread(fullfile(here, file)), '(\n *%[^\n]*)+', 'match', 'once');
fprintf('%s\n\n', regexprep(text, '\n *%', '\n '));
end
