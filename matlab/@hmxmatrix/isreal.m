function yes = isreal(H)
%ISREAL Whether H is stored in real numbers.
ticket = hmx_ticket(H);
yes = ~ticket.is_complex;
end
