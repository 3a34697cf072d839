function identifier = singular_warning()
%SINGULAR_WARNING The host's identifier for the warning of a singular matrix.
identifiers = {'MATLAB:nearlySingularMatrix', 'Octave:singular-matrix'};
identifier = identifiers{1 + (exist('OCTAVE_VERSION', 'builtin') > 0)};
end
