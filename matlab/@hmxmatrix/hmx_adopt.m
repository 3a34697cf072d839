function H = hmx_adopt(H, node)
%HMX_ADOPT H, as it stands for a node of the library.
H.hmx_node = node;
H.hmx_issued = node.ticket;
end
