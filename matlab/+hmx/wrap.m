function H = wrap(ticket)
%WRAP The hodlr, hss or halr object for a ticket that the gateway has just issued.
node = hmx.Node(ticket);
if ticket.format == 1
    H = hmx_adopt(hss(), node);
elseif ticket.format == 2
    H = hmx_adopt(halr(), node);
else
    H = hmx_adopt(hodlr(), node);
end
end
