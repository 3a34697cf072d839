function [p, facts] = operands_of(A)
%OPERANDS_OF The dense operands that the differential test derives from A, and what is true of them.
%   The matrices with a capital name become hierarchical. A, B, P, S and T are in the family's unit:
%     A  the matrix                    P  A, shifted if need be until its eigenvalues have positive real parts
%     B  a well-conditioned partner    S  A, shifted until the imaginary axis runs through a gap of its spectrum
%     T  the leading columns of A      C  a positive definite right-hand side, of norm about 1
n = size(A, 1);
real_parts = sort(real(eig(A)));
[~, widest] = max(diff(real_parts));
p.norm = norm(A);
p.A = A;
p.B = p.norm / 4 * well_conditioned(n, 4, false);
p.C = 1 ./ (1 + abs((1:n)' - (1:n))).^2;
p.P = A + (real_parts(1) <= 0) * (p.norm / 50 - real_parts(1)) * eye(n);
p.S = A - mean(real_parts(widest + [0 1])) * eye(n);
p.T = A(:, 1:floor(n / 2));
p.x = randn(n, 2);
p.rows = randperm(n, 20);
facts = {'any'};
if isequal(A, A')
    facts{end + 1} = 'hermitian';
end
if isequal(A, toeplitz(A(:, 1), A(1, :)))
    facts{end + 1} = 'toeplitz';
end
end
