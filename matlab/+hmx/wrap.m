function H = wrap(ticket)
%WRAP The object for a ticket that the gateway has just issued, in the class of its format.
node = hmx.Node(ticket);
switch ticket.format
    case 0
        H = hmx_adopt(hodlr(), node);
    case 1
        H = hmx_adopt(hss(), node);
    case 2
        H = hmx_adopt(halr(), node);
end
end
