function help(H, name)
%HELP HELP(H, 'expm') describes a method, and HELP(H) the class of H.
%   Octave's own help loses the text of a method once its class is in use.
if nargin < 2
    help(class(H));
    return
end
here = fileparts(mfilename('fullpath'));
own = fullfile(here, '..', ['@', hmx_format(H)]);
if hmx.is_text(name) && isvarname(char(name)) && exist(fullfile(own, [char(name), '.m']), 'file')
    here = own;
end
files = dir(fullfile(here, '*.m'));
file = [hmx.choice(name, regexprep({files.name}, '\.m$', ''), 'the method'), '.m'];
text = regexp(fileread(fullfile(here, file)), '(\n *%[^\n]*)+', 'match', 'once');
fprintf('%s\n\n', regexprep(text, '\n *%', '\n '));
end
