function [Xu, VA, D, it] = ek_lyap(A, u, varargin)
%EK_LYAP [Xu, VA, D, it] = EK_LYAP(A, u, maxdim [, tol, debug, norm, 'kernel', K]) solves A*X + X*A' + u*K*u' = 0.
%   X = Xu*D*Xu', where D holds signs. The other arguments are those of EK_SYLV.
%   See also EK_SYLV, LYAP.
[k, tol, debug, kind, K] = hmx.optional(varargin, {inf, 1e-8, false, 2}, struct('kernel', []));
[Xu, D, ~, VA, ~, it] = hmx.core('ek_lyap', k, tol, debug, kind, ...
                                 hmx.operator(A, false, size(u, 1)), u, K);
end
