function t = trace(H)
%TRACE The sum of the diagonal.
if ~issquare(H)
    error('hmx:size', 'the trace needs a square matrix');
end
t = sum(diag(H));
end
