function yes = iscomplex(H)
%ISCOMPLEX Whether H is stored in complex numbers.
yes = ~isreal(H);
end
