function H = hmx_adopt(H, node)
%HMX_ADOPT The object of the class of H that stands for a node of the library.
H.node = node;
H.ticket = node.ticket;
end
