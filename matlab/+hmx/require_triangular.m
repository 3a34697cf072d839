function require_triangular(R)
%REQUIRE_TRIANGULAR Raises an error if a hodlr or halr matrix cannot be the result of CHOL.
if ~isfield(hmx_ticket(R), 'is_cholesky_factor') && norm(tril(R, -1), 'fro') > 1e-6 * norm(R, 'fro')
    error('hmx:argument', 'the first argument is not upper triangular: pass chol(A), and not A itself');
end
end
