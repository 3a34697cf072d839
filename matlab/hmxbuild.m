function hmxbuild(library)
%HMXBUILD Builds the toolbox from its source tree, inside MATLAB or Octave.
%   HMXBUILD() runs cargo, and then links the gateway with mex. It needs Rust and a C++17 compiler.
%   HMXBUILD(library) links a static library that is already built.
here = fileparts(mfilename('fullpath'));
root = fileparts(here);
if ~exist(fullfile(root, 'Cargo.toml'), 'file')
    error('hmx:build', 'hmxbuild needs the source tree; an installed package is already built');
end
% Relative paths keep the tree's own location, whatever its characters, out of the commands.
previous = cd(root);
restore = onCleanup(@() cd(previous));
is_octave = exist('OCTAVE_VERSION', 'builtin') ~= 0;
if nargin == 0
    if system('cargo build --release --target-dir target') ~= 0
        error('hmx:build', 'cargo failed; is Rust installed, and on the PATH?');
    end
    names = {'libhmx.a', 'hmx.lib'};
    library = fullfile('target', 'release', names{1 + (ispc && ~is_octave)});
end
sources = dir(fullfile('matlab', 'gateway', '*.cpp'));
sources = strcat(fullfile('matlab', 'gateway', filesep), {sources.name});
if ispc
    libraries = {'-lws2_32', '-luserenv', '-lbcrypt', '-lntdll', '-ladvapi32'};
else
    libraries = {'-lpthread', '-ldl', '-lm'};
end
target = fullfile('matlab', '+hmx', ['core.', mexext]);
if exist(target, 'file')
    % A running host keeps the old file, which must not be overwritten in place.
    delete(target);
end
if is_octave
    if isunix && ~ismac
        libraries{end + 1} = '-Wl,--exclude-libs,ALL,--gc-sections';
    end
    [output, status] = mkoctfile('--mex', '-R2018a', '-s', '-Iinclude', '-o', target, sources{:}, library, ...
                                 libraries{:});
    if status ~= 0
        error('hmx:build', 'mex failed: %s', output);
    end
    % Compiled methods of an earlier release would stand in for the .m files.
    cellfun(@delete, glob(fullfile('matlab', {'.', '*'}, '*.oct')));
else
    mex('-R2018a', '-Iinclude', 'CXXFLAGS=$CXXFLAGS -std=c++17', 'COMPFLAGS=$COMPFLAGS /std:c++17', ...
        '-output', target, sources{:}, library, '-lut', libraries{:});
end
end
