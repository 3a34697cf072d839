function value = hmx_read(H, name)
%HMX_READ One property of H.
f = hmx_fields(H);
value = f.(name);
end
