function disp(H)
%DISP Prints the size, depth, rank and memory of H.
try
    ticket = hmx_ticket(H);
catch failure
    fprintf('  %s matrix under construction: %s\n', class(H), failure.message);
    return
end
kinds = {'real', 'complex'};
bytes = sizeof(H);
dense = 8 * (1 + ticket.is_complex) * ticket.rows * ticket.cols;
fprintf('  %dx%d %s %s matrix: depth %d, rank %d, %.3g MB (%.3g%% of dense)\n', ticket.rows, ticket.cols, ...
        kinds{ticket.is_complex + 1}, class(H), ticket.depth, hodlrrank(H), bytes / 1e6, 100 * bytes / max(dense, 1));
end
