function hmsave(file, H)
%HMSAVE HMSAVE(file, H) saves a hodlr, hss or halr matrix, bit for bit. The file is replaced atomically.
%   See also HMLOAD.
hmx.core('save', H, hmx.file_name(file));
end
