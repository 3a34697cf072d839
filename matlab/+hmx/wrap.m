function H = wrap(ticket)
%WRAP The hodlr or hss object for a ticket that the gateway has just issued.
node = hmx.Node(ticket);
if ticket.is_hss
    H = hmx_adopt(hss(), node);
else
    H = hmx_adopt(hodlr(), node);
end
end
