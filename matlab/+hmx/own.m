function node = own(ticket)
%OWN The owner of a ticket that the gateway has just issued.
node = hmx.Owner;
node.ticket = ticket;
end
