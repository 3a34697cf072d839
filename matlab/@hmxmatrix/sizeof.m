function bytes = sizeof(H)
%SIZEOF The bytes that the generators of H take.
bytes = hmx.core('query', H, 'bytes');
end
