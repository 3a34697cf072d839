function file = file_name(file)
%FILE_NAME A file name as the library takes it.
if ~hmx.is_text(file) || ~isrow(char(file)) || any(char(file) == 0)
    error('hmx:argument', 'the file name must be text');
end
file = char(file);
if exist('OCTAVE_VERSION', 'builtin')
    file = tilde_expand(file);
elseif ~isempty(regexp(file, '^~($|[/\\])', 'once'))
    variables = {'HOME', 'USERPROFILE'};
    file = [getenv(variables{1 + ispc}), file(2:end)];
end
end
