function H = wrap(ticket)
%WRAP The hodlr or hss object for a ticket that the gateway has just issued.
node = hmx.own(ticket);
if ticket(2)
    H = hmx_adopt(hss(), node);
else
    H = hmx_adopt(hodlr(), node);
end
end
