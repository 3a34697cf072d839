function H = hmload(file)
%HMLOAD H = HMLOAD(file) reads a matrix that HMSAVE wrote, with this or any earlier release.
%   See also HMSAVE.
H = hmx.forward('load', hmx.file_name(file));
end
