function H = subsasgn(H, s, value)
%SUBSASGN H.name = value writes a property, at any depth. Other copies of H are unchanged.
%   The fields need to agree only when H is next used as a matrix.
H = hmx_write(H, s, value);
end
